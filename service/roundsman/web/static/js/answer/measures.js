// The figures of an evaluation: their names, units and margins. A "reading" is `{measures, margins, time_unit}`,
// of a whole plant or of one group, class, station, failure mode or crew.

import {
  NOT_GIVEN,
  duration,
  figure,
  frequency,
  listed,
  number,
  percent,
  rough,
  shortDuration,
  signed,
  unitOfFrequency,
} from "../format.js";

const ROUNDING = 1e-10;

const plain = (value, margin) => figure(value, margin);

const SHARE = { write: percent, isShare: true };
const COUNT = { write: plain };
const TIME = { write: shortDuration, isTime: true };
const FREQUENCY = { write: frequency, isFrequency: true };
const RATE = { write: plain, unit: (unit) => `per\u00a0${unit}` };

export const MEASURES = {
  availability: { label: "Availability", ...SHARE },
  throughput: { label: "Output", ...RATE },
  mean_wait: { label: "Mean wait", ...TIME },
  mean_downtime: { label: "Mean downtime", ...TIME },
  mean_lost_time: { label: "Production lost per breakdown", ...TIME },
  mean_wait_to_start: { label: "Mean wait until repair starts", ...TIME },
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
  "cost.total": { label: "Total cost", ...RATE },
};

export const COST_ITEMS = {
  "cost.labor": "Labor",
  "cost.downtime": "Downtime",
  "cost.spares": "Spares",
  "cost.materials": "Parts and scrap",
};

const dig = (tree, path) => path.split(".").reduce((node, key) => node?.[key], tree) ?? null;

export const valueOf = (reading, path) => dig(reading?.measures, path);
export const marginOf = (reading, path) => dig(reading?.margins, path);
export const textOf = (reading, path) =>
  MEASURES[path].write(valueOf(reading, path), marginOf(reading, path), reading.time_unit);
export const waitOf = (reading) =>
  duration(valueOf(reading, "mean_wait"), marginOf(reading, "mean_wait"), reading.time_unit);

/** Read a what-if's or an alternative's differences as if they were figures. */
export const differenceOf = (outcome, unit) => ({
  measures: outcome.difference,
  margins: outcome.difference_margins,
  time_unit: unit,
});

/** Write a difference with its sign and margin. That of a share is in percentage points. */
export function differenceText(difference, path) {
  const [change, margin] = [valueOf(difference, path), marginOf(difference, path)];
  if (change !== null && Math.abs(change) + margin < ROUNDING) return "0";
  const inPoints = (size) => `${rough(100 * size, 100 * margin)} points`;
  return signed(
    change,
    MEASURES[path].isShare ? inPoints : (size) => MEASURES[path].write(size, margin, difference.time_unit),
  );
}

/** List the parts at `key` of a reading, such as its `groups`, as readings with a `name`. */
export function partsAt(reading, key, noun) {
  return (reading.measures[key] ?? []).map((measures, index) => ({
    name: measures.name || `${noun} ${index + 1}`,
    measures,
    margins: reading.margins?.[key]?.[index],
    time_unit: reading.time_unit,
  }));
}

export function titleOf(path, timeUnit) {
  const { label, unit } = MEASURES[path];
  return unit ? `${label} (${unit(timeUnit)})` : label;
}

/** Keep the measures that some reading has. Costs and causes of loss that are all 0 do not apply. */
export function given(paths, readings) {
  const has = (reading, path) =>
    /^(cost|lost_share)\./.test(path) ? valueOf(reading, path) > 0 : valueOf(reading, path) !== null;
  return paths.filter((path) => readings.some((reading) => has(reading, path)));
}

/** Make the table columns of those measures that the items have. */
export function columns(paths, items, timeUnit, readingOf = (item) => item) {
  const readings = items.map(readingOf);
  return given(paths, readings).map((path) => {
    const { title, write } = MEASURES[path].isFrequency
      ? inOneUnit(path, readings, timeUnit)
      : { title: titleOf(path, timeUnit), write: (reading) => textOf(reading, path) };
    return { title, cell: (item) => (readingOf(item) ? write(readingOf(item)) : NOT_GIVEN) };
  });
}

/** A column of frequencies takes the unit that suits its rarest. */
function inOneUnit(path, readings, timeUnit) {
  const rarest = readings.reduce((least, reading) => Math.min(least, valueOf(reading, path) || Infinity), Infinity);
  const { unit, factor } = unitOfFrequency(rarest, timeUnit);
  const write = (reading) =>
    valueOf(reading, path) === null
      ? NOT_GIVEN
      : figure(factor * valueOf(reading, path), factor * marginOf(reading, path));
  return { title: `${MEASURES[path].label} (per\u00a0${unit})`, write };
}

/** Say in a clause how well a plant does. */
export function performance(evaluation) {
  const clauses = [
    valueOf(evaluation, "availability") !== null &&
      `machines produce ${textOf(evaluation, "availability")} of the time`,
    valueOf(evaluation, "mean_wait") !== null && `a breakdown waits ${waitOf(evaluation)} on average`,
  ];
  return clauses.filter(Boolean).join(", and ") || "no breakdown happened";
}

/** Say what a plant costs, and for what; nothing if it has no costs. */
export function costSentence(evaluation) {
  const items = Object.entries(COST_ITEMS).filter(([path]) => valueOf(evaluation, path) > 0);
  const parts = items.map(([path, name]) => `${textOf(evaluation, path)} for ${name.toLowerCase()}`);
  return (
    items.length > 0 && `This costs ${textOf(evaluation, "cost.total")} per ${evaluation.time_unit}: ${listed(parts)}.`
  );
}

/** Say how figures were obtained, and what their ± means. */
export function provenance(evaluations, finiteRuns = "finite runs that start with everything running") {
  const analytic = evaluations.filter(({ method }) => method === "analytic");
  const simulated = evaluations.filter(({ method }) => method === "simulation");
  const sentences = [simulated.length && sampled(simulated, finiteRuns), analytic.length && solved(analytic)].filter(
    Boolean,
  );
  return (sentences.length > 1 ? ["The options took different methods.", ...sentences] : sentences).join(" ");
}

const distinct = (list) => [...new Set(list)];

function solved(evaluations) {
  const algorithms = distinct(evaluations.map(({ algorithm }) => algorithm));
  const error = evaluations.some(({ margins }) => margins)
    ? "± is the solver's error estimate, left out where it is below the digits shown"
    : "exact";
  return `Analytic (${algorithms.length > 2 ? "several solvers" : algorithms.join("; ")}): ${error}.`;
}

function sampled(evaluations, finiteRuns) {
  const runs = evaluations.map(({ simulation }) => simulation);
  const span = runs[0].replications ? finiteRuns : "the long run";
  const breakdowns = number(runs.reduce((sum, run) => sum + run.breakdowns, 0));
  const seeds = distinct(runs.map(({ seed }) => seed)).join(", ");
  const confidence = percent(runs[0].confidence);
  return `Simulation of ${span} (${breakdowns} breakdowns, seed ${seeds}): ± is a ${confidence} confidence margin.`;
}
