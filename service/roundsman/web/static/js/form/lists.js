// Lists of groups, modes, crews, stations, shifts and breakdowns. Long ones are shown a page at a time.

import { el, linkButton, pager } from "../dom.js";
import { ID, identify, newId } from "../draft/identity.js";
import { capitalised } from "../format.js";
import { isObject } from "../json.js";
import { controlId } from "./fields.js";
import { coversWithin, grid, readObject, together } from "./groups.js";
import { summaryOf } from "./inputs.js";

const PAGE_SIZE = 20;

/**
 * @typedef {object} Listing
 * @property {boolean} [canBeEmpty] An empty list is left out of the request.
 * @property {(items: Draft[], place: Place) => Draft} [next] Makes the item that is added.
 * @property {boolean} [isOrdered] Cards can be moved.
 * @property {boolean} [startOpen] Cards start open however many there are.
 * @property {"row" | "block"} [kind] A block repeats its labels, and a row does not.
 */
/** @typedef {(key: string, title: string, noun: string, fields: Field[], options?: Listing) => Field} ListField */
/** @typedef {{place: Place, items: Draft[], index: number, form: Form, remove: (() => void) | false}} Entry */

/** @type {(item: Draft, noun: string, index: number) => string} */
export const nameOf = (item, noun, index) => `${item.name || `${capitalised(noun)} ${index + 1}`}`;

/** @type {(field: Field, place: Place) => Input[]} */
const describeItem = (field, place) =>
  field.describe(place).map((input) => ({ ...input, isTitle: input.pointer === `${place.at}/name` }));

/** A list whose items fold up under their names. @type {ListField} */
export function cards(key, title, noun, fields, options = {}) {
  const all = together(...fields);
  return list(key, title, noun, all, options, ({ place, items, index, form, remove }) => {
    const { owner: item, at } = place;
    const heading = el("span");
    form.watch(() => (heading.textContent = nameOf(item, noun, index) + (item.count > 1 ? ` × ${item.count}` : "")));
    const moveUp = () => {
      items.splice(index - 1, 2, item, items[index - 1]);
      form.restructured(at, at.replace(/\d+$/, `${index - 1}`));
    };
    const actions = el(
      "div",
      { class: "buttons" },
      options.isOrdered && index > 0 && linkButton("Move up", moveUp),
      remove && linkButton(`Remove this ${noun}`, remove),
    );
    const summary = () => summaryOf(describeItem(all, place), true);
    const startsOpen = options.startOpen || items.length <= 2;
    const card = form.fold(item[ID], startsOpen, heading, summary, [grid(all.draw(place, form)), actions]);
    card.className = "item";
    card.dataset.pointer = at;
    return card;
  });
}

/** A list with a numbered line, or a block, for each item. @type {ListField} */
export function rows(key, title, noun, fields, options = {}) {
  const [all, { kind = "row" }] = [together(...fields), options];
  return list(key, title, noun, all, options, ({ place, index, form, remove }) =>
    el(
      "div",
      { class: kind, role: "group", "aria-label": `${noun} ${index + 1}`, "data-pointer": place.at },
      kind === "row" && el("span", { class: "row-number" }, `${index + 1}`),
      all.draw(place, form),
      remove && linkButton("✕", remove, { "aria-label": `Remove ${noun} ${index + 1}` }),
    ),
  );
}

/** @type {(key: string, title: string, noun: string, field: Field, options: Listing, drawItem: (entry: Entry) => Child) => Field} */
function list(key, title, noun, field, { canBeEmpty = false, next = () => ({}) }, drawItem) {
  /** @type {(items: Draft[], place: Place) => Draft} */
  const newItem = (items, place) => ({ ...identify(next(items, place)), [ID]: newId() });

  /** @type {(place: Place) => Place[]} */
  function placesIn(place) {
    const items = (place.owner[key] ??= canBeEmpty ? [] : [newItem([], place)]);
    if (!Array.isArray(items) || !items.every(isObject)) throw new TypeError(`\`${key}\` must be a list of objects.`);
    return items.map((owner, index) => ({ ...place, owner, at: `${place.at}/${key}/${index}`, up: place }));
  }

  return {
    covers: coversWithin(key, title, field),
    load: (place) => void (place.owner[key] && placesIn(place).forEach((inner) => field.load?.(inner))),
    draw(parent, form) {
      const [places, items, at] = [placesIn(parent), parent.owner[key], `${parent.at}/${key}`];
      const addId = `${controlId(at)}:add`;
      const shown = Math.max(0, Math.min(form.shownItem(at) ?? 0, items.length - 1));
      const first = shown - (shown % PAGE_SIZE);
      const drawn = places.slice(first, first + PAGE_SIZE).map((place, offset) => {
        const index = first + offset;
        const remove = () => {
          form.actions.checkpoint(`“${nameOf(place.owner, noun, index)}” was removed.`);
          items.splice(index, 1);
          form.restructured(place.at);
          document.getElementById(addId)?.focus();
        };
        return drawItem({ place, items, index, form, remove: (canBeEmpty || items.length > 1) && remove });
      });
      const add = () => form.restructured(at, `${at}/${items.push(newItem(items, parent)) - 1}`);
      return el(
        "div",
        { class: "list wide", "data-pointer": at },
        drawn,
        pager({ id: controlId(at), first, size: PAGE_SIZE, total: items.length, turn: (to) => form.turn(at, to) }),
        linkButton(`+ Add ${/^[aeiou]/.test(noun) ? "an" : "a"} ${noun}`, add, { id: addId }),
      );
    },
    read(place, faults) {
      const items = placesIn(place).map((inner) => readObject(field, inner, faults));
      return items.length ? { [key]: items } : {};
    },
    describe(parent) {
      // A replay may list many thousands of items, so each is put into words only if somebody asks.
      const inputs = placesIn(parent).map((place, index) => {
        /** @type {Input[] | undefined} */
        let described;
        return {
          pointer: place.at,
          label: nameOf(place.owner, noun, index),
          item: place.owner,
          get inputs() {
            return (described ??= describeItem(field, place));
          },
        };
      });
      return [{ pointer: `${parent.at}/${key}`, title, inputs }];
    },
  };
}
