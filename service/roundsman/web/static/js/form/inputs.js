// A request in the form's own words. An input is `{pointer, label, text, absent, inputs}`: `text` is its value,
// or null if none is set, and `absent` is what none means. One without text may hold further `inputs`. A section
// has no pointer. A list has a `title` in place of a label, since its items, which have `isItem`, name themselves.

import { el } from "../dom.js";
import { isSame } from "../json.js";

const MOST_ITEMS_SHOWN = 100;

export const isSet = (input) =>
  !input.isLeftOut && (Boolean(input.text || input.isItem) || (input.inputs ?? []).some(isSet));

/** Lift the inputs of sections, and of parts without a label, to the level that holds them. */
export const lifted = (inputs) =>
  inputs.flatMap((input) => (input.pointer && input.label ? input : lifted(input.inputs ?? [])));

/** Say what is set. An item's name is left to its label. With `onLines`, each item starts a line. */
export function summaryOf(inputs, onLines = false) {
  const phrase = ({ label, shortLabel, text, inputs: parts, needsNoLabel }) => {
    if (text) return needsNoLabel ? text : `${shortLabel ?? label}: ${text}`;
    const inner = summaryOf(parts);
    return inner ? `${label} (${inner})` : label;
  };
  const set = lifted(inputs).filter((input) => isSet(input) && !input.isTitle);
  return set.map((input, index) => (index === 0 ? "" : onLines && input.isItem ? "\n" : "; ") + phrase(input)).join("");
}

/** List every input that has a pointer, each with the `trail` of labels that leads to it. */
export function withTrails(inputs, trail = []) {
  return lifted(inputs).flatMap((input) => [
    { ...input, trail: [...trail, input.label] },
    ...withTrails(input.inputs ?? [], [...trail, input.label]),
  ]);
}

/** Give the labels that lead to the input at `pointer`, or else to the nearest one that holds it. */
export function trailTo(pointer, inputs) {
  for (const input of inputs) {
    if (input.pointer && !`${pointer}/`.startsWith(`${input.pointer}/`)) continue;
    const own = input.pointer && input.label ? [input.label] : [];
    const trail = [...own, ...trailTo(pointer, input.inputs ?? [])];
    if (trail.length) return trail;
    if (pointer === input.pointer && input.title) return [input.title];
  }
  return [];
}

export const trailText = (trail) => trail.join(" › ");

/** Say what differs between two lists of inputs, a line for each change. */
export function differences(before, after, trail = []) {
  const [olds, news] = [lifted(before), lifted(after)];
  const listOf = ({ pointer }) => pointer.split("/").at(-2);
  const sizeOf = (inputs, list) => inputs.filter((input) => input.isItem && listOf(input) === list).length;
  const lists = new Set([...olds, ...news].filter(({ isItem }) => isItem).map(listOf));
  const resized = new Set([...lists].filter((list) => sizeOf(olds, list) !== sizeOf(news, list)));
  // Items pair off by place. Where one was added or removed, places have shifted, so they pair off by name.
  const keyOf = (input) => {
    const last = input.pointer.split("/").at(-1);
    if (!input.isItem) return `${last} ${input.label}`;
    return `${listOf(input)} ${resized.has(listOf(input)) ? input.label : last}`;
  };
  const unpaired = Map.groupBy(olds, keyOf);
  const changed = news.flatMap((input) => difference(unpaired.get(keyOf(input))?.shift(), input, trail));
  return [...changed, ...[...unpaired.values()].flat().flatMap((old) => difference(old, null, trail))];
}

function difference(old, input, trail) {
  if (old?.isItem && input?.isItem && isSame(old.value, input.value)) return [];
  const path = [...trail, (input ?? old).label];
  const name = trailText(path);
  if (old?.text || input?.text) {
    const [from, to] = [old, input].map((side) => side?.text ?? (side?.absent || "none"));
    return from === to ? [] : `${name}: ${from} → ${to}`;
  }
  if (!input) return isSet(old) ? `${name}: removed` : [];
  if (!old) return isSet(input) ? `${name}: added (${summaryOf(input.inputs)})` : [];
  return differences(old.inputs ?? [], input.inputs ?? [], path);
}

/** Set out every input that is set, section by section. */
export function inputsReport(sections) {
  const block = (section) => el("div", {}, el("h4", {}, section.label), lines(section.inputs));
  return el(
    "div",
    { class: "inputs" },
    sections.filter(isSet).map((section) => block(section.inputs ? section : { inputs: [section] })),
  );
}

/** Single values share a line. Each item, and each part that holds others, gets one of its own. */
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
