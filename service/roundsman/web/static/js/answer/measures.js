// The figures of an evaluation: their names, units and margins. A measure goes by its dotted path in a `Reading`.

import {
  NOT_GIVEN,
  duration,
  figure,
  frequency,
  listed,
  money,
  number,
  percent,
  rough,
  shortDuration,
  signed,
  unitOfFrequency,
} from "../format.js";
import { present } from "../json.js";
import { table } from "./table.js";

const ROUNDING = 1e-10;

/** @type {Writer} */
const plain = (value, margin) => figure(value, margin);

/** @typedef {{write: Writer, unit?: (timeUnit: string) => string, isShare?: boolean, isTime?: boolean, isFrequency?: boolean}} Kind */

const MONEY = { write: money };
const SHARE = { write: percent, isShare: true };
const COUNT = { write: plain };
const TIME = { write: shortDuration, isTime: true };
const FREQUENCY = { write: frequency, isFrequency: true };
const RATE = { write: plain, unit: (/** @type {string} */ unit) => `per\u00a0${unit}` };

/** The items of a plant's cost, by path. @type {Record<string, string>} */
export const COST_ITEMS = {
  "cost.labor": "Labor",
  "cost.downtime": "Downtime",
  "cost.spares": "Spares",
  "cost.materials": "Parts and scrap",
  "cost.stock": "Stock",
  "cost.equipment": "Equipment",
  "cost.backlog": "Open jobs",
  "cost.buffers": "Buffers",
};

/** @type {Record<string, Kind & {label: string}>} */
export const MEASURES = {
  availability: { label: "Availability", ...SHARE },
  throughput: { label: "Output", ...RATE },
  mean_wait: { label: "Mean wait", ...TIME },
  mean_downtime: { label: "Mean downtime", ...TIME },
  mean_lost_time: { label: "Production lost per breakdown", ...TIME },
  mean_wait_to_start: { label: "Mean wait until work starts", ...TIME },
  "wait_to_start_quantiles.p50": { label: "Half of repairs start within", ...TIME },
  "wait_to_start_quantiles.p90": { label: "90% start within", ...TIME },
  "wait_to_start_quantiles.p95": { label: "95% start within", ...TIME },
  "wait_to_start_quantiles.p99": { label: "99% start within", ...TIME },
  wait_probability: { label: "Breakdowns that wait", ...SHARE },
  response_share: { label: "Repairs started in time", ...SHARE },
  breakdown_rate: { label: "Breakdowns", ...FREQUENCY },
  machines_down: { label: "Machines down", ...COUNT },
  machines_waiting: { label: "Machines waiting", ...COUNT },
  machines_waiting_to_start: { label: "Machines whose repair has not begun", ...COUNT },
  "lost_share.repair": { label: "Lost to repairs", ...SHARE },
  "lost_share.waiting_for_crew": { label: "Lost waiting for people", ...SHARE },
  "lost_share.waiting_for_parts": { label: "Lost waiting for parts", ...SHARE },
  "lost_share.waiting_for_equipment": { label: "Lost waiting for equipment", ...SHARE },
  "lost_share.planned": { label: "Lost to planned work", ...SHARE },
  done_share: { label: "Done", ...SHARE },
  total_wait: { label: "Waiting in all", ...TIME },
  max_queue_length: { label: "Longest queue", ...COUNT },
  utilization: { label: "Crew's time at work", ...SHARE },
  travel_share: { label: "Crew's time on the way", ...SHARE },
  cycle_time: { label: "One round", ...TIME },
  outbound_time: { label: "The way out", ...TIME },
  return_time: { label: "The way back", ...TIME },
  "throughput_bounds.crew": { label: "Output if the crew never rests", ...RATE },
  "throughput_bounds.no_waiting": { label: "Output if no machine waits", ...RATE },
  "cost.labor": { label: "Labor cost", ...RATE },
  "cost.downtime": { label: "Downtime cost", ...RATE },
  "cost.spares": { label: "Cost of spares", ...RATE },
  "cost.materials": { label: "Parts and scrap", ...RATE },
  "cost.stock": { label: "Cost of stock", ...RATE },
  "cost.equipment": { label: "Cost of equipment", ...RATE },
  "cost.backlog": { label: "Cost of open jobs", ...RATE },
  "cost.buffers": { label: "Cost of buffers", ...RATE },
  "cost.total": { label: "Total cost", ...RATE },
  cost_per_unit: { label: "Cost for each unit made", ...COUNT },
  headcount: { label: "People employed", ...COUNT },
  ...Object.fromEntries(
    Object.entries(COST_ITEMS).map(([path, name]) => [`annual.${path}`, { label: `${name} in a year`, ...MONEY }]),
  ),
  "annual.cost.total": { label: "Cost for a year", ...MONEY },
  "annual.breakdowns": { label: "Breakdowns in a year", ...MONEY },
  "annual.lost_time": { label: "Machine time lost in a year", ...MONEY, unit: (unit) => `${unit}s` },
  "annual.output": { label: "Output in a year", ...MONEY },
  // Of a forecast or a replay as a whole.
  "total_cost.total": { label: "Cost in all", ...COUNT },
  "total_cost.labor": { label: "Wages in all", ...COUNT },
  "total_cost.downtime": { label: "Cost of downtime in all", ...COUNT },
  total_lost_time: { label: "Machine time lost", ...TIME },
  total_lost_output: { label: "Output lost", ...COUNT },
  // Of a group, crew, part, kind of equipment, backlog, line or station.
  cost: { label: "Cost", ...RATE },
  full_strength_share: { label: "Time with all running", ...SHARE },
  wrench_share: { label: "Hands-on time", ...SHARE },
  call_out_rate: { label: "People called", ...FREQUENCY },
  overtime: { label: "People on overtime", ...COUNT },
  demand_rate: { label: "Taken", ...FREQUENCY },
  fill_rate: { label: "Fill rate", ...SHARE },
  mean_on_hand: { label: "On the shelf", ...COUNT },
  use_share: { label: "Time in use", ...SHARE },
  open_jobs: { label: "Open jobs", ...COUNT },
  on_time_share: { label: "Done on time", ...SHARE },
  efficiency: { label: "Efficiency", ...SHARE },
  lost_output: { label: "Output lost", ...RATE },
  "lost_output_by.waiting_for_crew": { label: "Lost waiting for people", ...RATE },
  down_share: { label: "Stopped", ...SHARE },
  starved_share: { label: "Starved", ...SHARE },
  blocked_share: { label: "Blocked", ...SHARE },
  mean_level: { label: "In its buffer", ...COUNT },
};

/** @type {(tree: Maybe<Json>, path: string) => number | null} */
function dig(tree, path) {
  const value = path.split(".").reduce((node, key) => node?.[key], tree);
  return typeof value === "number" ? value : null;
}

/** @type {(reading: Maybe<Reading>, path: string) => number | null} */
export const valueOf = (reading, path) => dig(reading?.measures, path);
/** @type {(reading: Maybe<Reading>, path: string) => number} */
export const marginOf = (reading, path) => dig(reading?.margins, path) ?? 0;
/** @type {(reading: Reading, path: string) => string} */
export const textOf = (reading, path) =>
  MEASURES[path].write(valueOf(reading, path), marginOf(reading, path), reading.time_unit);
/** @type {(reading: Reading) => string} */
export const waitOf = (reading) =>
  duration(valueOf(reading, "mean_wait"), marginOf(reading, "mean_wait"), reading.time_unit);

/**
 * Read a what-if's or an alternative's differences as if they were figures.
 * @type {(outcome: {difference: Maybe<Json>, difference_margins?: Maybe<Json>}, unit: string) => Reading}
 */
export const differenceOf = (outcome, unit) => ({
  measures: outcome.difference ?? {},
  margins: outcome.difference_margins,
  time_unit: unit,
});

/**
 * Write a difference with its sign and margin. That of a share is in percentage points.
 * @type {(difference: Reading, path: string) => string}
 */
export function differenceText(difference, path) {
  const [change, margin] = [valueOf(difference, path), marginOf(difference, path)];
  if (change !== null && Math.abs(change) + margin < ROUNDING) return "0";
  const { isShare, write } = MEASURES[path];
  return signed(change, (size) =>
    isShare ? `${rough(100 * size, 100 * margin)} points` : write(size, margin, difference.time_unit),
  );
}

/**
 * List the parts at `key` of a reading, such as its `groups`, as readings with a `name`.
 * @type {(reading: Reading, key: string, noun: string) => NamedReading[]}
 */
export function partsAt(reading, key, noun) {
  return /** @type {Json[]} */ (reading.measures[key] ?? []).map((measures, index) => ({
    name: measures.name || `${noun} ${index + 1}`,
    measures,
    margins: reading.margins?.[key]?.[index],
    time_unit: reading.time_unit,
  }));
}

/** @type {(path: string, timeUnit: string) => string} */
export function titleOf(path, timeUnit) {
  const { label, unit } = MEASURES[path];
  return unit ? `${label} (${unit(timeUnit)})` : label;
}

/**
 * Keep the measures that some reading has. Costs and causes of loss that are all 0 do not apply.
 * @type {(paths: string[], readings: Reading[]) => string[]}
 */
export function given(paths, readings) {
  /** @type {(reading: Reading, path: string) => boolean} */
  const has = (reading, path) =>
    /(cost|lost_share)(\.|$)|^(overtime|call_out_rate|cost_per_unit)$/.test(path)
      ? (valueOf(reading, path) ?? 0) > 0
      : valueOf(reading, path) !== null;
  return paths.filter((path) => readings.some((reading) => has(reading, path)));
}

/**
 * Make the table columns of those measures that the items have.
 * @template Item
 * @param {string[]} paths @param {Item[]} items @param {string} timeUnit
 * @param {(item: Item) => Maybe<Reading>} [readingOf] @returns {Column<Item>[]}
 */
export function columns(paths, items, timeUnit, readingOf = (item) => /** @type {Reading} */ (item)) {
  const readings = present(items.map(readingOf));
  return given(paths, readings).map((path) => {
    const { title, write } = MEASURES[path].isFrequency
      ? inOneUnit(path, readings, timeUnit)
      : { title: titleOf(path, timeUnit), write: (/** @type {Reading} */ reading) => textOf(reading, path) };
    return {
      title,
      cell: (item) => present([readingOf(item)]).map(write)[0] ?? NOT_GIVEN,
    };
  });
}

/**
 * Make a table with a row for each of some parts, if there are any.
 * @type {(title: string, noun: string, parts: NamedReading[], paths: string[]) => Child}
 */
export const partsTable = (title, noun, parts, paths) =>
  parts.length > 0 &&
  table(title, parts, [
    { title: noun, cell: ({ name }) => name, isWords: true },
    ...columns(paths, parts, parts[0].time_unit),
  ]);

/**
 * A column of frequencies takes the unit that suits its rarest.
 * @type {(path: string, readings: Reading[], timeUnit: string) => {title: string, write: (reading: Reading) => string}}
 */
function inOneUnit(path, readings, timeUnit) {
  const rarest = readings.reduce((least, reading) => Math.min(least, valueOf(reading, path) || Infinity), Infinity);
  const { unit, factor } = unitOfFrequency(rarest, timeUnit);
  /** @type {(reading: Reading) => string} */
  const write = (reading) =>
    valueOf(reading, path) === null
      ? NOT_GIVEN
      : figure(factor * (valueOf(reading, path) ?? 0), factor * marginOf(reading, path));
  return { title: `${MEASURES[path].label} (per\u00a0${unit})`, write };
}

/** Say in a clause how well a plant does. @type {(evaluation: Reading) => string} */
export function performance(evaluation) {
  const clauses = [
    valueOf(evaluation, "availability") !== null &&
      `machines produce ${textOf(evaluation, "availability")} of the time`,
    valueOf(evaluation, "mean_wait") !== null && `a breakdown waits ${waitOf(evaluation)} on average`,
  ];
  return clauses.filter(Boolean).join(", and ") || "no breakdown happened";
}

/** Say what a plant costs, and for what; nothing if it has no costs. @type {(evaluation: Reading) => string | false} */
export function costSentence(evaluation) {
  const items = Object.entries(COST_ITEMS).filter(([path]) => valueOf(evaluation, path));
  const parts = items.map(([path, name]) => `${textOf(evaluation, path)} for ${name.toLowerCase()}`);
  const year = valueOf(evaluation, "annual.cost.total") ? `${textOf(evaluation, "annual.cost.total")} a year, or ` : "";
  return (
    items.length > 0 &&
    `This costs ${year}${textOf(evaluation, "cost.total")} per ${evaluation.time_unit}: ${listed(parts)}.`
  );
}

/**
 * Say how figures were obtained, and what their ± means.
 * @type {(evaluations: Evaluation[], finiteRuns?: string) => string}
 */
export function provenance(evaluations, finiteRuns = "finite runs that start with everything running") {
  const analytic = evaluations.filter(({ method }) => method === "analytic");
  const simulated = evaluations.filter(({ method }) => method === "simulation");
  const sentences = [simulated.length && sampled(simulated, finiteRuns), analytic.length && solved(analytic)].filter(
    Boolean,
  );
  return (sentences.length > 1 ? ["The options took different methods.", ...sentences] : sentences).join(" ");
}

/** @type {<T>(list: T[]) => T[]} */
const distinct = (list) => [...new Set(list)];

/** @type {(evaluations: Evaluation[]) => string} */
function solved(evaluations) {
  const algorithms = distinct(evaluations.map(({ algorithm }) => algorithm));
  const error = evaluations.some(({ margins }) => margins)
    ? "± is the solver's error estimate, left out where it is below the digits shown"
    : "exact";
  return `Analytic (${algorithms.length > 2 ? "several solvers" : algorithms.join("; ")}): ${error}.`;
}

/** @type {(evaluations: Evaluation[], finiteRuns: string) => string} */
function sampled(evaluations, finiteRuns) {
  const runs = present(evaluations.map(({ simulation }) => simulation));
  const span = runs[0].replications ? finiteRuns : "the long run";
  const breakdowns = number(runs.reduce((sum, run) => sum + run.breakdowns, 0));
  const seeds = distinct(runs.map(({ seed }) => seed)).join(", ");
  const confidence = percent(runs[0].confidence);
  return `Simulation of ${span} (${breakdowns} breakdowns, seed ${seeds}): ± is a ${confidence} confidence margin.`;
}
