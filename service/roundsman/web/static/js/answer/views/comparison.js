// The answer to "what if?": the plant as it is and each what-if, side by side.

import { el } from "../../dom.js";
import { BASE_NAME, scenarioName } from "../../form/scenarios.js";
import { duration, figure } from "../../format.js";
import { COLORS, chart, wrappedTicks } from "../chart.js";
import { costChart } from "../costs.js";
import {
  differenceOf,
  differenceText,
  given,
  marginOf,
  performance,
  provenance,
  textOf,
  titleOf,
  valueOf,
} from "../measures.js";
import { measureAxis, series } from "../parts.js";
import { table } from "../table.js";

const COMPARED = [
  ...["cost.total", "cost.labor", "cost.downtime", "cost.spares", "cost.materials", "availability", "throughput"],
  ...[
    "mean_wait",
    "total_wait",
    "mean_downtime",
    "response_share",
    "machines_down",
    "max_queue_length",
    "utilization",
    "travel_share",
  ],
];

export function comparisonView({ base, scenarios, time_unit: unit, isUnpaired }, { request, draft, question }) {
  const changes = draft ? question.changes(draft) : [];
  const whatIfs = scenarios.map((outcome, index) => ({
    name: scenarioName(outcome, index),
    result: outcome.result,
    difference: differenceOf(outcome, unit),
    changes: changes[index],
  }));
  const results = [base, ...whatIfs.map(({ result }) => result)];
  const names = [BASE_NAME, ...whatIfs.map(({ name }) => name)];
  const path = results.every((result) => valueOf(result, "cost.total") > 0) ? "cost.total" : "mean_wait";
  const [best] = whatIfs.toSorted((a, b) => valueOf(a.difference, path) - valueOf(b.difference, path));
  const x = { ...wrappedTicks(names), range: [0.4, names.length + 0.6] };
  const waits = { ...series(results, "mean_wait", names), type: "bar", width: 0.5, marker: { color: COLORS.main } };
  return {
    sentence: verdict(best, path, whatIfs.length > 1),
    detail: `With “${best.name}”, ${performance(best.result)}. As it is, ${performance(base)}.`,
    warnings: results.flatMap((result, index) =>
      result.warnings.map((warning) => ({ ...warning, about: names[index] })),
    ),
    provenance: method(results, isUnpaired),
    plant: request?.base,
    body: [
      sideBySide(base, whatIfs, Boolean(draft)),
      path === "cost.total" && costChart("Cost, side by side", results, { x, chosen: -1 }),
      chart("Mean wait, side by side", [waits], {
        x,
        y: { ...measureAxis(results, "mean_wait"), rangemode: "tozero" },
        height: 250,
      }),
    ],
  };
}

function verdict({ name, difference }, path, isOneOfSeveral) {
  const [change, margin, unit] = [valueOf(difference, path), marginOf(difference, path), difference.time_unit];
  const isCost = path === "cost.total";
  const subject = `“${name}”${isOneOfSeveral ? ", the best of the what-ifs," : ""}`;
  if (change === null) return `${subject} cannot be compared, since no breakdown happened.`;
  if (Math.abs(change) <= margin + 1e-12) {
    const size = margin
      ? `clear difference to the ${isCost ? "cost" : "wait"}: ${differenceText(difference, path)}`
      : `difference to the ${isCost ? "cost" : "wait"}`;
    return `${subject} makes no ${size}${margin && isCost ? ` per ${unit}` : ""}.`;
  }
  if (isCost)
    return `${subject} costs ${figure(Math.abs(change), margin)} ${change < 0 ? "less" : "more"} per ${unit} than the plant as it is.`;
  return `${subject} makes the mean wait ${duration(Math.abs(change), margin, unit)} ${change < 0 ? "shorter" : "longer"}.`;
}

function method(results, isUnpaired) {
  if (results[0].method === "replay") return "Replays are exact: nothing in them is random.";
  if (isUnpaired)
    return `${provenance(results, "runs from the plant's present state")} A difference's margin takes the runs as independent.`;
  const arePaired = results.filter((result) => result.method === "simulation").length > 1;
  return (
    provenance(results) +
    (arePaired ? " The plants share their random numbers, so a difference is known better than either figure." : "")
  );
}

/** A row for what was changed, and one for each figure. A what-if's cell has its difference below the figure. */
function sideBySide(base, whatIfs, hasChanges) {
  const CHANGES = "changes";
  const paths = given(COMPARED, [base, ...whatIfs.map(({ result }) => result)]);
  const cell = ({ result, difference, changes }, path) => {
    if (path === CHANGES)
      return el(
        "ul",
        { class: "changed" },
        (changes.length ? changes : ["Nothing"]).map((line) => el("li", {}, line)),
      );
    return [textOf(result, path), el("small", { class: "difference" }, differenceText(difference, path))];
  };
  return table("Side by side", hasChanges ? [CHANGES, ...paths] : paths, [
    {
      title: "Figure",
      cell: (path) => (path === CHANGES ? "What was changed" : titleOf(path, base.time_unit)),
      isWords: true,
    },
    { title: BASE_NAME, cell: (path) => (path === CHANGES ? "" : textOf(base, path)) },
    ...whatIfs.map((whatIf) => ({ title: whatIf.name, cell: (path) => cell(whatIf, path) })),
  ]);
}
