// The answer to "how does this plant perform?".

import { capitalised, percent } from "../../format.js";
import { MEASURES, costSentence, given, performance, provenance, textOf, titleOf } from "../measures.js";
import { COLORS, chart, hover } from "../pictures/chart.js";
import { linePictures } from "../pictures/line.js";
import { lossCharts, lossTables } from "../pictures/losses.js";
import { sourcesChart, sourcesTable } from "../pictures/sources.js";
import { stockChart, workshopTables } from "../pictures/workshop.js";
import { figureList, keyFigures } from "../table.js";

const KEY_MEASURES = [
  "annual.cost.total",
  "headcount",
  "availability",
  "mean_wait",
  "mean_downtime",
  "machines_down",
  "utilization",
  "cost.total",
];
const VISIBLE_SHARE_OF_PEAK = 1e-3;

/** @type {(paths: string[], result: Reading) => [string, string][]} */
const pairs = (paths, result) =>
  given(paths, [result]).map((path) => [titleOf(path, result.time_unit), textOf(result, path)]);

/** @type {(result: Reading) => Child} */
export const keyFiguresOf = (result) => keyFigures(pairs(KEY_MEASURES, result));

/** @type {View<Evaluation>} */
export function evaluationView(result, { inquiry, request, go }) {
  return {
    sentence: `${capitalised(performance(result))}.`,
    detail: costSentence(result),
    provenance: provenance([result]),
    steps: [request && ["What if…", () => go.whatIf(inquiry)]],
    body: [
      keyFiguresOf(result),
      linePictures(result, request),
      lossCharts(result),
      stockChart(result, request),
      sourcesChart(result, { zones: request?.zones }),
      "down_distribution" in result.measures && downChart(result.measures.down_distribution),
      sourcesTable(result),
      lossTables(result),
      workshopTables(result),
      figureList("All figures", pairs(Object.keys(MEASURES), result)),
    ],
  };
}

/** @type {(shares: Maybe<number[]>) => Child} */
function downChart(shares) {
  if (!shares) return null;
  const least = VISIBLE_SHARE_OF_PEAK * Math.max(...shares);
  const counts = [...shares.keys()].filter((count) => shares[count] >= least);
  const bars = {
    type: "bar",
    x: counts,
    y: counts.map((count) => 100 * shares[count]),
    marker: { color: COLORS.main },
    ...hover(counts.map((count) => `${count} down: ${percent(shares[count])} of the time`)),
  };
  return chart("How many machines are down at once", [bars], {
    x: { title: "Machines down", tickformat: "d", ...(counts.length < 12 && { dtick: 1 }) },
    y: { title: "Share of time", ticksuffix: "%" },
    height: 250,
  });
}
