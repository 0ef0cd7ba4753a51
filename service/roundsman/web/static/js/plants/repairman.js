// The forms for a known set of machines.

import { NAME } from "../draft/identity.js";
import { TIME, choice, count, isBlank, number, numbers, text } from "../form/fields.js";
import { folded, note, section, together, unsent, when } from "../form/groups.js";
import { cards } from "../form/lists.js";
import { knownTime } from "../form/random-time.js";
import { amounts, reference } from "../form/references.js";
import { varied, withoutVaried } from "../form/trying/varying.js";
import * as crew from "./crew.js";
import { GROUPS, givenSpares, groupAt, groupTargets, groups, inFirstGroup, openSpares } from "./machines.js";
import * as shared from "./shared.js";
import * as workshop from "./workshop.js";

/** The weeks of a whole year, which the service too takes where none are given. */
const WHOLE_YEAR = 52.18;

/** @type {(list: Field) => Field} */
const machines = (list) => section("Machines", shared.timeUnit, list);
const givenGroups = groups(givenSpares);
const openGroups = groups(openSpares(), groupTargets);
const budgetGroups = groups(openSpares(crew.today("spares", "Spares today")), groupTargets);

const pools = section(
  "Crew",
  crew.constantCrewNotice("Give its size here."),
  crew.repairmen,
  numbers("pool_sizes", "Repairmen in one pool, for each split to compare", { absent: "every even split" }),
  crew.employment,
);

/** @type {import("../form/references.js").Things} */
const MODES = { noun: "failure mode", at: (place) => groupAt(place)?.failure_modes };
/** @type {import("../form/references.js").Things} */
const PLANNED_JOBS = { noun: "planned job", at: (place) => groupAt(place)?.planned_work, hasIndices: true };

/**
 * Show a field where there is something to choose, or something was chosen.
 * @type {(key: string, things: typeof MODES, field: Field) => Field}
 */
const ifAny = (key, things, field) => when((owner, place) => things.at(place)?.length || !isBlank(owner[key]), field);
const group = reference("group", "Group", GROUPS, { isFirstByDefault: true });

const stopped = cards(
  "down",
  "Stopped machines",
  "stopped machine",
  [
    shared.name,
    group,
    ifAny("failure_mode", MODES, reference("failure_mode", "Failure mode", MODES, { absent: "Not known" })),
    ifAny(
      "planned_work",
      PLANNED_JOBS,
      reference("planned_work", "Or stopped for", PLANNED_JOBS, { absent: "A breakdown" }),
    ),
    number("down_for", "Stopped for", { unit: TIME, absent: "0" }),
    number("repaired_for", "In repair for", { unit: TIME, absent: "not started" }),
    folded(
      "What else is known",
      knownTime("parts_in", "Parts come in", "not known"),
      knownTime("remaining", "Work left", "not known"),
      shared.priorityOr("as usual"),
    ),
  ],
  { canBeEmpty: true, next: inFirstGroup },
);

/** @type {(label: string) => Field} */
const time = (label) => number("amount", label, { unit: TIME, isNarrow: true });
/** @type {(owner: Draft, place: Place) => boolean} */
const hasAgesByMode = (owner, place) =>
  isBlank(owner.ages) ? Boolean(MODES.at(place)) : typeof owner.ages === "object";

const running = cards(
  "running",
  "Running machines",
  "running machine",
  [
    group,
    count("count", "How many", { absent: "1" }),
    when(
      (owner, place) => !hasAgesByMode(owner, place),
      number("ages", "Running since new", { unit: TIME, absent: "not known" }),
    ),
    when(hasAgesByMode, amounts("ages", "Ages", MODES, "Failure mode", time("Running since new"))),
    ifAny("due_in", PLANNED_JOBS, amounts("due_in", "Planned work due", PLANNED_JOBS, "Planned job", time("Due in"))),
  ],
  { canBeEmpty: true, next: inFirstGroup },
);

const present = section(
  "The plant now",
  number("horizon", "Look ahead for", { unit: TIME }),
  crew.now("It is now", { absent: "", example: () => "2026-03-17 14:30", hint: "A date, or a weekday, and a time." }),
  stopped,
  folded("Running machines whose age is known", running),
);

const aim = choice(
  "minimize",
  "Aim for the lowest",
  { cost: "Cost", cost_per_unit: "Cost for each unit made" },
  { wide: true },
);

/**
 * A plan's form: the plant `before` and `after` the numbers that are left to the search.
 * @type {(before: Field[], after: Field[]) => Field}
 */
function searched(before, after) {
  const choices = folded(
    "More for the search to choose",
    note("Any number can be chosen, such as a stock, a buffer or a service interval."),
    varied("Left to the search", together(...before, ...after)),
    aim,
  );
  const all = together(...before, choices, ...after);
  return {
    ...all,
    read(place, faults) {
      /** @type {Fault[]} */
      const found = [];
      const request = all.read(place, found);
      faults.push(...withoutVaried(found, place, request.vary));
      return request;
    },
  };
}

const weeks = shared.weeks(`${WHOLE_YEAR}`);
const plantName = unsent(text(NAME, "Name of the plant", { wide: true }));
const year = section(
  "The year and its costs",
  { ...plantName, describe: () => [] },
  shared.downtimeCost,
  shared.wage,
  note("The cost of a repairman prices overtime, and anybody who has no salary below."),
  { ...weeks, read: (place, faults) => ({ weeks_per_year: WHOLE_YEAR, ...weeks.read(place, faults) }) },
);

const toRoster = crew.constantCrewNotice("Ask “Which roster and spares?” to size those.");
const searchMethod = shared.method({ more: [shared.sensitivity] });
const crews = crew.givenCrews(givenGroups);
const targets = shared.targets(shared.ALL_TARGETS);

export const repairmanForms = {
  staffing: together(
    machines(groups(givenSpares, groupTargets)),
    crew.hours,
    section("Costs", shared.wage, shared.downtimeCost, crew.employment, shared.year),
    shared.search(shared.ALL_TARGETS, toRoster),
    workshop.withTargets,
    crew.urgency,
    searchMethod,
  ),
  evaluate: together(
    machines(givenGroups),
    crew.hours,
    crews,
    shared.costs,
    workshop.given,
    crew.urgency,
    shared.method(),
  ),
  plan: searched(
    [
      machines(openGroups),
      crew.hours,
      crew.openCrews(openGroups),
      shared.costs,
      section("Targets", ...targets),
      workshop.withTargets,
    ],
    [crew.urgency, searchMethod],
  ),
  budget: searched(
    [
      year,
      crew.budgetCrews(givenGroups),
      folded("Machines", shared.timeUnit, budgetGroups),
      crew.hours,
      workshop.withTargets,
    ],
    [folded("Targets", ...targets), crew.urgency, searchMethod],
  ),
  forecast: together(
    present,
    machines(givenGroups),
    crew.hoursWithoutNow,
    crews,
    shared.costs,
    workshop.asOfNow,
    crew.urgency,
    shared.method({ run: [shared.replications] }),
  ),
  pooling: together(
    machines(givenGroups),
    crew.hours,
    pools,
    shared.costs,
    workshop.given,
    crew.urgency,
    shared.method(),
  ),
  trace: together(
    machines(givenGroups),
    crew.hours,
    crews,
    shared.costsOfOneRun,
    workshop.ofOneRun,
    crew.urgency,
    shared.oneRun("100 jobs", count("max_jobs", "Most jobs to list", { absent: "" })),
  ),
};
