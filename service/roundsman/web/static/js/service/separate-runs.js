// What-ifs on a replay or a forecast. The service's `compare` takes neither, so the page asks for each plant by
// itself, and puts the answers together in the shape of a comparison.

import { isObject, withChanges } from "../json.js";

/** Whether an operation is the page's own, such as `queue/replay/compare`. */
export const isSeparate = (operation) => operation.split("/").length > 2;

/** Give the operation and the request of one what-if, or with index -1 those of the base. */
export const partOf = (operation, { base, scenarios }, index) => ({
  operation: operation.replace(/\/compare$/, ""),
  request: withChanges(base, scenarios[index]?.set ?? {}),
});

export const faultOfPart = (fault, index) => ({
  ...fault,
  pointer: `${index < 0 ? "/base" : `/scenarios/${index}/set`}${fault.pointer}`,
});

/** A forecast is an evaluation already. A ledger's totals give some of an evaluation's figures, exactly. */
function evaluationOf(result) {
  if (!result.ledger) return result;
  const { breakdowns, total_wait, total_repair_time, max_queue_length, utilization, response_share, cost } =
    result.totals;
  const means = { mean_wait: total_wait / breakdowns, mean_downtime: (total_wait + total_repair_time) / breakdowns };
  const measures = { ...means, total_wait, max_queue_length, utilization, response_share, cost };
  return { method: "replay", time_unit: result.time_unit, warnings: result.warnings, measures, margins: null };
}

/** Apply `combine` to the figures that two trees of measures share. Lists of parts are left out. */
function paired(one, other, combine) {
  if (typeof one === "number" && typeof other === "number") return combine(one, other);
  if (!isObject(one) || !isObject(other)) return null;
  return Object.fromEntries(Object.keys(one).map((key) => [key, paired(one[key], other[key], combine)]));
}

/** `results` are those of the base and of each what-if. A difference's margin takes the runs as independent. */
export function comparisonOf(request, results) {
  const [base, ...others] = results.map(evaluationOf);
  const outcome = (result, index) => ({
    name: request.scenarios[index].name,
    result,
    difference: paired(result.measures, base.measures, (after, before) => after - before),
    difference_margins: paired(result.margins, base.margins, Math.hypot),
  });
  return { time_unit: base.time_unit, warnings: [], base, scenarios: others.map(outcome), isUnpaired: true };
}
