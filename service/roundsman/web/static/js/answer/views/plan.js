// The answer to "which roster and spares?", and to whatever else was left to the search.

import { el } from "../../dom.js";
import { hoursText } from "../../form/calendars.js";
import { trailText, trailTo } from "../../form/inputs.js";
import { valueText } from "../../form/numbers.js";
import { weekPicture } from "../../form/week.js";
import { NOT_GIVEN, capitalised } from "../../format.js";
import { present, valueAt } from "../../json.js";
import { holdsWhile } from "../holds-while.js";
import { differenceOf, differenceText, given, performance, provenance, textOf, titleOf, valueOf } from "../measures.js";
import { alongChart } from "../pictures/along.js";
import { linePictures } from "../pictures/line.js";
import { lossCharts } from "../pictures/losses.js";
import { sourcesTable } from "../pictures/sources.js";
import { stockChart, workshopTables } from "../pictures/workshop.js";
import { keyFigures, table } from "../table.js";
import { keyFiguresOf } from "./evaluation.js";

const COMPARED = ["cost.total", "availability", "mean_wait"];
const MOST_TILES = 12;
const MOST_CURVES = 4;

/** @type {Answer} */
export const NO_PLAN = {
  sentence: "No choice meets the targets.",
  detail: "Loosen a target, or allow more repairmen, spares or stock.",
};

/** @typedef {{name: string, value: any, pointer: string}} Choice */
/** @typedef {(values: Json) => Choice[]} Naming */

/**
 * Make the function that names a plan's values. Shifts that share a name share their number, and are listed once.
 * @type {(plant: Json, inputs: Input[]) => Naming}
 */
export function namingOf(plant, inputs) {
  /**
   * Say what the number at a pointer is: "Fitters, early", "Spares for presses".
   * @type {(pointer: string) => string}
   */
  function nameOf(pointer) {
    const [, group] = pointer.match(/^\/machines\/(\d+)\/spares$/) ?? [];
    if (group) return `Spares for ${plant.machines[group].name ?? `group ${Number(group) + 1}`}`;
    const [isPeople, crew, period] = pointer.match(/^(?:\/crews\/(\d+))?(\/shifts\/periods\/\d+)?\/repairmen$/) ?? [];
    if (!isPeople) return trailText(trailTo(pointer, inputs)) || pointer;
    const people = capitalised(crew ? (plant.crews[crew].name ?? `crew ${Number(crew) + 1}`) : "repairmen");
    const shift = period && valueAt(plant, pointer.replace(/\/repairmen$/, ""));
    return shift ? `${people}, ${shift.name ?? hoursText(shift, plant.time_unit ?? "hour")}` : people;
  }
  return (values) => {
    const choices = Object.entries(values).map(([pointer, value]) => ({ name: nameOf(pointer), value, pointer }));
    return [
      ...Map.groupBy(choices, ({ name, pointer }) => `${pointer.replace(/\/periods\/\d+/, "")} ${name}`).values(),
    ].map(([first]) => first);
  };
}

/** @type {(plan: Api["Plan"]) => string} */
export const proofOf = (plan) =>
  plan.proven_optimal
    ? "It is proven that no other choice is better."
    : "It is the best that the search found, and not proven to be the best.";

/** @type {View<Api["Plan"]>} */
export function planView(plan, context) {
  const [{ result, request: plant, choice, time_unit: unit }, { inquiry, request, inputs, go }] = [plan, context];
  if (!result || !plant || !choice) return NO_PLAN;
  const named = namingOf(plant, inputs);
  const choices = named(choice);
  const noun = request?.vary ? "choice" : "roster";
  const costs = present([
    request?.minimize === "cost_per_unit" && `${textOf(result, "cost_per_unit")} for each unit made`,
    valueOf(result, "annual.cost.total") && `${textOf(result, "annual.cost.total")} a year`,
    valueOf(result, "cost.total") && `${textOf(result, "cost.total")} per ${unit}`,
  ]);
  return {
    sentence: `The best ${noun} ${costs.length ? `costs ${costs[0]}` : "meets the targets"}.`,
    detail: `With it, ${performance(result)}. ${proofOf(plan)}`,
    warnings: result.warnings,
    provenance: provenance([result]),
    steps: request
      ? [
          [`Use this ${noun}`, () => go.use(inquiry, choice, `The best ${noun} is now your plant's.`)],
          ["Make it a budget", () => go.ask("repairman/budget")],
          ["What if…", () => go.whatIf(inquiry, { advised: choice })],
        ]
      : [],
    showsHours: true,
    body: [
      el(
        "div",
        { class: "stack tight" },
        choices.length > MOST_TILES
          ? table(`The ${noun}`, choices, [
              { title: "Number", cell: ({ name }) => name, isWords: true },
              { title: "Best", cell: ({ value }) => valueText(value) },
            ])
          : [el("h3", {}, `The ${noun}`), keyFigures(choices.map(({ name, value }) => [name, valueText(value)]))],
        weekPicture(plant),
      ),
      holdsWhile(plan.holds_while, context),
      costCurves(plan, named),
      alternativesTable(plan, named, COMPARED),
      keyFiguresOf(result),
      linePictures(result, plant),
      lossCharts(result),
      stockChart(result, plant),
      sourcesTable(result),
      workshopTables(result),
    ],
  };
}

/**
 * Chart what the neighbouring values of a few varied numbers would cost more.
 * @type {(plan: Api["Plan"], named: Naming) => Child}
 */
function costCurves({ alternatives, choice, time_unit: unit }, named) {
  const varied = named(choice ?? {}).filter(
    ({ pointer, value }) => typeof value === "number" && !/\/(repairmen|spares)$/.test(pointer),
  );
  const best = { measures: { cost: { total: 0 } }, time_unit: unit };
  const curves = varied.map(({ name, pointer, value }) => {
    const neighbours = alternatives.filter(
      ({ changes, difference }) => difference && pointer in changes && named(changes).length === 1,
    );
    const points = neighbours.map((one) => ({
      value: /** @type {number} */ (one.changes[pointer]),
      reading: differenceOf(one, unit),
    }));
    const y = { title: `Cost above the best, per ${unit}` };
    return (
      points.length > 0 &&
      alongChart(
        `Cost along “${name}”`,
        name,
        "cost.total",
        [{ points: [...points, { value, reading: best, isBest: true }] }],
        y,
      )
    );
  });
  return varied.length <= MOST_CURVES && curves;
}

/** @type {(plan: Api["Plan"], named: Naming, paths: string[], most?: number) => Child} */
export function alternativesTable({ alternatives, choice, result, time_unit: unit }, named, paths, most = Infinity) {
  /** @type {(one: Api["Alternative"]) => string} */
  const standing = (one) => (one.meets_targets ? "" : one.difference ? "Misses a target" : "Cannot do the work");
  /** @type {(choice: Choice) => Child} */
  const step = ({ name, value, pointer }) =>
    el("div", { class: "step" }, `${name}: ${valueText(choice?.[pointer])} → ${valueText(value)}`);
  /** @type {(path: string) => Column<Api["Alternative"]>} */
  const difference = (path) => ({
    title: titleOf(path, unit),
    cell: (one) => (one.difference ? differenceText(differenceOf(one, unit), path) : NOT_GIVEN),
  });
  const shown = alternatives.slice(0, most);
  return (
    shown.length > 0 &&
    table("One step away, and the difference that it makes", shown, [
      { title: "Change", cell: ({ changes }) => named(changes).map(step), isWords: true },
      ...given(paths, present([result])).map(difference),
      shown.some(standing) && { title: "Verdict", cell: standing, isWords: true },
    ])
  );
}
