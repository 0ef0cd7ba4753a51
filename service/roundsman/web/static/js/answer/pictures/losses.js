// Where a plant's time and money go: lost time by cause, failure modes by what they cost, and load by crew.

import { COLORS, errorBars, hover, rowsChart } from "./chart.js";
import { COST_ITEMS, MEASURES, given, marginOf, partsAt, partsTable, textOf, valueOf } from "../measures.js";

/** For each measure that is stacked, its name and color. @typedef {Record<string, [string, string]>} Layers */

/** @type {Layers} */
const CAUSES = {
  "lost_share.repair": ["Repair", COLORS.main],
  "lost_share.waiting_for_crew": ["Waiting for people", COLORS.second],
  "lost_share.waiting_for_parts": ["Waiting for parts", COLORS.third],
  "lost_share.waiting_for_equipment": ["Waiting for equipment", COLORS.fifth],
  "lost_share.planned": ["Planned work", COLORS.fourth],
};
/** @type {Layers} */
const MODE_COSTS = {
  "cost.downtime": [COST_ITEMS["cost.downtime"], COLORS.second],
  "cost.materials": [COST_ITEMS["cost.materials"], COLORS.muted],
};
const MOST_ROWS = 12;

/** @type {(reading: Reading, layers: Layers) => number} */
const sumOf = (reading, layers) => Object.keys(layers).reduce((sum, path) => sum + (valueOf(reading, path) ?? 0), 0);
/** @type {(readings: NamedReading[], layers: Layers) => NamedReading[]} */
const ranked = (readings, layers) => readings.toSorted((a, b) => sumOf(b, layers) - sumOf(a, layers));
/** @type {(evaluation: Reading) => NamedReading[]} */
const groupsOf = (evaluation) => partsAt(evaluation, "groups", "Group");

/**
 * List the failure modes or planned jobs of all groups. With several groups, each is named with its own.
 * @type {(evaluation: Reading, key: string, noun: string) => NamedReading[]}
 */
function within(evaluation, key, noun) {
  const groups = groupsOf(evaluation);
  /** @type {(group: NamedReading) => (part: NamedReading) => NamedReading} */
  const named = (group) => (part) => (groups.length > 1 ? { ...part, name: `${part.name} (${group.name})` } : part);
  return groups.flatMap((group) => partsAt(group, key, noun).map(named(group)));
}

/**
 * Chart readings as rows, each a stack of `layers`.
 * @type {(title: string, readings: NamedReading[], layers: Layers, x: Json) => Child}
 */
function stacks(title, readings, layers, x) {
  /** @type {(path: string) => Json} */
  const trace = (path) => ({
    name: layers[path][0],
    x: readings.map((reading) => (MEASURES[path].isShare ? 100 : 1) * (valueOf(reading, path) ?? 0)),
    marker: { color: layers[path][1] },
    ...hover(readings.map((reading) => `${reading.name}, ${layers[path][0].toLowerCase()}: ${textOf(reading, path)}`)),
  });
  const traces = given(Object.keys(layers), readings).map(trace);
  return (
    traces.length > 0 &&
    rowsChart(
      title,
      readings.map(({ name }) => name),
      traces,
      x,
    )
  );
}

/** @type {(evaluation: Reading) => Child} */
export function lostTimeChart(evaluation) {
  const groups = ranked(groupsOf(evaluation), CAUSES).slice(0, MOST_ROWS);
  const readings = groups.length > 1 ? [{ ...evaluation, name: "Whole plant" }, ...groups] : groups;
  return stacks("Lost time by cause", readings, CAUSES, { title: "Share of production time", ticksuffix: "%" });
}

/**
 * List the failure modes, the dearest first. A group that lists none counts as a whole.
 * @type {(evaluation: Reading) => NamedReading[]}
 */
function modesOf(evaluation) {
  const wholes = groupsOf(evaluation).filter(({ measures }) => !measures.failure_modes);
  const all = [
    ...within(evaluation, "failure_modes", "Mode"),
    ...wholes.map((group) => ({ ...group, name: `${group.name} (all stops)` })),
  ];
  return ranked(all, MODE_COSTS);
}

/**
 * List what stops machines, by what its downtime costs: failure modes, and the planned work beside them.
 * @type {(evaluation: Reading) => NamedReading[]}
 */
export function costliest(evaluation) {
  const withModes = {
    ...evaluation,
    measures: {
      groups: groupsOf(evaluation).map(({ measures }) => (measures.failure_modes ? measures : { name: measures.name })),
    },
  };
  return ranked([...modesOf(evaluation), ...within(withModes, "planned_work", "Planned job")], {
    "cost.downtime": MODE_COSTS["cost.downtime"],
  });
}

/** Without costs, modes rank by the machines that they stop. @type {(evaluation: Reading) => Child} */
function modesChart(evaluation) {
  const all = modesOf(evaluation);
  if (!within(evaluation, "failure_modes", "Mode").length || all.length < 2) return null;
  const hasCosts = all.some((mode) => sumOf(mode, MODE_COSTS) > 0);
  /** @type {Layers} */
  const layers = hasCosts ? MODE_COSTS : { machines_down: ["Machines down", COLORS.second] };
  const title = hasCosts ? "Failure modes by what they cost" : "Failure modes by the machines that they stop";
  const axis = { title: hasCosts ? `Cost per ${evaluation.time_unit}` : "Mean number of machines down" };
  return stacks(title, ranked(all, layers).slice(0, MOST_ROWS), layers, axis);
}

/** @type {(evaluation: Reading) => Child} */
function loadChart(evaluation) {
  const crews = partsAt(evaluation, "crews", "Crew");
  if (!crews.length) return null;
  const [x, margins] = [valueOf, marginOf].map((of) => crews.map((crew) => 100 * (of(crew, "utilization") ?? 0)));
  /** @type {(crew: NamedReading) => string} */
  const story = (crew) => `${crew.name}: at work ${textOf(crew, "utilization")} of the time on duty`;
  const bars = { x, error_x: errorBars(margins, x), marker: { color: COLORS.main }, ...hover(crews.map(story)) };
  return rowsChart(
    "Load by crew",
    crews.map(({ name }) => name),
    [bars],
    { title: "Time at work, of time on duty", ticksuffix: "%", range: [0, 104] },
  );
}

/**
 * With `isBrief`, a plant that loses time only to repairs and to waiting for people gets no chart of that.
 * @type {(evaluation: Reading, options?: {isBrief?: boolean}) => Child}
 */
export function lossCharts(evaluation, { isBrief = false } = {}) {
  const hasOtherCauses = given(Object.keys(CAUSES).slice(2), [evaluation]).length > 0;
  return [(hasOtherCauses || !isBrief) && lostTimeChart(evaluation), modesChart(evaluation), loadChart(evaluation)];
}

/** @type {(evaluation: Reading) => Child} */
export function lossTables(evaluation) {
  const costs = Object.keys(MODE_COSTS);
  const modes = ranked(within(evaluation, "failure_modes", "Mode"), MODE_COSTS);
  return [
    partsTable("By failure mode", "Mode", modes, ["breakdown_rate", "mean_wait", "mean_downtime", ...costs]),
    partsTable("Planned work", "Job", within(evaluation, "planned_work", "Planned job"), [
      "done_share",
      "mean_wait_to_start",
      ...costs,
    ]),
    partsTable("By crew", "Crew", partsAt(evaluation, "crews", "Crew"), [
      "headcount",
      "utilization",
      "wrench_share",
      "call_out_rate",
      "overtime",
      "cost",
    ]),
  ];
}
