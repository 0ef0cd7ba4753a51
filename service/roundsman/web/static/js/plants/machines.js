// The fields of a group of machines: how they fail, what their jobs need, and their planned work.

import { ID, withId } from "../draft/identity.js";
import { RATE, TIME, choice, count, flag, isBlank, number, share, text } from "../form/fields.js";
import { folded, note, optional, together, when } from "../form/groups.js";
import { cards } from "../form/lists.js";
import { optionalTime, randomTime } from "../form/random-time.js";
import { amounts, references } from "../form/references.js";
import * as crew from "./crew.js";
import * as shared from "./shared.js";

/** @typedef {import("../form/references.js").Things} Things */

/** @type {Things} */
export const GROUPS = { noun: "group", at: ({ plant }) => plant.machines, hasIndices: true };
/** @type {Things} */
const PARTS = { noun: "part", at: ({ plant }) => plant.parts };
/** @type {Things} */
const EQUIPMENT = { noun: "kind of equipment", at: ({ plant }) => plant.equipment };
/** The failure modes of a planned job's group. @type {Things} */
const MODES = { noun: "failure mode", at: ({ up }) => up?.owner.failure_modes };

/** Give the group that a stopped or a running machine belongs to. @type {(place: Place) => Draft | undefined} */
export const groupAt = ({ plant, owner }) => withId(plant.machines, owner.group);
/** Start such a machine in the first group. @type {(items: Draft[], place: Place) => Draft} */
export const inFirstGroup = (_, { plant }) => ({ group: plant.machines?.[0]?.[ID] });

/**
 * Who does a job, and what it costs. `absent` says what each field means when empty.
 * @type {(absent: string[]) => Field}
 */
const team = ([skill, size, cost]) =>
  together(
    text("skill", "Skill needed", { absent: skill }),
    count("team_size", "People needed", { absent: size }),
    number("job_cost", "Parts and scrap, per job", { absent: cost }),
  );

export const ownTeam = team(["any", "1", "0"]);
const AS_GROUP = "as group";

const uses = when(
  (job, { plant }) => plant.parts?.length || job.uses?.length,
  amounts("uses", "Parts from the store", PARTS, "Part from the store", count("amount", "How many")),
);
const needs = references("needs", "Equipment needed", EQUIPMENT);
const journeys = together(
  optionalTime("travel_time", "The team has a way to go", "Time to get there"),
  optionalTime("wrap_up_time", "The team has to wrap up afterwards", "Time to wrap up"),
);

/** What any job may need besides people. */
export const stages = together(uses, needs, journeys);

/**
 * A mode has its group's parts and equipment, unless it has its own, which may be none.
 * @type {(key: string, label: string, field: Field) => Field}
 */
function inPlaceOfGroups(key, label, field) {
  const own = `${key} (own)`;
  /** @type {(mode: Draft, place: Place) => boolean} */
  const isInherited = (mode, { up }) => !mode[key]?.length && up?.owner[key]?.length > 0;
  const none = flag(own, label);
  return {
    ...together(
      field,
      when(isInherited, {
        ...none,
        covers: [],
        read: ({ owner }) => (owner[own] ? { [key]: key === "uses" ? {} : [] } : {}),
      }),
    ),
    load(place) {
      if (place.owner[key] && !Object.keys(place.owner[key]).length) place.owner[own] = true;
      field.load?.(place);
    },
  };
}

const partsDelay = optionalTime("parts_delay", "Repairs wait for parts from outside", "Time until parts arrive");

const modes = cards("failure_modes", "Failure modes", "failure mode", [
  text("name", "Name", { absent: undefined, wide: true }),
  shared.uptime,
  shared.repairTime,
  folded(
    "Trade, team and parts",
    team([AS_GROUP, AS_GROUP, AS_GROUP]),
    shared.priorityOr(AS_GROUP),
    share("age_kept", "Age kept through a repair", {
      absent: "0",
      hint: "0 is as good as new, and 1 as bad as old.",
      wide: true,
    }),
    partsDelay,
    inPlaceOfGroups("uses", "It takes none of the group's parts", uses),
    inPlaceOfGroups("needs", "It needs none of the group's equipment", needs),
    journeys,
  ),
]);

export const startingHours = crew.hoursAt(
  "window",
  "It may start only at certain hours",
  "Hours in which it may start",
);

const plannedWork = cards(
  "planned_work",
  "Planned work",
  "planned job",
  [
    text("name", "Name", { wide: true }),
    number("every", "Due every", { unit: TIME }),
    choice("clock", "Counted in", { running: "Running time", calendar: "Calendar time" }, { isStated: true }),
    choice(
      "counted_from",
      "Counted from",
      { due: "When it last fell due", done: "When it was last done" },
      { wide: true },
    ),
    randomTime("duration", "Time that it takes"),
    flag("stops_machine", "It stops the machine", { isOn: true }),
    references("renews", "It leaves as new", MODES),
    references("restarted_by", "Its count restarts at a repair of", MODES),
    ownTeam,
    shared.priorityOr("after repairs"),
    stages,
    startingHours,
  ],
  { canBeEmpty: true },
);

const spareCost = number("spare_cost", "Cost of one spare", { unit: RATE, absent: "0" });
const spares = count("spares", "Spare machines", { absent: "0" });
export const givenSpares = together(spares, spareCost);

/**
 * A plan chooses the spares that have a cost. `more` stand beside the open number.
 * @type {(...more: Field[]) => Field}
 */
export const openSpares = (...more) =>
  together(
    note("Give the cost of a spare to have their number found."),
    spareCost,
    when((group) => isBlank(group.spare_cost), spares),
    when(
      (group) => !isBlank(group.spare_cost),
      ...more,
      crew.open("spares", "Spare machines", count("max_spares", "Most spares", { absent: "no limit" })),
    ),
  );

export const groupTargets = shared.ownTargets(
  "min_availability",
  "max_mean_wait",
  "min_response_share",
  "min_planned_work_done",
  "min_full_strength_share",
);

/** @type {(sparesField: Field, ...more: Field[]) => Field} */
export const groups = (sparesField, ...more) =>
  cards("machines", "Machines", "group", [
    shared.name,
    count("count", "Machines"),
    when((group) => !group.failure_modes, shared.uptime, shared.repairTime),
    folded(
      "Failure modes",
      optional("failure_modes", "These machines fail in several ways", modes, ({ uptime, repair_time }) => [
        { uptime, repair_time },
      ]),
    ),
    folded("Spares, priority and own cost", sparesField, shared.priority, shared.outputRate, shared.ownDowntimeCost),
    folded("Trade, team and parts", ownTeam, partsDelay, stages),
    folded("Planned work", plannedWork),
    folded(
      "Own working hours",
      crew.hoursAt("production", "These machines keep other hours than the plant", "Own hours"),
    ),
    ...more,
  ]);
