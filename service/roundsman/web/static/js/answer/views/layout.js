// The answer to "which station goes where?".

import { number } from "../../format.js";
import { without } from "../../json.js";
import { COLORS, chart } from "../chart.js";
import { given, provenance, textOf, titleOf } from "../measures.js";
import { availabilityLine, measureAxis, partsOf } from "../parts.js";
import { table } from "../table.js";

const OBJECTIVES = {
  availability: { path: "availability", noun: "availability" },
  throughput: { path: "throughput", noun: "throughput", isRate: true },
  cost: { path: "cost.total", noun: "the cost", isRate: true },
};
const COMPARED = ["availability", "throughput", "mean_wait", "cycle_time", "cost.total"];

/** Give the request's line with its stations in the best order. Neighbours from one run stay one entry. */
function reordered(request, order) {
  const line = request.stations.flatMap((station) => Array(station.count ?? 1).fill(station));
  const runs = [];
  for (const station of order.map((index) => line[index])) {
    if (runs.at(-1)?.station === station) runs.at(-1).count++;
    else runs.push({ station, count: 1 });
  }
  const stations = runs.map(({ station, count }) => ({ ...without(station, "count"), ...(count > 1 && { count }) }));
  return { ...without(request, "objective", "fixed"), stations };
}

export function layoutView(result, { request, go }) {
  const { order, current, best, time_unit: unit } = result;
  const [before, after] = [partsOf(current), partsOf(best)];
  const plant = request && reordered(request, order);
  const names =
    request?.stations.flatMap(({ name, count = 1 }) => Array(count).fill(name)) ?? before.map(({ name }) => name);
  const use = (operation) => () =>
    go.carry({ operation, source: "patrol/evaluate", request: plant, text: "The stations are in the best order." });
  const lines = [
    { ...availabilityLine(current, COLORS.muted), name: "Present order" },
    { ...availabilityLine(best, COLORS.main), name: "Best order" },
  ];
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
    plant,
    steps: plant && [
      ["Use this order", use("patrol/evaluate")],
      ["Find zones for this order", use("patrol/staffing")],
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

function verdict({ order, current, best, proven_optimal: isProven, time_unit: unit }, { path, noun, isRate }) {
  const per = isRate ? ` per ${unit}` : "";
  if (order.every((index, position) => index === position)) {
    return `${isProven ? "The present order is best" : "No better order was found"}: ${noun} is ${textOf(current, path)}${per}.`;
  }
  return `The best order${isProven ? "" : " found"} takes ${noun} from ${textOf(current, path)} to ${textOf(best, path)}${per}.`;
}
