// The answer to "which roster and spares?".

import { el } from "../../dom.js";
import { hoursText } from "../../form/calendars.js";
import { weekPicture } from "../../form/week.js";
import { NOT_GIVEN, capitalised, number } from "../../format.js";
import { valueAt } from "../../json.js";
import { withoutDefaults } from "../../service/schema.js";
import { holdsWhile } from "../holds-while.js";
import { lossCharts } from "../losses.js";
import { differenceOf, differenceText, given, performance, provenance, textOf, titleOf, valueOf } from "../measures.js";
import { partsTable } from "../parts.js";
import { keyFigures, table } from "../table.js";
import { keyFiguresOf } from "./evaluation.js";

const COMPARED = ["cost.total", "availability", "mean_wait"];

export function planView(plan, context) {
  const { result, time_unit: unit } = plan;
  if (!result) {
    return { sentence: "No roster meets the targets.", detail: "Loosen a target, or allow more repairmen or spares." };
  }
  const plant = withoutDefaults("repairman/evaluate", plan.request);
  const use = () =>
    context.go.carry({ operation: "repairman/evaluate", request: plant, text: "The roster is in the form." });
  const numbers = namedNumbers(plan.choice, plant);
  const cost =
    valueOf(result, "cost.total") > 0 ? ` costs ${textOf(result, "cost.total")} per ${unit}` : " meets the targets";
  const proof = plan.proven_optimal
    ? "It is proven that no other choice is better."
    : "It is the best that the search found, and not proven to be the best.";
  const week = weekPicture(plant);
  return {
    sentence: `The best roster${cost}.`,
    detail: `With it, ${performance(result)}. ${proof}`,
    warnings: result.warnings,
    provenance: provenance([result]),
    plant,
    steps: [["Use this roster", use]],
    showsHours: true,
    body: [
      el(
        "div",
        { class: "stack tight" },
        el("h3", {}, "The roster"),
        keyFigures(numbers.map(([name, count]) => [name, number(count)])),
        week,
      ),
      holdsWhile(plan.holds_while, context),
      plan.alternatives.length > 0 && alternativesTable(plan, plant),
      keyFiguresOf(result),
      lossCharts(result),
      partsTable(result),
    ],
  };
}

/** Say what the number at a pointer counts: "Fitters, early", "Spare presses". */
function nameOf(pointer, plant) {
  const [, crew, period, group] = pointer.match(
    /^(?:\/crews\/(\d+))?(?:\/shifts\/periods\/(\d+))?(?:\/machines\/(\d+))?/,
  );
  if (group) return `Spares for ${plant.machines[group].name ?? `group ${Number(group) + 1}`}`;
  const people = capitalised(crew ? (plant.crews[crew].name ?? `crew ${Number(crew) + 1}`) : "repairmen");
  const shift = period && valueAt(plant, pointer.replace(/\/repairmen$/, ""));
  return shift ? `${people}, ${shift.name ?? hoursText(shift, plant.time_unit ?? "hour")}` : people;
}

/** List numbers by pointer as `[name, number, pointer]`. Shifts that share a name share their number, and are listed once. */
function namedNumbers(numbers, plant) {
  const entries = Object.entries(numbers).map(([pointer, count]) => [nameOf(pointer, plant), count, pointer]);
  const keyOf = ([name, , pointer]) => `${pointer.replace(/\/periods\/\d+/, "")} ${name}`;
  return [...Map.groupBy(entries, keyOf).values()].map(([first]) => first);
}

function alternativesTable({ alternatives, choice, result, time_unit: unit }, plant) {
  const step = ([name, count, pointer]) => el("div", { class: "step" }, `${name}: ${choice[pointer]} → ${count}`);
  const difference = (path) => ({
    title: titleOf(path, unit),
    cell: (one) => (one.difference ? differenceText(differenceOf(one, unit), path) : NOT_GIVEN),
  });
  const standing = (one) => (one.meets_targets ? "" : one.difference ? "Misses a target" : "Cannot do the work");
  const layout = [
    { title: "Change", cell: ({ changes }) => namedNumbers(changes, plant).map(step), isWords: true },
    ...given(COMPARED, [result]).map(difference),
    alternatives.some(standing) && { title: "Verdict", cell: standing, isWords: true },
  ];
  return table("One step away, and the difference that it makes", alternatives, layout.filter(Boolean));
}
