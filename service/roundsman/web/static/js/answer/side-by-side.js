// The plant as it is and its what-ifs, side by side: for the long run, for a forecast and for a replay alike.

import { bullets, el } from "../dom.js";
import { BASE_NAME } from "../form/trying/what-ifs.js";
import { present } from "../json.js";
import { MEASURES, differenceText, given, marginOf, textOf, titleOf, valueOf } from "./measures.js";
import { table } from "./table.js";

/** @typedef {{name: string, result: Reading, difference: Reading, changes?: string[]}} Outcome */

/**
 * What the what-ifs are judged by.
 * @typedef {object} Yardstick
 * @property {string} cost The path of the total cost.
 * @property {string} span What the cost is for, such as "per hour".
 * @property {string} service The measure that decides where downtime has no price.
 * @property {boolean} pricesDowntime
 * @property {boolean} pricesPeople
 */

/**
 * Find the best what-if, and say how it does. Where downtime costs nothing, the cheapest would be the one with the
 * fewest people however badly it serves, so the service decides.
 * @type {(outcomes: Outcome[], yardstick: Yardstick) => {best: Outcome, sentence: string, warnings: Warning[]}}
 */
export function judged(outcomes, { cost, span, service, pricesDowntime, pricesPeople }) {
  const path = pricesDowntime ? cost : service;
  const sign = MEASURES[path].isShare ? -1 : 1;
  const [best] = outcomes.toSorted(
    (a, b) => sign * ((valueOf(a.difference, path) ?? 0) - (valueOf(b.difference, path) ?? 0)),
  );
  const [change, margin] = [valueOf(best.difference, path), marginOf(best.difference, path)];
  const subject = `“${best.name}”${outcomes.length > 1 ? ", the best of the what-ifs," : ""}`;
  const noun = pricesDowntime ? "cost" : MEASURES[path].label.toLowerCase();
  const signedSize = differenceText(best.difference, path);
  const size = signedSize.replace(/^[+−]/, "");
  const verdict = () => {
    if (change === null) return "cannot be compared, since no breakdown happened";
    if (Math.abs(change) <= margin + 1e-12)
      return margin ? `makes no clear difference to the ${noun}: ${signedSize}` : `makes no difference to the ${noun}`;
    if (pricesDowntime) return `costs ${size} ${change < 0 ? "less" : "more"} ${span} than the plant as it is`;
    return `${change < 0 ? "lowers" : "raises"} the ${noun} by ${size}`;
  };
  const lacks = present([
    pricesPeople &&
      !pricesDowntime &&
      "A stopped machine costs nothing here, so the what-ifs are not ranked by cost. Give that cost to weigh it against wages.",
    pricesDowntime && !pricesPeople && "Repairmen cost nothing here, so a larger crew always looks cheaper.",
  ]);
  return {
    best,
    sentence: `${subject} ${verdict()}.`,
    warnings: lacks.map((detail) => ({ code: "cost_left_out", detail, pointer: null })),
  };
}

/**
 * A row for what was changed, and one for each figure. A what-if's cell has its difference below the figure.
 * @type {(base: Reading, outcomes: Outcome[], paths: string[]) => Child}
 */
export function sideBySide(base, outcomes, paths) {
  const CHANGES = "changes";
  const rows = given(paths, [base, ...outcomes.map(({ result }) => result)]);
  /** @type {(outcome: Outcome, path: string) => Child} */
  const cell = ({ result, difference, changes }, path) =>
    path === CHANGES
      ? bullets(changes?.length ? changes : ["Nothing"], { class: "changed" })
      : [textOf(result, path), el("small", { class: "difference" }, differenceText(difference, path))];
  return table("Side by side", outcomes.every(({ changes }) => changes) ? [CHANGES, ...rows] : rows, [
    {
      title: "Figure",
      cell: (path) => (path === CHANGES ? "What was changed" : titleOf(path, base.time_unit)),
      isWords: true,
    },
    { title: BASE_NAME, cell: (path) => (path === CHANGES ? "" : textOf(base, path)) },
    ...outcomes.map((outcome) => ({ title: outcome.name, cell: (/** @type {string} */ path) => cell(outcome, path) })),
  ]);
}
