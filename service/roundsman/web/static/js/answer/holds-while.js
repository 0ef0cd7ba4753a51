// Say in words how far the inputs may be off before the advice changes.

import { el, linkButton } from "../dom.js";
import { number } from "../format.js";

/** The factors within which the service looks. */
const [LEAST, MOST] = [0.25, 4];

const rounded = (value) => number(Number(value.toPrecision(3)));

/** Write a factor as a change: "20% lower", or "2.5 times as high". */
function change(factor, [less, more, as]) {
  if (factor >= 2) return `${number(Number(factor.toPrecision(2)))} times as ${as}`;
  const percent = Math.abs(100 * (factor - 1));
  return `${percent < 1 ? percent.toFixed(1) : Math.floor(percent + 1e-9)}% ${factor < 1 ? less : more}`;
}

function range({ low, high }, words) {
  const [from, to] = [change(low ?? LEAST, words), change(high ?? MOST, words)];
  return `from ${from}${low === null ? " (the furthest tried)" : ""} to ${to}${high === null ? " (the furthest tried)" : ""}`;
}

function downtimeLine(factors, request, unit) {
  const parts = request?.machines ?? request?.classes ?? request?.stations ?? [];
  const hasOwnCosts = parts.some((part) => part.downtime_cost > 0);
  if (request && !request.downtime_cost && !hasOwnCosts) return null;
  const text = `Downtime may cost ${range(factors, ["less", "more", "much"])}`;
  if (!request || hasOwnCosts) return `${text}.`;
  const [low, high] = [factors.low ?? LEAST, factors.high ?? MOST].map((factor) =>
    rounded(factor * request.downtime_cost),
  );
  return `${text}: ${low} to ${high} per ${unit} for one machine.`;
}

export function holdsWhile(holds, { request, go }) {
  if (!holds) return null;
  const lines = [
    downtimeLine(holds.downtime_cost, request, request?.time_unit ?? "hour"),
    holds.breakdown_rate && `Breakdowns may be ${range(holds.breakdown_rate, ["rarer", "more frequent", "frequent"])}.`,
    holds.repair_time && `Repairs may be ${range(holds.repair_time, ["shorter", "longer", "long"])}.`,
  ].filter(Boolean);
  const canFindMore = !holds.breakdown_rate && request && !request.sensitivity;
  return el(
    "div",
    { class: "holds" },
    el("h3", {}, "How sure is this?"),
    lines.length > 0 && [
      el("p", {}, "The advice stays the same if one kind of input is off, within these limits."),
      el(
        "ul",
        {},
        lines.map((line) => el("li", {}, line)),
      ),
    ],
    canFindMore &&
      linkButton("Find how far breakdowns and repair times may be off", () => go.amend({ sensitivity: true })),
  );
}
