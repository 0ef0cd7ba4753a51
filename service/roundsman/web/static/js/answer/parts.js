// The groups, classes or stations of an evaluation, as charts and as a table.

import { sensibleUnit } from "../format.js";
import { COLORS, chart, errorBars, hover, namedTicks, positions } from "./chart.js";
import { MEASURES, columns, marginOf, partsAt, textOf, titleOf, valueOf } from "./measures.js";
import { table } from "./table.js";

const NOUNS = { groups: "Group", classes: "Class", stations: "Station" };
const PART_MEASURES = [
  "availability",
  "mean_wait",
  "mean_downtime",
  "response_share",
  "breakdown_rate",
  "machines_down",
  "cost.downtime",
];
const MOST_MARKERS = 120;
const MOST_BORDERS = 60;

const kindOf = ({ measures }) => Object.keys(NOUNS).find((kind) => kind in measures);

/** List the parts as readings with a `name`. A line that was asked for no figures by station has none. */
export const partsOf = (evaluation) => partsAt(evaluation, kindOf(evaluation), NOUNS[kindOf(evaluation)]);

/** Choose how one measure of some readings is plotted: a share as a percentage, and a time in a sensible unit. */
function scaleOf(readings, path) {
  const { label, isShare, isTime } = MEASURES[path];
  const timeUnit = readings[0]?.time_unit;
  if (!isTime)
    return { factor: isShare ? 100 : 1, axis: { title: titleOf(path, timeUnit), ticksuffix: isShare ? "%" : "" } };
  const longest = readings.reduce((most, reading) => Math.max(most, valueOf(reading, path)), 0);
  const { unit, factor } = sensibleUnit(longest, timeUnit);
  return { factor, axis: { title: `${label} (${unit}s)` } };
}

export const measureAxis = (readings, path) => scaleOf(readings, path).axis;

/** Plot one measure of each reading, with its margin, at positions 1, 2, ... */
export function series(readings, path, labels) {
  const { factor } = scaleOf(readings, path);
  const scaled = (value) => (value === null ? null : factor * value);
  const y = readings.map((reading) => scaled(valueOf(reading, path)));
  return {
    x: positions(readings),
    y,
    error_y: errorBars(
      readings.map((reading) => scaled(marginOf(reading, path))),
      y,
    ),
    ...hover(readings.map((reading, index) => `${labels[index]}: ${textOf(reading, path)}`)),
  };
}

/** Plot the availability of each station of a line. */
export function availabilityLine(evaluation, color) {
  const stations = partsOf(evaluation);
  const mode = stations.length > MOST_MARKERS ? "lines" : "lines+markers";
  const names = stations.map(({ name }) => name);
  return { ...series(stations, "availability", names), mode, line: { color }, marker: { size: 8 } };
}

/** Chart a line's stations, with lines between its zones, or else the waits of several groups or classes. */
export function partsChart(evaluation, { zones = [], suffix = "" } = {}) {
  const [kind, parts] = [kindOf(evaluation), partsOf(evaluation)];
  const borders = zones.length > MOST_BORDERS ? [] : zones.filter(({ first }) => first > 0).map(border);
  const names = parts.map(({ name }) => name);
  if (parts.length < 2) return null;
  if (kind === "stations") {
    return chart(`Availability along the line${suffix}`, [availabilityLine(evaluation, COLORS.main)], {
      x: { title: borders.length ? "Station (dotted lines part the zones)" : "Station", ...namedTicks(names) },
      y: measureAxis(parts, "availability"),
      shapes: borders,
    });
  }
  const bars = { ...series(parts, "mean_wait", names), type: "bar", width: 0.55, marker: { color: COLORS.main } };
  return chart(`Mean wait by ${NOUNS[kind].toLowerCase()}${suffix}`, [bars], {
    x: { title: NOUNS[kind], ...namedTicks(names) },
    y: { ...measureAxis(parts, "mean_wait"), rangemode: "tozero" },
    height: 250,
  });
}

function border({ first }) {
  const line = { color: COLORS.ink, width: 1, dash: "dot" };
  return { type: "line", x0: first + 0.5, x1: first + 0.5, yref: "paper", y0: 0, y1: 1, line };
}

export function partsTable(evaluation) {
  const [kind, parts] = [kindOf(evaluation), partsOf(evaluation)];
  const label = ({ name }, index) => (kind === "stations" ? `${index + 1}. ${name}` : name);
  if (!parts.length) return null;
  return table(`By ${NOUNS[kind].toLowerCase()}`, parts, [
    { title: NOUNS[kind], cell: label, isWords: true },
    ...columns(PART_MEASURES, parts, evaluation.time_unit),
  ]);
}
