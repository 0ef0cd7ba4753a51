// The forms for a stream of breakdowns.

import { SHARE, TIME, number, numbers, share, text } from "../form/fields.js";
import { nested, note, optional, section, underItsLabel, when } from "../form/groups.js";
import { cards, rows } from "../form/lists.js";
import { randomTime } from "../form/random-time.js";
import * as crew from "./crew.js";
import * as shared from "./shared.js";

const batches = nested(
  "batch_size",
  "Batches",
  numbers("values", "Breakdowns in one arrival"),
  numbers("probabilities", "Probability of each", { unit: SHARE }),
);

/** The common repair time shows while a class lacks its own, and whenever a request has one. */
const hasCommonRepairTime = ({ classes, repair_time: time }) =>
  !classes?.length || classes.some((kind) => !kind.repair_time) || Object.keys(time ?? {}).length > 0;

const stream = section(
  "Breakdowns",
  shared.timeUnit,
  randomTime("interarrival_time", "Time between arrivals"),
  optional("batch_size", "One arrival can bring several breakdowns, or none", underItsLabel(batches)),
  when(hasCommonRepairTime, shared.repairTime),
);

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
    number("priority", "Priority", { absent: "1" }),
    text("machine", "Machine"),
  ]),
);

const run = section(
  "The run",
  nested("simulation", "The run", number("horizon", "Length", { unit: TIME }), shared.seed),
);

const NO_MACHINES = ["min_availability", "min_planned_work_done"];
const staffed = [crew.hours, crew.singleCrew, shared.costs, crew.urgency];

export const queueForms = {
  staffing: [
    stream,
    classes(shared.ownTargets(...NO_MACHINES)),
    crew.hours,
    shared.costs,
    shared.search(shared.targets(...NO_MACHINES), crew.constantCrewNotice("Ask “What if…?” to compare rosters.")),
    crew.urgency,
    shared.method({ more: [shared.sensitivity] }),
  ],
  evaluate: [stream, classes(), ...staffed, shared.method()],
  replay: [breakdowns, ...staffed],
  trace: [stream, classes(), ...staffed, run],
};
