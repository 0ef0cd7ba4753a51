// A request in the form's own words: summaries, the labels that lead to a field, differences, and the report.

import { el } from "../dom.js";
import { ID } from "../draft/identity.js";
import { isSame, isWithin } from "../json.js";

const MOST_ITEMS_SHOWN = 100;

/** @type {(input: Input) => boolean} */
export const isSet = (input) =>
  !input.isLeftOut && (Boolean(input.text || input.item) || (input.inputs ?? []).some(isSet));

/** @typedef {Input & {pointer: string, label: string}} Labelled */

/**
 * Lift the inputs of sections, and of parts without a label, to the level that holds them.
 * @type {(inputs?: Input[]) => Labelled[]}
 */
export const lifted = (inputs = []) =>
  inputs.flatMap((input) => (input.pointer && input.label ? /** @type {Labelled} */ (input) : lifted(input.inputs)));

/**
 * Say what is set. An item's name is left to its label. With `onLines`, each item starts a line.
 * @type {(inputs?: Input[], onLines?: boolean) => string}
 */
export function summaryOf(inputs, onLines = false) {
  /** @type {(input: Labelled) => string} */
  const phrase = ({ label, shortLabel, text, inputs: parts, needsNoLabel }) => {
    if (text) return needsNoLabel ? text : `${shortLabel ?? label}: ${text}`;
    const inner = summaryOf(parts);
    return inner ? `${label} (${inner})` : label;
  };
  const set = lifted(inputs).filter((input) => isSet(input) && !input.isTitle);
  const phrases = set
    .slice(0, MOST_ITEMS_SHOWN)
    .map((input, index) => (index === 0 ? "" : onLines && input.item ? "\n" : "; ") + phrase(input));
  return phrases.join("") + (set.length > MOST_ITEMS_SHOWN ? `; and ${set.length - MOST_ITEMS_SHOWN} more` : "");
}

/**
 * List every input that has a pointer, each with the `trail` of labels that leads to it.
 * @type {(inputs?: Input[], trail?: string[]) => (Labelled & {trail: string[]})[]}
 */
export function withTrails(inputs, trail = []) {
  return lifted(inputs).flatMap((input) => [
    { ...input, trail: [...trail, input.label] },
    ...withTrails(input.inputs, [...trail, input.label]),
  ]);
}

/**
 * Give the labels that lead to the input at `pointer`, or else to the nearest one that holds it.
 * @type {(pointer: string, inputs?: Input[]) => string[]}
 */
export function trailTo(pointer, inputs = []) {
  for (const input of inputs) {
    if (input.pointer && !isWithin(pointer, input.pointer)) continue;
    const own = input.pointer && input.label ? [input.label] : [];
    const trail = [...own, ...trailTo(pointer, input.inputs)];
    if (trail.length) return trail;
    if (pointer === input.pointer && input.title) return [input.title];
  }
  return [];
}

/** @type {(trail: string[]) => string} */
export const trailText = (trail) => trail.join(" › ");

/**
 * Say what differs between the inputs of two drafts of one plant, a line for each change.
 * @type {(before?: Input[], after?: Input[], trail?: string[]) => string[]}
 */
export function differences(before, after, trail = []) {
  /** @type {(input: Labelled) => string} */
  const keyOf = ({ item, pointer, label }) => item?.[ID] ?? `${pointer.split("/").at(-1)} ${label}`;
  const [olds, news] = [lifted(before), lifted(after)];
  const unpaired = Map.groupBy(olds, keyOf);
  const changed = news.flatMap((input) => difference(unpaired.get(keyOf(input))?.shift(), input, trail));
  const removed = [...unpaired.values()].flat().flatMap((old) => difference(old, undefined, trail));
  /** @type {(inputs: Labelled[], others: Labelled[]) => Labelled[]} */
  const shared = (inputs, others) => {
    const keys = new Set(others.map(keyOf));
    return inputs.filter((input) => input.item && keys.has(keyOf(input)));
  };
  const order = shared(news, olds);
  const isReordered = !isSame(order.map(keyOf), shared(olds, news).map(keyOf));
  const moved = isReordered
    ? [`${trailText([...trail, "New order"])}: ${order.map(({ label }) => label).join(", ")}`]
    : [];
  return [...changed, ...removed, ...moved];
}

/** @type {(old: Labelled | undefined, input: Labelled | undefined, trail: string[]) => string | string[]} */
function difference(old, input, trail) {
  if (old?.item && isSame(old.item, input?.item)) return [];
  const path = [...trail, input?.label ?? old?.label ?? ""];
  const name = trailText(path);
  if (old?.text || input?.text) {
    const [from, to] = [old, input].map((side) => side?.text ?? (side?.absent || "none"));
    return from === to ? [] : `${name}: ${from} → ${to}`;
  }
  if (!input) return old && isSet(old) ? `${name}: removed` : [];
  if (!old) return isSet(input) ? `${name}: added (${summaryOf(input.inputs)})` : [];
  return differences(old.inputs, input.inputs, path);
}

/** Set out every input that is set, section by section. @type {(sections: Input[]) => HTMLElement} */
export function inputsReport(sections) {
  const blocks = sections
    .filter(isSet)
    .map((one) => el("div", {}, el("h4", {}, one.inputs && one.label), lines(one.inputs ?? [one])));
  return el("div", { class: "inputs" }, blocks);
}

/**
 * Single values share a line. Each item, and each part that holds others, gets one of its own.
 * @type {(inputs?: Input[], heading?: string) => Child}
 */
function lines(inputs, heading) {
  const set = lifted(inputs).filter(isSet);
  const [values, parts] = [set.filter(({ text }) => text), set.filter(({ text }) => !text)];
  const rest = parts.length - MOST_ITEMS_SHOWN;
  return [
    (heading || values.length > 0) && el("p", {}, heading && el("strong", {}, `${heading}. `), summaryOf(values)),
    parts.length > 0 &&
      el(
        "ul",
        {},
        parts.slice(0, MOST_ITEMS_SHOWN).map((part) => el("li", {}, lines(part.inputs, part.label))),
        rest > 0 && el("li", {}, `And ${rest.toLocaleString("en")} more, which a saved file holds.`),
      ),
  ];
}
