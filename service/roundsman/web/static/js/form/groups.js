// Fields that hold other fields: sections, nested objects and parts that can be switched on.

import { el } from "../dom.js";
import { isObject, joined } from "../json.js";
import { checkbox } from "./fields.js";
import { summaryOf } from "./inputs.js";

/** The key under which an object of a draft holds the fields that the form cannot show. */
export const KEPT = "(kept)";

export const coversOf = (fields) => fields.flatMap((field) => field.covers);
export const drawAll = (fields, owner, at, form) => fields.map((field) => field.draw(owner, at, form));
export const describeAll = (fields, owner, at, unit) => fields.flatMap((field) => field.describe(owner, at, unit));
export const readAll = (fields, owner, at, faults) => joined(...fields.map((field) => field.read(owner, at, faults)));

/** Read a whole object: its fields, and what it holds beyond them. */
export function readObject(fields, owner, at, faults) {
  if (!isObject(owner)) throw new TypeError(`\`${at}\` must be an object.`);
  return joined(owner[KEPT] ?? {}, readAll(fields, owner, at, faults));
}

/** Say what the object or list at `key` covers. */
export const coversWithin = (key, label, fields) => [
  { path: key, label },
  ...coversOf(fields).map((cover) => ({ ...cover, path: `${key}.${cover.path}` })),
];

export const grid = (...children) => el("div", { class: "grid" }, children);

/** Something to look at or to press, which is no part of the request. */
export const extra = (draw) => ({ covers: [], draw, read: () => ({}), describe: () => [] });

export const note = (text) => extra(() => el("p", { class: "hint wide" }, text));

/** Several fields as one. */
export const together = (...fields) => ({
  covers: coversOf(fields),
  draw: (owner, at, form) => drawAll(fields, owner, at, form),
  read: (owner, at, faults) => readAll(fields, owner, at, faults),
  describe: (owner, at, unit) => describeAll(fields, owner, at, unit),
});

export function section(title, ...fields) {
  return {
    ...together(...fields),
    draw: (owner, at, form) =>
      el("div", { class: "section" }, el("h2", {}, title), grid(drawAll(fields, owner, at, form))),
    describe: (owner, at, unit) => [{ label: title, inputs: describeAll(fields, owner, at, unit) }],
  };
}

/** A section that opens on demand. While it is closed it says what is set inside, so that nothing acts unseen. */
export function folded(title, ...fields) {
  return {
    ...section(title, ...fields),
    draw(owner, at, form) {
      const summary = () => summaryOf(describeAll(fields, owner, at, form.timeUnit), true);
      const details = form.fold(`${at}:${title}`, false, title, summary, grid(drawAll(fields, owner, at, form)));
      details.className = "section wide";
      return details;
    },
  };
}

/** The fields of the object at `key`, which is left out when they are all empty. */
export function nested(key, label, ...fields) {
  return {
    covers: coversWithin(key, label, fields),
    draw: (owner, at, form) =>
      el(
        "div",
        { class: "wide", "data-pointer": `${at}/${key}` },
        grid(drawAll(fields, (owner[key] ??= {}), `${at}/${key}`, form)),
      ),
    read(owner, at, faults) {
      const part = readObject(fields, owner[key] ?? {}, `${at}/${key}`, faults);
      return Object.keys(part).length ? { [key]: part } : {};
    },
    describe: (owner, at, unit) => [
      { pointer: `${at}/${key}`, title: label, inputs: describeAll(fields, owner[key] ?? {}, `${at}/${key}`, unit) },
    ],
  };
}

/** Have the inputs of a nested object go by its label, where their own would not say whose they are. */
export const underItsLabel = (field) => ({
  ...field,
  describe: (...place) => field.describe(...place).map((input) => ({ ...input, label: input.title })),
});

/** Show and send some fields only while `applies(owner, at)`. */
export function when(applies, ...fields) {
  const all = together(...fields);
  return {
    covers: all.covers,
    draw: (owner, at, form) => Boolean(applies(owner, at)) && all.draw(owner, at, form),
    read: (owner, at, faults) => (applies(owner, at) ? all.read(owner, at, faults) : {}),
    describe: (owner, at, unit) => (applies(owner, at) ? all.describe(owner, at, unit) : []),
  };
}

/** A checkbox that switches on `field`, which edits `key`, at first `start(owner)`. Switching off forgets nothing. */
export function optional(key, label, field, start = () => ({})) {
  const part = when((owner) => owner[key], field);
  const off = `${key} (off)`;
  return {
    ...part,
    draw: (owner, at, form) => [
      checkbox(`${at}/${key}:on`, label, owner[key], (on) => {
        [owner[key], owner[off]] = on ? [owner[off] ?? structuredClone(start(owner)), null] : [null, owner[key]];
        form.restructured(`${at}/${key}`);
      }),
      part.draw(owner, at, form),
    ],
  };
}
