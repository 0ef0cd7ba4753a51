// The fields that the forms of several plants share.

import { RATE, TIME, choice, count, flag, number, share, text } from "../form/fields.js";
import { folded, nested, note, section, together, when } from "../form/groups.js";
import { randomTime } from "../form/random-time.js";
import { isInWhatIf } from "../form/trying/what-ifs.js";

export const TIME_UNITS = { hour: "Hours", second: "Seconds", minute: "Minutes", day: "Days" };

/** Fields that a what-if takes from the plant as it is. @type {(...fields: Field[]) => Field} */
const forAllWhatIfs = (...fields) => when((_, place) => !isInWhatIf(place), ...fields);

export const timeUnit = forAllWhatIfs(
  choice("time_unit", "Unit of all times, rates and costs", TIME_UNITS, {
    hint: "Changing it does not convert the figures.",
    wide: true,
    isStated: true,
  }),
);

export const name = text("name", "Name");
export const neededName = text("name", "Name", { absent: undefined });
/** @type {(absent: string) => Field} */
export const priorityOr = (absent) => count("priority", "Priority (1 goes first)", { absent });
export const priority = priorityOr("1");
export const uptime = randomTime("uptime", "Running time between breakdowns", "Running time");
export const repairTime = randomTime("repair_time", "Repair time, without waiting", "Repair");
export const outputRate = number("output_rate", "Output of one machine", { unit: RATE, absent: "1" });
export const ownDowntimeCost = number("downtime_cost", "Own downtime cost", { unit: RATE, absent: "as plant" });

export const wage = number("repairman_cost", "Cost of one repairman", { unit: RATE, absent: "" });
export const downtimeCost = number("downtime_cost", "Cost of one stopped machine", { unit: RATE, absent: "" });
/** @type {(absent: string) => Field} */
export const weeks = (absent) =>
  number("weeks_per_year", "Weeks that the plant runs in a year", { absent, wide: true });

/** The section of costs. A single run or a replay has no year. */
export const costsOfOneRun = section("Costs", wage, downtimeCost);
export const year = folded("Figures for a year", weeks("no figures for a year"));
export const costs = section("Costs", wage, downtimeCost, year);

const ANY = { absent: "any" };
const TARGETS = {
  min_availability: share("min_availability", "Availability at least", ANY),
  max_mean_wait: number("max_mean_wait", "Mean wait at most", { unit: TIME, ...ANY }),
  min_response_share: share("min_response_share", "Started in time, at least", ANY),
  max_utilization: share("max_utilization", "Load of a crew at most", ANY),
  max_labor_cost: number("max_labor_cost", "Labor cost at most", { unit: RATE, ...ANY }),
  min_planned_work_done: share("min_planned_work_done", "Planned work done, at least", ANY),
  min_full_strength_share: share("min_full_strength_share", "Time with all running, at least", ANY),
  min_throughput: number("min_throughput", "Output at least", { unit: RATE, ...ANY }),
  min_fill_rate: share("min_fill_rate", "Parts on the shelf, at least", ANY),
  max_stock_cost: number("max_stock_cost", "Cost of stock at most", { unit: RATE, ...ANY }),
  min_on_time_share: share("min_on_time_share", "Backlog done on time, at least", ANY),
};

/** @typedef {keyof typeof TARGETS} Target */

/** @type {(keys: Target[]) => Field} */
const targetsAmong = (keys) =>
  nested(
    "targets",
    "Targets",
    keys.map((key) => TARGETS[key]),
  );

export const ALL_TARGETS = /** @type {Target[]} */ (Object.keys(TARGETS));
/** @type {Target[]} */
const USUAL_TARGETS = ["min_availability", "max_mean_wait"];

/** Give the usual ones among some targets, and the others, which open on demand. @type {(keys: Target[]) => Field[]} */
export const targets = (keys) => [
  targetsAmong(keys.filter((key) => USUAL_TARGETS.includes(key))),
  folded("More targets", targetsAmong(keys.filter((key) => !USUAL_TARGETS.includes(key)))),
];

/** The targets of one group, class, part, backlog or line. @type {(...keys: Target[]) => Field} */
export const ownTargets = (...keys) => folded("Own targets", targetsAmong(keys));

/** @type {(fewest: string) => Field} */
export const crewRange = (fewest) =>
  together(
    count("min_repairmen", "Fewest repairmen", { absent: fewest }),
    count("max_repairmen", "Most repairmen", { absent: "no limit" }),
  );

/**
 * The section of a staffing form with its targets and its range of crew sizes.
 * @type {(keys: Target[], ...notices: Field[]) => Field}
 */
export function search(keys, ...notices) {
  const [usual, others] = targets(keys);
  return section("Targets and crew sizes", ...notices, usual, crewRange("1"), others);
}

export const seed = count("seed", "Seed", { absent: "random", tell: String });
export const sensitivity = flag("sensitivity", "Find how far the inputs may be off, even if that is slow");
export const replications = count("replications", "Number of finite runs", { absent: "as needed", isOwn: true });

const runLength = [
  share("precision", "Precision of the mean wait", { absent: "0.01" }),
  number("horizon", "Length of a finite run", { unit: TIME, absent: "long run", isOwn: true }),
  replications,
  when((run, { question }) => run[`horizon (${question})`], note("Each finite run starts with everything running.")),
];

/** Whether a question is asked of a finite run. @type {(place: Place) => boolean} */
export const isFinite = ({ plant, question }) => Boolean(plant.simulation?.[`horizon (${question})`]);

/** The section of a trace that says how long it is. @type {(absent: string | undefined, ...more: Field[]) => Field} */
export const oneRun = (absent, ...more) =>
  section(
    "The run",
    nested("simulation", "The run", [number("horizon", "Length", { unit: TIME, absent, isOwn: true }), seed]),
    ...more,
  );

/**
 * The section that says how to compute. `run` are the fields of `simulation` that say when it ends.
 * @type {(options?: {run?: Field[], more?: Field[]}) => Field}
 */
export const method = ({ run = runLength, more = [] } = {}) =>
  forAllWhatIfs(
    folded(
      "Method and simulation",
      choice("method", "Method", { auto: "Automatic", analytic: "Analytic only", simulation: "Simulation" }),
      number("tolerance", "Solver's tolerance", { absent: "default" }),
      nested("simulation", "Simulation", [
        ...run,
        share("confidence", "Confidence of margins", { absent: "0.95" }),
        count("max_breakdowns", "Most breakdowns", { absent: "200,000,000" }),
        seed,
      ]),
      ...more,
    ),
  );
