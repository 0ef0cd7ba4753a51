// Lists of groups, modes, crews, stations, shifts and breakdowns. Long ones are shown a page at a time.

import { el, linkButton, pager } from "../dom.js";
import { capitalised } from "../format.js";
import { controlId } from "./fields.js";
import { coversWithin, describeAll, drawAll, grid, readObject } from "./groups.js";
import { summaryOf } from "./inputs.js";

const PAGE_SIZE = 20;

const holders = new WeakMap();

/** Give the object whose list holds an item, for a field whose choices lie outside its own item. */
export const holderOf = (item) => holders.get(item) ?? {};

const nameOf = (item, noun, index) => `${item.name || `${capitalised(noun)} ${index + 1}`}`;

/** A list whose items fold up under their names. */
export function cards(key, title, noun, fields, { isOrdered = false, ...options } = {}) {
  return list(key, title, noun, fields, options, ({ items, index, pointer, form, contents, remove }) => {
    const item = items[index];
    const heading = el("span");
    form.watch(() => (heading.textContent = nameOf(item, noun, index) + (item.count > 1 ? ` × ${item.count}` : "")));
    const moveUp = () => {
      items.splice(index - 1, 2, item, items[index - 1]);
      form.setOpen(pointer, false);
      form.restructured(pointer, pointer.replace(/\d+$/, index - 1));
    };
    const actions = el(
      "div",
      { class: "buttons" },
      isOrdered && index > 0 && linkButton("Move up", moveUp),
      remove && linkButton(`Remove this ${noun}`, remove),
    );
    const summary = () => summaryOf(describeItem(fields, item, pointer, form.timeUnit), true);
    const card = form.fold(pointer, items.length <= 2, heading, summary, [grid(contents), actions]);
    card.className = "item";
    card.dataset.pointer = pointer;
    return card;
  });
}

/** A list with a numbered line for each item. With `kind` "block", each item repeats its labels. */
export function rows(key, title, noun, fields, { kind = "row", ...options } = {}) {
  return list(key, title, noun, fields, options, ({ index, pointer, contents, remove }) => {
    const name = `${noun} ${index + 1}`;
    return el(
      "div",
      { class: kind, role: "group", "aria-label": name, "data-pointer": pointer },
      kind === "row" && el("span", { class: "row-number" }, `${index + 1}`),
      contents,
      remove && linkButton("✕", remove, { "aria-label": `Remove ${name}` }),
    );
  });
}

function describeItem(fields, item, pointer, unit) {
  const marked = (input) => ({ ...input, isTitle: input.pointer === `${pointer}/name` });
  return describeAll(fields, item, pointer, unit).map(marked);
}

/** `canBeEmpty` leaves an empty list out of the request. `next(items)` makes the item that is added. */
function list(key, title, noun, fields, { canBeEmpty = false, next = () => ({}) }, drawItem) {
  function itemsOf(owner) {
    const items = (owner[key] ??= canBeEmpty ? [] : [next([])]);
    if (!Array.isArray(items)) throw new TypeError(`\`${key}\` must be a list.`);
    for (const item of items) if (item instanceof Object) holders.set(item, owner);
    return items;
  }
  return {
    covers: coversWithin(key, title, fields),
    draw(owner, parent, form) {
      const [items, at] = [itemsOf(owner), `${parent}/${key}`];
      const addId = `${controlId(at)}:add`;
      const shown = Math.max(0, Math.min(form.shownItem(at) ?? 0, items.length - 1));
      const first = shown - (shown % PAGE_SIZE);
      const drawn = items.slice(first, first + PAGE_SIZE).map((item, offset) => {
        const [index, pointer] = [first + offset, `${at}/${first + offset}`];
        const remove = () => {
          form.actions.checkpoint(`“${nameOf(item, noun, index)}” was removed.`);
          items.splice(index, 1);
          form.restructured(pointer);
          document.getElementById(addId).focus();
        };
        const contents = drawAll(fields, item, pointer, form);
        return drawItem({ items, index, pointer, form, contents, remove: (canBeEmpty || items.length > 1) && remove });
      });
      const add = () => form.restructured(at, `${at}/${items.push(next(items)) - 1}`);
      return el(
        "div",
        { class: "list wide", "data-pointer": at },
        drawn,
        pager({ id: controlId(at), first, size: PAGE_SIZE, total: items.length, turn: (to) => form.turn(at, to) }),
        linkButton(`+ Add a ${noun}`, add, { id: addId }),
      );
    },
    read(owner, at, faults) {
      const items = itemsOf(owner).map((item, index) => readObject(fields, item, `${at}/${key}/${index}`, faults));
      return items.length ? { [key]: items } : {};
    },
    describe(owner, parent, unit) {
      const input = (item, index) => {
        const pointer = `${parent}/${key}/${index}`;
        // A replay may list many thousands of items, so each is put into words only if somebody asks.
        const named = { pointer, label: nameOf(item, noun, index), isItem: true, value: item };
        let inputs;
        return Object.defineProperty(named, "inputs", {
          enumerable: true,
          get: () => (inputs ??= describeItem(fields, item, pointer, unit)),
        });
      };
      return [{ pointer: `${parent}/${key}`, title, inputs: itemsOf(owner).map(input) }];
    },
  };
}
