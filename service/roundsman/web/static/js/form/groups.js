// Fields that hold other fields: sections, nested objects and parts that can be switched on.

import { el } from "../dom.js";
import { ID, KEPT, identify, newId } from "../draft/identity.js";
import { isObject, joined } from "../json.js";
import { checkbox } from "./fields.js";
import { summaryOf } from "./inputs.js";

/** Give the place of a whole plant. @type {(plant: Draft, question: string, at?: string) => Place} */
export const topOf = (plant, question, at = "") => ({ owner: plant, at, up: null, plant, question });

/** Give the place of the object at `key`, which is made if need be. @type {(place: Place, key: string) => Place} */
export function within(place, key) {
  const [owner, at] = [(place.owner[key] ??= {}), `${place.at}/${key}`];
  if (!isObject(owner)) throw new TypeError(`\`${at}\` must be an object.`);
  return { ...place, owner, at, up: place };
}

/** Several fields as one. @type {(...fields: Field[]) => Required<Field>} */
export const together = (...fields) => ({
  covers: fields.flatMap((field) => field.covers),
  load: (place) => fields.forEach((field) => field.load?.(place)),
  draw: (place, form) => fields.map((field) => field.draw(place, form)),
  read: (place, faults) => joined(...fields.map((field) => field.read(place, faults))),
  describe: (place) => fields.flatMap((field) => field.describe(place)),
});

/**
 * Read a whole object: its fields, and what it holds beyond them.
 * @type {(field: Field, place: Place, faults: Fault[]) => Json}
 */
export const readObject = (field, place, faults) => joined(place.owner[KEPT] ?? {}, field.read(place, faults));

/**
 * Say what the object or list at `key` covers.
 * @type {(key: string, label: string, inner: {covers: Cover[]}) => Cover[]}
 */
export const coversWithin = (key, label, { covers }) => [
  { path: key, label },
  ...covers.map((cover) => ({ ...cover, path: `${key}.${cover.path}` })),
];

/** @type {(...children: Child[]) => HTMLElement} */
export const grid = (...children) => el("div", { class: "grid" }, children);

/** Something to look at or to press, which is no part of the request. @type {(draw: Field["draw"]) => Field} */
export const extra = (draw) => ({ covers: [], draw, read: () => ({}), describe: () => [] });

/** @type {(text: string) => Field} */
export const note = (text) => extra(() => el("p", { class: "hint wide" }, text));

/** A field that the page uses itself, and does not send. @type {(field: Field) => Field} */
export const unsent = (field) => ({ ...field, covers: [], read: (place, faults) => (field.read(place, faults), {}) });

/** @type {(title: string, ...fields: Field[]) => Field} */
export function section(title, ...fields) {
  const all = together(...fields);
  return {
    ...all,
    draw: (place, form) => el("div", { class: "section" }, el("h2", {}, title), grid(all.draw(place, form))),
    describe: (place) => [{ label: title, inputs: all.describe(place) }],
  };
}

/**
 * A section that opens on demand. While it is closed it says what is set inside, so that nothing acts unseen.
 * @type {typeof section}
 */
export function folded(title, ...fields) {
  const all = together(...fields);
  return {
    ...section(title, all),
    draw(place, form) {
      const summary = () => summaryOf(all.describe(place), true);
      const details = form.fold(
        `${place.owner[ID] ?? place.at}:${title}`,
        false,
        title,
        summary,
        grid(all.draw(place, form)),
      );
      details.className = "section wide";
      return details;
    },
  };
}

/**
 * The fields of the object at `key`, which is left out when they are all empty, unless it `isOptional` and so there
 * because it is switched on.
 * @type {(key: string, label: string, fields: Field[], options?: {isOptional?: boolean}) => Field}
 */
export function nested(key, label, fields, { isOptional = false } = {}) {
  const all = together(...fields);
  return {
    covers: coversWithin(key, label, all),
    load: (place) => void (place.owner[key] && all.load(within(place, key))),
    draw: (place, form) =>
      el("div", { class: "wide", "data-pointer": `${place.at}/${key}` }, grid(all.draw(within(place, key), form))),
    read(place, faults) {
      const part = readObject(all, within(place, key), faults);
      return isOptional || Object.keys(part).length ? { [key]: part } : {};
    },
    describe: (place) => [{ pointer: `${place.at}/${key}`, title: label, inputs: all.describe(within(place, key)) }],
  };
}

/**
 * Have the inputs of a nested object go by its label, where their own would not say whose they are.
 * @type {(field: Field) => Field}
 */
export const underItsLabel = (field) => ({
  ...field,
  describe: (place) => field.describe(place).map((input) => ({ ...input, label: input.title })),
});

/**
 * Show and send some fields only while they apply. The draft keeps their values meanwhile.
 * @type {(applies: (owner: Draft, place: Place) => unknown, ...fields: Field[]) => Field}
 */
export function when(applies, ...fields) {
  const all = together(...fields);
  return {
    ...all,
    draw: (place, form) => form.dependOn(() => Boolean(applies(place.owner, place))) && all.draw(place, form),
    read: (place, faults) => (applies(place.owner, place) ? all.read(place, faults) : {}),
    describe: (place) => (applies(place.owner, place) ? all.describe(place) : []),
  };
}

/**
 * A checkbox that switches on `field`, which edits `key`, at first `start(owner)`. Switching off forgets nothing.
 * @type {(key: string, label: string, field: Field, start?: (owner: Draft) => Draft) => Field}
 */
export function optional(key, label, field, start = () => ({})) {
  const part = when((owner) => owner[key], field);
  const off = `${key} (off)`;
  /** @type {(owner: Draft) => Draft} */
  const fresh = (owner) => {
    const value = identify(structuredClone(start(owner)));
    return isObject(value) ? { ...value, [ID]: newId() } : value;
  };
  return {
    ...part,
    draw(place, form) {
      const { owner, at } = place;
      const toggle = checkbox(`${at}/${key}:on`, label, owner[key], (on) => {
        [owner[key], owner[off]] = on ? [owner[off] ?? fresh(owner), null] : [null, owner[key]];
        form.restructured(`${at}/${key}`);
      });
      return [toggle, part.draw(place, form)];
    },
  };
}
