// The sources of breakdowns in an evaluation (its groups, classes or stations), as charts and as a table.

import { sensibleUnit } from "../../format.js";
import { COLORS, chart, errorBars, hover, namedTicks, positions } from "./chart.js";
import { MEASURES, columns, marginOf, partsAt, textOf, titleOf, valueOf } from "../measures.js";
import { table } from "../table.js";

/** @type {Record<string, string>} */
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

/** @type {(evaluation: Reading) => string} */
const kindOf = ({ measures }) => Object.keys(NOUNS).find((kind) => kind in measures) ?? "groups";

/**
 * List the groups, classes or stations. A line that was asked for no figures by station has none.
 * @type {(evaluation: Reading) => NamedReading[]}
 */
export const sourcesOf = (evaluation) => partsAt(evaluation, kindOf(evaluation), NOUNS[kindOf(evaluation)]);

/**
 * Choose how one measure of some readings is plotted: a share as a percentage, and a time in a sensible unit.
 * @type {(readings: Reading[], path: string) => {factor: number, axis: Json}}
 */
function scaleOf(readings, path) {
  const { label, isShare, isTime } = MEASURES[path];
  const timeUnit = readings[0]?.time_unit;
  if (!isTime)
    return { factor: isShare ? 100 : 1, axis: { title: titleOf(path, timeUnit), ticksuffix: isShare ? "%" : "" } };
  const longest = readings.reduce((most, reading) => Math.max(most, valueOf(reading, path) ?? 0), 0);
  const { unit, factor } = sensibleUnit(longest, timeUnit);
  return { factor, axis: { title: `${label} (${unit}s)` } };
}

/** @type {(readings: Reading[], path: string) => Json} */
export const measureAxis = (readings, path) => scaleOf(readings, path).axis;

/**
 * Plot one measure of each reading, with its margin, at positions 1, 2, ... `all` are those that share its axis.
 * @type {(readings: Reading[], path: string, labels: string[], all?: Reading[]) => Json}
 */
export function series(readings, path, labels, all = readings) {
  const { factor } = scaleOf(all, path);
  /** @type {(value: number | null) => number | null} */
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

/** Plot the availability of each station of a line. @type {(evaluation: Reading, color: string) => Json} */
export function availabilityLine(evaluation, color) {
  const stations = sourcesOf(evaluation);
  const mode = stations.length > MOST_MARKERS ? "lines" : "lines+markers";
  const names = stations.map(({ name }) => name);
  return { ...series(stations, "availability", names), mode, line: { color }, marker: { size: 8 } };
}

/**
 * Chart a line's stations, with lines between its zones, or else the waits of several groups or classes.
 * @type {(evaluation: Reading, look?: {zones?: {first: number}[], suffix?: string}) => Child}
 */
export function sourcesChart(evaluation, { zones = [], suffix = "" } = {}) {
  const [kind, parts] = [kindOf(evaluation), sourcesOf(evaluation)];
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

/** @type {(zone: {first: number}) => Json} */
function border({ first }) {
  const line = { color: COLORS.mark, width: 1, dash: "dot" };
  return { type: "line", x0: first + 0.5, x1: first + 0.5, yref: "paper", y0: 0, y1: 1, line };
}

/** @type {(evaluation: Reading) => Child} */
export function sourcesTable(evaluation) {
  const [kind, parts] = [kindOf(evaluation), sourcesOf(evaluation)];
  /** @type {(part: NamedReading, index: number) => string} */
  const label = ({ name }, index) => (kind === "stations" ? `${index + 1}. ${name}` : name);
  if (!parts.length) return null;
  return table(`By ${NOUNS[kind].toLowerCase()}`, parts, [
    { title: NOUNS[kind], cell: label, isWords: true },
    ...columns(PART_MEASURES, parts, evaluation.time_unit),
  ]);
}
