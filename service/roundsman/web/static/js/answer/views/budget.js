// The budget for a year, for a manager to sign: whom to employ, what the year costs against today's crew, where the
// losses are, and how sure all that is.

import { bullets, el } from "../../dom.js";
import { valueText } from "../../form/numbers.js";
import { weekPicture } from "../../form/week.js";
import { NOT_GIVEN, capitalised, counted, listed, money, number, percent } from "../../format.js";
import { present, valueAt } from "../../json.js";
import { isKnown } from "../../service/today.js";
import { holdsWhile } from "../holds-while.js";
import {
  COST_ITEMS,
  MEASURES,
  differenceOf,
  differenceText,
  given,
  marginOf,
  partsAt,
  performance,
  provenance,
  textOf,
  valueOf,
} from "../measures.js";
import { linePictures } from "../pictures/line.js";
import { costliest, lostTimeChart } from "../pictures/losses.js";
import { table } from "../table.js";
import { newerExportButton, pathSteps } from "./log/questions.js";
import { NO_PLAN, alternativesTable, namingOf, proofOf } from "./plan.js";

const YEAR = "annual.cost.total";
const MOST_LOSSES = 8;
const MOST_ALTERNATIVES = 6;
/** A Poisson count n is known, with 95% confidence, to about this many times the square root of n. */
const NORMAL_95 = 1.96;

/**
 * The comparison has today's plant as its base.
 * @typedef {Api["Plan"] & {today?: Api["RepairmanComparison"] | {problem: {type?: string, detail: string}}}} Budget
 */

/** List the crews that have a head count. @type {(evaluation: Reading) => NamedReading[]} */
const crewsOf = (evaluation) =>
  (valueOf(evaluation, "headcount") === null || evaluation.measures.crews?.length
    ? partsAt(evaluation, "crews", "Crew")
    : [{ ...evaluation, name: "Repairmen" }]
  ).filter((crew) => valueOf(crew, "headcount") !== null);

/** @type {(evaluation: Reading) => number} */
const peopleIn = (evaluation) =>
  crewsOf(evaluation).reduce((sum, crew) => sum + (valueOf(crew, "headcount") ?? 0), 0) ||
  (valueOf(evaluation, "headcount") ?? 0);

/** @type {View<Budget>} */
export function budgetView(budget, context) {
  const [{ result, request: plant, choice, time_unit: unit }, { inquiry, request, inputs, go }] = [budget, context];
  if (!result || !plant || !choice) return NO_PLAN;
  const comparison = budget.today && "base" in budget.today ? budget.today : null;
  const problem = budget.today && "problem" in budget.today ? budget.today.problem : null;
  // Both sides come from the comparison's runs, so that the table adds up.
  const advised = comparison?.scenarios[0].result ?? result;
  const isUnchanged = isKnown(inquiry.today) && !budget.today;
  const today = comparison?.base ?? (isUnchanged ? result : null);
  const difference = comparison && differenceOf(comparison.scenarios[0], unit);
  const named = namingOf(plant, inputs);
  const log = inquiry.fromLog;
  const lack = problem
    ? problem.type?.endsWith("unstable")
      ? "Today's crew cannot keep up with the work, so it has no cost to compare."
      : `Today's plant could not be worked out. ${problem.detail}`
    : !today && "To set this against today's crew, fill in every “Repairmen today”.";
  const staff = counted(peopleIn(advised), "person", "people");
  const people = !today
    ? `Employ ${staff}`
    : isUnchanged
      ? `Keep today's ${staff}`
      : `Employ ${staff}, ${peopleIn(today) === peopleIn(advised) ? "as today" : `against ${number(peopleIn(today))} today`}`;
  return {
    sentence: `${people}. The year costs ${textOf(advised, YEAR)}${difference ? against(difference) : ""}.`,
    detail: `That is for ${number(plant.weeks_per_year)} weeks, with what stopped machines cost. With this crew, ${performance(advised)}.`,
    warnings: [
      ...result.warnings,
      ...present([lack]).map((detail) => ({ code: "today_unknown", detail, pointer: null })),
      ...(comparison?.base.warnings ?? []).map((warning) => ({ ...warning, about: "Today" })),
    ],
    provenance: provenance([advised]),
    steps: request
      ? [
          ["Print the report", () => print()],
          ["Use this roster", () => go.use(inquiry, choice, "The advised roster is now your plant's.")],
          ["What if…", () => go.whatIf(inquiry, { advised: choice })],
        ]
      : [],
    showsHours: true,
    body: [
      log && el("div", { class: "actions screen-only" }, pathSteps(3), newerExportButton(go.readNewer)),
      peopleTable(advised, today),
      el(
        "div",
        { class: "stack tight" },
        table("The roster and the other choices", named(choice), [
          { title: request?.vary ? "Choice" : "On duty at once, or spares", cell: ({ name }) => name, isWords: true },
          {
            title: "Today",
            cell: ({ pointer }) => valueText(inquiry.today?.[pointer] ?? valueAt(request, pointer) ?? NOT_GIVEN),
          },
          { title: "Advised", cell: ({ value }) => valueText(value) },
        ]),
        weekPicture(plant),
      ),
      yearTable(advised, comparison?.base, difference),
      lossesTable(advised),
      lostTimeChart(advised),
      linePictures(advised, plant),
      holdsWhile(budget.holds_while, context, bullets(doubts(budget, advised, difference, log))),
      alternativesTable(budget, named, [YEAR, "availability"], MOST_ALTERNATIVES),
    ],
    closing: el(
      "div",
      { class: "signatures" },
      ["Prepared by", "Approved by", "Date"].map((what) => el("p", {}, what)),
    ),
  };
}

/** @type {(difference: Reading) => string} */
function against(difference) {
  const [change, margin] = [valueOf(difference, YEAR) ?? 0, marginOf(difference, YEAR)];
  if (Math.abs(change) <= margin) return ", which is not clearly different from today";
  return `, which is ${money(Math.abs(change), margin)} ${change < 0 ? "less" : "more"} than today`;
}

/** @type {(advised: Reading, today: Maybe<Reading>) => Child} */
function peopleTable(advised, today) {
  const [crews, before] = [crewsOf(advised), today && crewsOf(today)];
  return (
    crews.length > 0 &&
    table("People to employ", crews, [
      { title: "Crew", cell: ({ name }) => capitalised(name), isWords: true },
      before && { title: "Today", cell: (_, index) => textOf(before[index], "headcount") },
      { title: "Advised", cell: (crew) => textOf(crew, "headcount") },
      { title: "Time at work", cell: (crew) => textOf(crew, "utilization") },
    ])
  );
}

/** @type {(advised: Reading, today: Maybe<Reading>, difference: Maybe<Reading>) => Child} */
function yearTable(advised, today, difference) {
  const items = Object.keys(COST_ITEMS).map((path) => `annual.${path}`);
  const paths = given([...items, YEAR, "availability", "annual.breakdowns"], present([advised, today]));
  return table(
    "Cost for a year",
    paths,
    [
      {
        title: "Item",
        cell: (path) => (path === YEAR ? "In all" : (COST_ITEMS[path.replace("annual.", "")] ?? MEASURES[path].label)),
        isWords: true,
      },
      today && { title: "Today", cell: (path) => textOf(today, path) },
      { title: "Advised", cell: (path) => textOf(advised, path) },
      difference && { title: "Difference", cell: (path) => differenceText(difference, path) },
    ],
    (path) => path === YEAR,
  );
}

/** List the failure modes, or whole groups, that cost most in a year. @type {(advised: Reading) => Child} */
function lossesTable(advised) {
  const year = (valueOf(advised, YEAR) ?? 0) / (valueOf(advised, "cost.total") || Infinity);
  const causes = costliest(advised).filter((cause) => valueOf(cause, "cost.downtime"));
  /** @type {(path: string) => (cause: NamedReading) => string} */
  const yearly = (path) => (cause) =>
    valueOf(cause, path) === null ? NOT_GIVEN : money(year * (valueOf(cause, path) ?? 0), year * marginOf(cause, path));
  return (
    causes.length > 0 &&
    table("Where the losses are", causes.slice(0, MOST_LOSSES), [
      { title: "Cause", cell: ({ name }) => name, isWords: true },
      { title: "Stops in a year", cell: yearly("breakdown_rate") },
      { title: "Downtime cost in a year", cell: yearly("cost.downtime") },
      {
        title: "Share",
        cell: (cause) =>
          percent(
            Number(((valueOf(cause, "cost.downtime") ?? 0) / (valueOf(advised, "cost.downtime") ?? 1)).toFixed(2)),
          ),
      },
    ])
  );
}

/**
 * Say what the margins mean, and what they leave out.
 * @type {(plan: Api["Plan"], advised: Api["RepairmanEvaluation"], difference: Maybe<Reading>, log: Asked["fromLog"]) => string[]}
 */
function doubts(plan, advised, difference, log) {
  /** @type {(reading: Reading) => string} */
  const margin = (reading) => `±\u00a0${textOf(reading, YEAR).split(" ± ")[1] ?? 0}`;
  const margins = `the cost to ${margin(advised)}${difference ? `, and the difference to ${margin(difference)}` : ""}`;
  return present([
    proofOf(plan).replace("It is the best", "This is the best choice"),
    advised.simulation
      ? `The simulation gives ${margins}, with ${percent(advised.simulation.confidence)} confidence.`
      : "The figures are calculated, not simulated.",
    "They are those of an average year, if the inputs are right. A single year will differ by chance.",
    log &&
      `The times come from ${counted(log.breakdowns, "breakdown")} in “${log.file}”. So many tell how often machines break down to about ±\u00a0${Math.ceil((100 * NORMAL_95) / Math.sqrt(log.breakdowns))}%, which the margins above leave out.`,
    log?.openQuestions &&
      `${capitalised(counted(log.openQuestions, "question"))} about that log had no answer, so its reading is partly a guess.`,
    log?.disagreements.length &&
      `The model differs from the log beyond chance in: ${listed(log.disagreements.map((path) => MEASURES[path]?.label.toLowerCase() ?? path))}.`,
  ]);
}
