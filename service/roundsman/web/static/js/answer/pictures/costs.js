// The chart that sets the costs of several plants side by side, item on item.

import { number } from "../../format.js";
import { COLORS, chart, errorBars, hover, positions } from "./chart.js";
import { COST_ITEMS, given, marginOf, textOf, valueOf } from "../measures.js";

/** @type {Record<string, string>} */
const ITEM_COLORS = {
  "cost.labor": COLORS.main,
  "cost.downtime": COLORS.second,
  "cost.spares": COLORS.fourth,
  "cost.materials": COLORS.muted,
  "cost.stock": COLORS.third,
  "cost.equipment": COLORS.fifth,
  "cost.backlog": COLORS.sixth,
  "cost.buffers": COLORS.seventh,
};
const MOST_LABELLED_BARS = 14;
const TALLEST_BAR = 2.5; // In costs of the chosen plant. A crew that barely keeps up would flatten all the others.

/** @type {(result: Maybe<Reading>) => number} */
const cost = (result) => valueOf(result, "cost.total") ?? 0;

/**
 * `x` is the axis of the `results`, and `chosen` the index of the one that stands out, or -1.
 * @type {(title: string, results: Reading[], look: {x: Json, chosen: number}) => Child}
 */
export function costChart(title, results, { x, chosen }) {
  const opacity = results.map((_, index) => (chosen < 0 || index === chosen ? 1 : 0.55));
  /** @type {(path: string) => Json} */
  const layer = (path) => ({
    name: COST_ITEMS[path],
    type: "bar",
    x: positions(results),
    y: results.map((result) => valueOf(result, path)),
    width: results.length < 4 ? 0.5 : 0.8,
    marker: { color: ITEM_COLORS[path], opacity },
    ...hover(
      results.map((result) => `${COST_ITEMS[path]}: ${textOf(result, path)} of ${textOf(result, "cost.total")}`),
    ),
  });
  const margins = results.map((result) => marginOf(result, "cost.total"));
  const tops = results.map((result, index) => cost(result) + margins[index]);
  const ceiling = Math.min(1.12 * Math.max(...tops), TALLEST_BAR * cost(results[chosen]) || Infinity);
  const hasRoom = results.length <= MOST_LABELLED_BARS && innerWidth > 60 * results.length;
  /** @type {(result: Reading, index: number) => string} */
  const label = (result, index) => {
    if (index === chosen) return `<b>${number(cost(result))}</b>`;
    return `${cost(result) > ceiling ? "↑" : ""}${hasRoom ? number(cost(result)) : ""}`;
  };
  const totals = {
    mode: "text",
    x: positions(results),
    y: tops.map((top) => Math.min(top, 0.97 * ceiling)),
    text: results.map(label),
    textposition: tops.map((top) => (top > 0.93 * ceiling ? "bottom center" : "top center")),
    cliponaxis: false,
    hoverinfo: "skip",
  };
  const layers = given(Object.keys(COST_ITEMS), results).map(layer);
  layers[layers.length - 1].error_y = errorBars(margins, tops);
  return chart(title, [...layers, totals], {
    x,
    y: { title: `Cost per ${results[0].time_unit}`, range: [0, ceiling], tickformat: ",~f" },
    barmode: "stack",
    height: 330,
  });
}
