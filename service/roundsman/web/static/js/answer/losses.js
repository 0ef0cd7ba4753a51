// Where a plant's time and money go: lost time by cause, failure modes by what they cost, and load by crew.

import { figure } from "../format.js";
import { COLORS, errorBars, hover, rowsChart } from "./chart.js";
import { COST_ITEMS, MEASURES, columns, given, marginOf, partsAt, textOf, valueOf } from "./measures.js";
import { table } from "./table.js";

const CAUSES = {
  "lost_share.repair": ["Repair", COLORS.main],
  "lost_share.waiting_for_crew": ["Waiting for people", COLORS.second],
  "lost_share.waiting_for_parts": ["Waiting for parts", COLORS.third],
  "lost_share.planned": ["Planned work", COLORS.fourth],
};
const MODE_COSTS = {
  "cost.downtime": [COST_ITEMS["cost.downtime"], COLORS.second],
  "cost.materials": [COST_ITEMS["cost.materials"], COLORS.muted],
};
const MOST_ROWS = 12;

const sumOf = (reading, layers) => Object.keys(layers).reduce((sum, path) => sum + valueOf(reading, path), 0);
const ranked = (readings, layers) => readings.toSorted((a, b) => sumOf(b, layers) - sumOf(a, layers));
const groupsOf = (evaluation) => partsAt(evaluation, "groups", "Group");

/** List the failure modes or planned jobs of all groups. With several groups, each is named with its own. */
function within(evaluation, key, noun) {
  const groups = groupsOf(evaluation);
  const named = (group) => (part) => (groups.length > 1 ? { ...part, name: `${part.name} (${group.name})` } : part);
  return groups.flatMap((group) => partsAt(group, key, noun).map(named(group)));
}

/** Chart readings as rows, each a stack of `layers`, which map a measure to its name and color. */
function stacks(title, readings, layers, x) {
  const trace = (path) => ({
    name: layers[path][0],
    x: readings.map((reading) => (MEASURES[path].isShare ? 100 : 1) * valueOf(reading, path)),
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

function lostTimeChart(evaluation) {
  const groups = ranked(groupsOf(evaluation), CAUSES).slice(0, MOST_ROWS);
  const readings = groups.length > 1 ? [{ ...evaluation, name: "Whole plant" }, ...groups] : groups;
  return stacks("Lost time by cause", readings, CAUSES, { title: "Share of production time", ticksuffix: "%" });
}

/** A group that lists no modes ranks as a whole. Without costs, modes rank by the machines that they stop. */
function modesChart(evaluation) {
  const modes = within(evaluation, "failure_modes", "Mode");
  const wholes = groupsOf(evaluation).filter(({ measures }) => !measures.failure_modes);
  const all = [...modes, ...wholes.map((group) => ({ ...group, name: `${group.name} (all stops)` }))];
  if (!modes.length || all.length < 2) return null;
  const hasCosts = all.some((mode) => sumOf(mode, MODE_COSTS) > 0);
  const layers = hasCosts ? MODE_COSTS : { machines_down: ["Machines down", COLORS.second] };
  const title = hasCosts ? "Failure modes by what they cost" : "Failure modes by the machines that they stop";
  const axis = { title: hasCosts ? `Cost per ${evaluation.time_unit}` : "Mean number of machines down" };
  return stacks(title, ranked(all, layers).slice(0, MOST_ROWS), layers, axis);
}

function loadChart(evaluation) {
  const crews = partsAt(evaluation, "crews", "Crew");
  if (!crews.length) return null;
  const [x, margins] = [valueOf, marginOf].map((of) => crews.map((crew) => 100 * of(crew, "utilization")));
  const story = (crew) => `${crew.name}: at work ${textOf(crew, "utilization")} of the time on duty`;
  const bars = { x, error_x: errorBars(margins, x), marker: { color: COLORS.main }, ...hover(crews.map(story)) };
  return rowsChart(
    "Load by crew",
    crews.map(({ name }) => name),
    [bars],
    { title: "Time at work, of time on duty", ticksuffix: "%", range: [0, 104] },
  );
}

/** With `isBrief`, a plant that loses time only to repairs and to waiting for people gets no chart of that. */
export function lossCharts(evaluation, { isBrief = false } = {}) {
  const hasOtherCauses = given(["lost_share.waiting_for_parts", "lost_share.planned"], [evaluation]).length > 0;
  return [(hasOtherCauses || !isBrief) && lostTimeChart(evaluation), modesChart(evaluation), loadChart(evaluation)];
}

export function lossTables(evaluation) {
  const unit = evaluation.time_unit;
  const tableOf = (title, noun, parts, paths, ...more) =>
    parts.length > 0 &&
    table(title, parts, [
      { title: noun, cell: ({ name }) => name, isWords: true },
      ...columns(paths, parts, unit),
      ...more,
    ]);
  const wages = {
    title: `Wages (per\u00a0${unit})`,
    cell: (crew) => figure(valueOf(crew, "cost"), marginOf(crew, "cost")),
  };
  const modes = ranked(within(evaluation, "failure_modes", "Mode"), MODE_COSTS);
  return [
    tableOf("By failure mode", "Mode", modes, [
      "breakdown_rate",
      "mean_wait",
      "mean_downtime",
      ...Object.keys(MODE_COSTS),
    ]),
    tableOf("Planned work", "Job", within(evaluation, "planned_work", "Planned job"), [
      "done_share",
      "mean_wait_to_start",
      ...Object.keys(MODE_COSTS),
    ]),
    tableOf("By crew", "Crew", partsAt(evaluation, "crews", "Crew"), ["utilization"], wages),
  ];
}
