// Numbers that take several values: those that a plan leaves to the search, and those that a comparison steps through.

import { isWithin, matchesOf } from "../../json.js";
import { typed } from "../fields.js";
import { parseValues, valuesText } from "../numbers.js";
import { targetedRows } from "./targeted.js";

/** What says how to compute, or what to aim for, is no choice about the plant. */
const NO_CHOICE = /^\/(simulation|tolerance|weeks_per_year)|\/(targets|(min|max)_(repairmen|spares)|\(today\))(\/|$)/;

/**
 * The rows of `vary`, which pick among the numbers of `plantField`.
 * @type {(title: string, plantField: Field) => Field}
 */
export const varied = (title, plantField) =>
  targetedRows({
    key: "vary",
    title,
    noun: "number",
    label: "Number",
    value: typed("value", "Values to try", {
      parse: parseValues,
      write: valuesText,
      example: () => "0 to 6, or 0 to 3000 by 250, or 80, 120, 160",
      wide: true,
    }),
    plantField,
    canPick: ({ isNumber, pointer }) => isNumber && !NO_CHOICE.test(pointer),
  });

/**
 * A number that is varied need not be filled in as well. Leave out the faults that say that it must.
 * @type {(faults: Fault[], place: Place, vary: Maybe<Json>) => Fault[]}
 */
export function withoutVaried(faults, { plant, at }, vary) {
  const pointers = Object.keys(vary ?? {})
    .filter((pointer) => pointer.startsWith("/"))
    .flatMap((pointer) => matchesOf(plant, pointer));
  return faults.filter(
    ({ pointer, code }) => code !== "missing" || !pointers.some((one) => isWithin(pointer, at + one)),
  );
}
