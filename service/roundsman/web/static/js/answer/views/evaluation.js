// The answer to "how does this plant perform?".

import { capitalised, percent } from "../../format.js";
import { COLORS, chart, hover } from "../chart.js";
import { lossCharts, lossTables } from "../losses.js";
import { MEASURES, costSentence, given, performance, provenance, textOf, titleOf } from "../measures.js";
import { partsChart, partsTable } from "../parts.js";
import { figureList, keyFigures } from "../table.js";

const KEY_MEASURES = ["availability", "mean_wait", "mean_downtime", "machines_down", "utilization", "cost.total"];
const VISIBLE_SHARE_OF_PEAK = 1e-3;

const pairs = (paths, result) =>
  given(paths, [result]).map((path) => [titleOf(path, result.time_unit), textOf(result, path)]);

export const keyFiguresOf = (result) => keyFigures(pairs(KEY_MEASURES, result));

export function evaluationView(result, { request }) {
  return {
    sentence: `${capitalised(performance(result))}.`,
    detail: costSentence(result),
    provenance: provenance([result]),
    plant: request,
    body: [
      keyFiguresOf(result),
      lossCharts(result),
      partsChart(result, { zones: request?.zones }),
      downChart(result.measures.down_distribution),
      partsTable(result),
      lossTables(result),
      figureList("All figures", pairs(Object.keys(MEASURES), result)),
    ],
  };
}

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
