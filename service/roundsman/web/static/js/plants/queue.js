// The forms for a stream of breakdowns.

import { SHARE, TIME, count, number, numbers, share, text } from "../form/fields.js";
import { nested, note, optional, section, together, underItsLabel, when } from "../form/groups.js";
import { cards, rows } from "../form/lists.js";
import { randomTime } from "../form/random-time.js";
import * as crew from "./crew.js";
import * as shared from "./shared.js";

const batches = nested("batch_size", "Batches", [
  numbers("values", "Breakdowns in one arrival"),
  numbers("probabilities", "Probability of each", { unit: SHARE }),
]);

/**
 * The common repair time shows while a class lacks its own, and whenever it has been given.
 * @type {(plant: Draft) => boolean}
 */
const hasCommonRepairTime = ({ classes, repair_time: time }) =>
  !classes?.length ||
  classes.some((/** @type {Draft} */ kind) => !kind.repair_time) ||
  Object.keys(time ?? {}).length > 1;

const stream = section(
  "Breakdowns",
  shared.timeUnit,
  randomTime("interarrival_time", "Time between arrivals"),
  optional("batch_size", "One arrival can bring several breakdowns, or none", underItsLabel(batches)),
  when(hasCommonRepairTime, shared.repairTime),
);

/** @type {(...more: Field[]) => Field} */
const classes = (...more) =>
  section(
    "Classes",
    note("Only needed if breakdowns differ in urgency, repair time or cost."),
    cards(
      "classes",
      "Classes",
      "class",
      [
        shared.name,
        share("share", "Share of breakdowns"),
        shared.priority,
        shared.ownDowntimeCost,
        optional("repair_time", "It has its own repair time", shared.repairTime),
        ...more,
      ],
      { canBeEmpty: true },
    ),
  );

const breakdowns = section(
  "Breakdowns",
  shared.timeUnit,
  rows("breakdowns", "Breakdowns", "breakdown", [
    number("time", "At", { unit: TIME, isNarrow: true }),
    number("repair_time", "Repair", { unit: TIME, isNarrow: true }),
    count("priority", "Priority", { absent: "1" }),
    text("machine", "Machine"),
  ]),
);

/** @type {(costs: Field) => Field} */
const staffed = (costs) => together(crew.hours, crew.singleCrew, costs, crew.urgency);

export const queueForms = {
  staffing: together(
    stream,
    classes(shared.ownTargets("max_mean_wait", "min_response_share")),
    crew.hours,
    shared.costs,
    shared.search(
      ["max_mean_wait", "min_response_share", "max_utilization", "max_labor_cost"],
      crew.constantCrewNotice("Ask “What if…?” to compare rosters."),
    ),
    crew.urgency,
    shared.method({ more: [shared.sensitivity] }),
  ),
  evaluate: together(stream, classes(), staffed(shared.costs), shared.method()),
  replay: together(breakdowns, staffed(shared.costsOfOneRun)),
  trace: together(stream, classes(), staffed(shared.costsOfOneRun), shared.oneRun(undefined)),
};
