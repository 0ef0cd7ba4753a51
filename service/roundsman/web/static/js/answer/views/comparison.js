// The answer to "what if?": the plant as it is and each what-if, side by side, and figures along a varied number.

import { trailText, trailTo } from "../../form/inputs.js";
import { valueText } from "../../form/numbers.js";
import { BASE_NAME, whatIfName } from "../../form/trying/what-ifs.js";
import { present } from "../../json.js";
import { QUESTIONS } from "../../plants/questions.js";
import {
  COST_ITEMS,
  columns,
  differenceOf,
  differenceText,
  partsAt,
  performance,
  provenance,
  valueOf,
} from "../measures.js";
import { alongChart } from "../pictures/along.js";
import { COLORS, chart, wrappedTicks } from "../pictures/chart.js";
import { costChart } from "../pictures/costs.js";
import { measureAxis, series } from "../pictures/sources.js";
import { judged, sideBySide } from "../side-by-side.js";
import { table } from "../table.js";

const COMPARED = [
  ...["annual.cost.total", "cost.total", ...Object.keys(COST_ITEMS), "headcount", "availability", "throughput"],
  ...["mean_wait", "mean_downtime", "response_share", "machines_down", "utilization", "travel_share"],
];

/** @typedef {import("../side-by-side.js").Outcome & {result: Evaluation, set?: Maybe<Json>}} Outcome */

/** @type {View<Comparison>} */
export function comparisonView({ base, scenarios, time_unit: unit }, { inquiry, request, place, inputs, go }) {
  const changes = place && QUESTIONS[inquiry.operation].changes?.(place);
  /** @type {(pointer: string) => string} */
  const labelOf = (pointer) => trailText(trailTo(`/base${pointer}`, inputs)) || pointer;
  /** @type {Outcome[]} */
  const outcomes = scenarios.map((outcome, index) => ({
    name: outcome.set
      ? Object.entries(outcome.set)
          .map(([pointer, value]) => `${labelOf(pointer)}: ${valueText(value)}`)
          .join(", ")
      : whatIfName(outcome, index),
    result: outcome.result,
    difference: differenceOf(outcome, unit),
    changes: changes?.[index],
    set: outcome.set,
  }));
  const pricesDowntime = Boolean(valueOf(base, "cost.downtime") || valueOf(base, "cost.backlog"));
  const service = valueOf(base, "availability") === null ? "mean_wait" : "availability";
  const yardstick = {
    cost: "cost.total",
    span: `per ${unit}`,
    service,
    pricesDowntime,
    pricesPeople: Boolean(valueOf(base, "cost.labor")),
  };
  const { best, sentence, warnings } = judged(outcomes, yardstick);
  const results = [base, ...outcomes.map(({ result }) => result)];
  const names = [BASE_NAME, ...outcomes.map(({ name }) => name)];
  const arePaired = results.filter((result) => result.method === "simulation").length > 1;
  const [varied, listed] = [outcomes.filter(({ set }) => set), outcomes.filter(({ set }) => !set)];
  const year =
    pricesDowntime &&
    valueOf(best.difference, "annual.cost.total") &&
    ` The difference in a year is ${differenceText(best.difference, "annual.cost.total")}.`;
  return {
    sentence,
    detail: `With “${best.name}”, ${performance(best.result)}. As it is, ${performance(base)}.${year || ""}`,
    warnings: [
      ...warnings,
      ...results.flatMap((result, index) => result.warnings.map((warning) => ({ ...warning, about: names[index] }))),
    ],
    provenance:
      provenance(results) +
      (arePaired ? " The plants share their random numbers, so a difference is known better than either figure." : ""),
    steps: [request && ["Another what-if", () => go.whatIf(inquiry)]],
    body: [
      listed.length > 0 && listedPart(base, listed, pricesDowntime),
      varied.length > 0 && variedPart(varied, best, pricesDowntime ? "cost.total" : service, labelOf),
    ],
  };
}

/** @type {(base: Evaluation, outcomes: Outcome[], hasCosts: boolean) => Child} */
function listedPart(base, outcomes, hasCosts) {
  const results = [base, ...outcomes.map(({ result }) => result)];
  const names = [BASE_NAME, ...outcomes.map(({ name }) => name)];
  const x = { ...wrappedTicks(names), range: [0.4, names.length + 0.6] };
  const waits = { ...series(results, "mean_wait", names), type: "bar", width: 0.5, marker: { color: COLORS.main } };
  return [
    sideBySide(base, outcomes, COMPARED),
    hasCosts && costChart("Cost, side by side", results, { x, chosen: -1 }),
    chart("Mean wait, side by side", [waits], {
      x,
      y: { ...measureAxis(results, "mean_wait"), rangemode: "tozero" },
      height: 250,
    }),
  ];
}

/**
 * Chart `path` along the last of the varied numbers, with a curve for each combination of the others.
 * @type {(outcomes: Outcome[], best: unknown, path: string, labelOf: (pointer: string) => string) => Child}
 */
function variedPart(outcomes, best, path, labelOf) {
  const pointers = Object.keys(outcomes[0].set ?? {});
  const [along] = pointers.slice(-1);
  const isNumeric = outcomes.every(({ set }) => typeof set?.[along] === "number");
  const families = Map.groupBy(outcomes, ({ set }) =>
    pointers
      .slice(0, -1)
      .map((pointer) => `${labelOf(pointer)}: ${valueText(set?.[pointer])}`)
      .join(", "),
  );
  /**
   * The family of the best comes first, since only a few are drawn.
   * @type {(readingOf: (outcome: Outcome) => Reading) => Parameters<typeof alongChart>[3]}
   */
  const curves = (readingOf) =>
    [...families]
      .map(([name, family]) => ({
        name,
        points: family.map((one) => ({ value: one.set?.[along], reading: readingOf(one), isBest: one === best })),
      }))
      .sort((a, b) => Number(b.points.some(({ isBest }) => isBest)) - Number(a.points.some(({ isBest }) => isBest)));
  const [, part] = along.match(/^\/parts\/(\d+)\/stock$/) ?? [];
  const title = { "cost.total": "Cost", availability: "Availability", mean_wait: "Mean wait" }[path];
  /** @type {Column<Outcome>[]} */
  const layout = [
    ...pointers.map((pointer) => ({
      title: labelOf(pointer),
      cell: (/** @type {Outcome} */ { set }) => valueText(set?.[pointer]),
    })),
    ...columns(
      ["annual.cost.total", "cost.total", "availability", "throughput", "mean_wait"],
      outcomes,
      outcomes[0].result.time_unit,
      ({ result }) => result,
    ),
    { title: `${title}, against the plant as it is`, cell: ({ difference }) => differenceText(difference, path) },
  ];
  return present([
    isNumeric &&
      alongChart(
        `${title} along the values tried`,
        labelOf(along),
        path,
        curves(({ result }) => result),
      ),
    part &&
      alongChart(
        "Stock against fill rate",
        labelOf(along),
        "fill_rate",
        curves(({ result }) => partsAt(result, "parts", "Part")[Number(part)]),
      ),
    table("The values tried", outcomes, layout, (outcome) => outcome === best),
  ]);
}
