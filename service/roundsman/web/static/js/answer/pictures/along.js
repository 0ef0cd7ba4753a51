// A figure along a number that was varied.

import { COLORS, chart, plain } from "./chart.js";
import { valueText } from "../../form/numbers.js";
import { shortened } from "../../format.js";
import { measureAxis, series } from "./sources.js";

const CURVE_COLORS = [COLORS.main, COLORS.second, COLORS.fourth, COLORS.third, COLORS.fifth, COLORS.muted];

/** @typedef {{value: number, reading: Reading, isBest?: boolean}} Point */

/**
 * Chart one measure against a number called `label`, as one curve or as a few named ones.
 * @type {(title: string, label: string, path: string, curves: {name?: string, points: Point[]}[], y?: Json) => Child}
 */
export function alongChart(title, label, path, curves, y = {}) {
  const all = curves.flatMap(({ points }) => points);
  const readings = all.map(({ reading }) => reading);
  const traces = curves.slice(0, CURVE_COLORS.length).map(({ name, points }, index) => {
    const sorted = points.toSorted((a, b) => a.value - b.value);
    return {
      ...series(
        sorted.map(({ reading }) => reading),
        path,
        sorted.map(({ value }) => valueText(value)),
        readings,
      ),
      name: name && plain(shortened(name, 40)),
      x: sorted.map(({ value }) => value),
      mode: "lines+markers",
      line: { color: CURVE_COLORS[index] },
      marker: { size: sorted.map(({ isBest }) => (isBest ? 14 : 7)), opacity: 1 },
    };
  });
  const values = [...new Set(all.map(({ value }) => value))];
  return chart(title, traces, {
    x: { title: plain(shortened(label, 48)), ...(values.length <= 8 && { tickvals: values }) },
    y: { ...measureAxis(readings, path), ...y },
    height: 270,
  });
}
