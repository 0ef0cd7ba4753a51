// Say in words how far the inputs may be off before the advice changes.

import { bullets, el, linkButton } from "../dom.js";
import { number } from "../format.js";
import { present } from "../json.js";

/** The factors within which the service looks. */
const [LEAST, MOST] = [0.25, 4];

/** @type {(value: number) => string} */
const rounded = (value) => number(Number(value.toPrecision(3)));

/**
 * Write a factor as a change: "20% lower", or "2.5 times as high".
 * @type {(factor: number, words: string[]) => string}
 */
function change(factor, [less, more, as]) {
  if (factor >= 2) return `${number(Number(factor.toPrecision(2)))} times as ${as}`;
  const percent = Math.abs(100 * (factor - 1));
  return `${percent < 1 ? percent.toFixed(1) : Math.floor(percent + 1e-9)}% ${factor < 1 ? less : more}`;
}

/** @type {(factors: Api["FactorRange"], words: string[]) => string} */
function range({ low, high }, words) {
  const [from, to] = [change(low ?? LEAST, words), change(high ?? MOST, words)];
  return `from ${from}${low === null ? " (the furthest tried)" : ""} to ${to}${high === null ? " (the furthest tried)" : ""}`;
}

/** @type {(factors: Api["FactorRange"], request: Json | null, unit: string) => string | null} */
function downtimeLine(factors, request, unit) {
  const parts = request?.machines ?? request?.classes ?? request?.stations ?? [];
  const hasOwnCosts = [...parts, ...(request?.lines ?? [])].some(
    (part) => part.downtime_cost > 0 || part.lost_output_cost > 0,
  );
  if (request && !request.downtime_cost && !hasOwnCosts) return null;
  const text = `Downtime may cost ${range(factors, ["less", "more", "much"])}`;
  if (!request || hasOwnCosts) return `${text}.`;
  const [low, high] = [factors.low ?? LEAST, factors.high ?? MOST].map((factor) =>
    rounded(factor * request.downtime_cost),
  );
  return `${text}: ${low} to ${high} per ${unit} for one machine.`;
}

/**
 * `others` is what else is to be said of how sure the answer is.
 * @type {(holds: Maybe<Api["HoldsWhile"]>, context: ViewContext, others?: Child) => Child}
 */
export function holdsWhile(holds, { request, go }, others) {
  if (!holds && !others) return null;
  const lines = present([
    holds && downtimeLine(holds.downtime_cost, request, request?.time_unit ?? "hour"),
    holds?.breakdown_rate &&
      `Breakdowns may be ${range(holds.breakdown_rate, ["rarer", "more frequent", "frequent"])}.`,
    holds?.repair_time && `Repairs may be ${range(holds.repair_time, ["shorter", "longer", "long"])}.`,
  ]);
  const canFindMore = holds && !holds.breakdown_rate && request && !request.sensitivity;
  return el(
    "div",
    { class: "holds" },
    el("h3", {}, "How sure is this?"),
    others,
    lines.length > 0 && [
      el("p", {}, "The advice stays the same if one kind of input is off, within these limits."),
      bullets(lines),
    ],
    canFindMore &&
      linkButton("Find how far breakdowns and repair times may be off", () => go.amend({ sensitivity: true })),
  );
}
