// The fields that the forms of several plants share.

import { RATE, TIME, choice, flag, number, share, text } from "../form/fields.js";
import { folded, nested, note, section, together, when } from "../form/groups.js";
import { randomTime } from "../form/random-time.js";
import { isInScenario } from "../form/scenarios.js";

export const TIME_UNITS = { hour: "Hours", second: "Seconds", minute: "Minutes", day: "Days" };

/** Fields that a what-if takes from the plant that it is compared with. */
const forAllWhatIfs = (...fields) => when((_, at) => !isInScenario(at), ...fields);

export const timeUnit = forAllWhatIfs(
  choice("time_unit", "Unit of all times, rates and costs", TIME_UNITS, {
    hint: "Changing it does not convert the figures.",
    wide: true,
    isStated: true,
  }),
);

export const name = text("name", "Name");
export const priority = number("priority", "Priority (1 goes first)", { absent: "1" });
export const uptime = randomTime("uptime", "Running time between breakdowns", "Running time");
export const repairTime = randomTime("repair_time", "Repair time, without waiting", "Repair");
export const outputRate = number("output_rate", "Parts from one machine", { unit: RATE, absent: "1" });
export const ownDowntimeCost = number("downtime_cost", "Own downtime cost", { unit: RATE, absent: "as plant" });

export const costs = section(
  "Costs",
  number("repairman_cost", "Cost of one repairman", { unit: RATE, absent: "" }),
  number("downtime_cost", "Cost of one stopped machine", { unit: RATE, absent: "" }),
);

const TARGETS = {
  min_availability: share("min_availability", "Availability at least", { absent: "any" }),
  max_mean_wait: number("max_mean_wait", "Mean wait at most", { unit: TIME, absent: "any" }),
  min_response_share: share("min_response_share", "Started in time, at least", { absent: "any" }),
  max_utilization: share("max_utilization", "Load of a crew at most", { absent: "any" }),
  max_labor_cost: number("max_labor_cost", "Labor cost at most", { unit: RATE, absent: "any" }),
  min_planned_work_done: share("min_planned_work_done", "Planned work done, at least", { absent: "any" }),
};

const USUAL_TARGETS = ["min_availability", "max_mean_wait"];

const targetsAmong = (keys, leftOut) =>
  nested("targets", "Targets", ...keys.filter((key) => !leftOut.includes(key)).map((key) => TARGETS[key]));

/** Every target but those named. The less usual ones open on demand. */
export function targets(...leftOut) {
  const others = targetsAmong(Object.keys(TARGETS), [...USUAL_TARGETS, ...leftOut]);
  return [targetsAmong(USUAL_TARGETS, leftOut), folded("More targets", others)];
}

/** The targets of one group or class: those that make sense for a part of the plant, less those named. */
export const ownTargets = (...leftOut) =>
  folded("Own targets", targetsAmong(Object.keys(TARGETS), ["max_utilization", "max_labor_cost", ...leftOut]));

export const crewRange = (fewest) =>
  together(
    number("min_repairmen", "Fewest repairmen", { absent: fewest }),
    number("max_repairmen", "Most repairmen", { absent: "no limit" }),
  );

/** The section of a staffing form with its `targets` and its range of crew sizes. */
export const search = ([usual, others], ...notices) =>
  section("Targets and crew sizes", ...notices, usual, crewRange("1"), others);

export const seed = number("seed", "Seed", { absent: "random", tell: String });

/** The section that says how to compute. `run` are the fields of `simulation` that say when it ends. */
export function method({ run = runLength, more = [] } = {}) {
  return forAllWhatIfs(
    folded(
      "Method and simulation",
      choice("method", "Method", { auto: "Automatic", analytic: "Analytic only", simulation: "Simulation" }),
      number("tolerance", "Solver's tolerance", { absent: "default" }),
      nested(
        "simulation",
        "Simulation",
        ...run,
        share("confidence", "Confidence of margins", { absent: "0.95" }),
        number("max_breakdowns", "Most breakdowns", { absent: "200,000,000" }),
        seed,
      ),
      ...more,
    ),
  );
}

export const sensitivity = flag("sensitivity", "Find how far the inputs may be off, even if that is slow");

export const replications = number("replications", "Number of finite runs", { absent: "as needed" });

const runLength = [
  share("precision", "Precision of the mean wait", { absent: "0.01" }),
  number("horizon", "Length of a finite run", { unit: TIME, absent: "long run" }),
  replications,
  when((run) => run.horizon, note("Each finite run starts with everything running.")),
];
