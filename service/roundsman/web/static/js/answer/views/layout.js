// The answer to "which station goes where?".

import { number } from "../../format.js";
import { COLORS, chart } from "../pictures/chart.js";
import { given, provenance, textOf, titleOf } from "../measures.js";
import { availabilityLine, measureAxis, sourcesOf } from "../pictures/sources.js";
import { table } from "../table.js";

/** @type {Record<string, {path: string, noun: string, isRate?: boolean}>} */
const OBJECTIVES = {
  availability: { path: "availability", noun: "availability" },
  throughput: { path: "throughput", noun: "throughput", isRate: true },
  cost: { path: "cost.total", noun: "the cost", isRate: true },
};
const COMPARED = ["availability", "throughput", "mean_wait", "cycle_time", "cost.total"];

/** @type {View<Api["Layout"]>} */
export function layoutView(result, { inquiry, request, go }) {
  const { order, current, best, time_unit: unit } = result;
  const [before, after] = [sourcesOf(current), sourcesOf(best)];
  const names =
    request?.stations.flatMap((/** @type {Api["Station"]} */ { name, count = 1 }) => Array(count).fill(name)) ??
    before.map(({ name }) => name);
  const lines = [
    { ...availabilityLine(current, COLORS.muted), name: "Present order" },
    { ...availabilityLine(best, COLORS.main), name: "Best order" },
  ];
  /** @type {Column<number>[]} */
  const byStation = [
    { title: "Its availability now", cell: (index) => textOf(before[index], "availability") },
    { title: "After the move", cell: (_, position) => textOf(after[position], "availability") },
  ];
  return {
    sentence: verdict(result, OBJECTIVES[request?.objective ?? "availability"]),
    detail: result.proven_optimal
      ? "It is proven that no order is better."
      : "This is the best order that the search found. It is not proven that none is better.",
    warnings: [...current.warnings, ...best.warnings],
    provenance: provenance([current, best]),
    steps: [
      request && ["Use this order", () => go.useOrder(inquiry, order, "patrol/evaluate")],
      request && ["Find zones for this order", () => go.useOrder(inquiry, order, "patrol/staffing")],
      request && ["What if…", () => go.whatIf(inquiry)],
    ],
    body: [
      before.length > 0 &&
        chart("Availability along the line, before and after", lines, {
          x: { title: "Position in the line", dtick: Math.ceil(order.length / 20) },
          y: measureAxis(before, "availability"),
        }),
      table("The best order", order, [
        { title: "Position", cell: (_, position) => number(position + 1) },
        { title: "Station", cell: (index) => names[index] || `Station ${index + 1}`, isWords: true },
        { title: "Present position", cell: (index) => number(index + 1) },
        ...(before.length ? byStation : []),
      ]),
      table("The whole line", given(COMPARED, [current]), [
        { title: "Figure", cell: (path) => titleOf(path, unit), isWords: true },
        { title: "Present order", cell: (path) => textOf(current, path) },
        { title: "Best order", cell: (path) => textOf(best, path) },
      ]),
    ],
  };
}

/** @type {(layout: Api["Layout"], objective: (typeof OBJECTIVES)[string]) => string} */
function verdict({ order, current, best, proven_optimal: isProven, time_unit: unit }, { path, noun, isRate }) {
  const per = isRate ? ` per ${unit}` : "";
  if (order.every((index, position) => index === position)) {
    return `${isProven ? "The present order is best" : "No better order was found"}: ${noun} is ${textOf(current, path)}${per}.`;
  }
  return `The best order${isProven ? "" : " found"} takes ${noun} from ${textOf(current, path)} to ${textOf(best, path)}${per}.`;
}
