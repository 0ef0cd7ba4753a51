// Fields that point at other things of the plant. The draft holds the thing's id, and the request gets the name or
// the index that the thing has when it is read. So renaming, moving or removing another thing never misleads one.

import { ID, identify, isId, withId } from "../draft/identity.js";
import { isObject } from "../json.js";
import { isBlank, labelled, select, ticks } from "./fields.js";
import { nameOf, rows } from "./lists.js";

/**
 * The things that a field may point at.
 * @typedef {object} Things
 * @property {string} noun
 * @property {(place: Place) => Maybe<Draft[]>} at
 * @property {boolean} [hasIndices] The service takes an index as well as a name.
 */

/** @type {(things: Things, place: Place) => Draft[]} */
const itemsAt = (things, place) => things.at(place) ?? [];

/** @type {(item: Draft) => string} */
const typedName = (item) => `${item.name ?? ""}`.trim();

/**
 * Turn a request's name or index into an id. One that matches nothing stays, so that it can be put right.
 * @type {(things: Things, place: Place, value: any) => any}
 */
function idFor(things, place, value) {
  const items = itemsAt(things, place);
  const named = items.find(({ name }) => name === value);
  return (named ?? (things.hasIndices ? items[value] : undefined))?.[ID] ?? value;
}

/** @type {(things: Things, place: Place, id: any) => string} */
function labelFor(things, place, id) {
  const items = itemsAt(things, place);
  const index = items.findIndex((item) => item[ID] === id);
  if (index >= 0) return nameOf(items[index], things.noun, index);
  return isId(id) ? `(a ${things.noun} that is not here)` : `${id} (unknown)`;
}

/** @type {(things: Things, place: Place, chosen: any[]) => import("./fields.js").Options} */
function optionsFor(things, place, chosen) {
  const known = itemsAt(things, place).map(
    (item, index) => /** @type {[string, string]} */ ([item[ID], nameOf(item, things.noun, index)]),
  );
  const strays = chosen.filter((id) => !isBlank(id) && !known.some(([other]) => other === id));
  return [...known, ...strays.map((id) => /** @type {[string, string]} */ ([`${id}`, labelFor(things, place, id)]))];
}

/**
 * Give what the request calls the thing with an id, or add a fault.
 * @type {(things: Things, place: Place, id: any, pointer: string, faults: Fault[], byIndex?: boolean) => any}
 */
function sentAs(things, place, id, pointer, faults, byIndex = false) {
  const [items, { noun }] = [itemsAt(things, place), things];
  const item = withId(items, idFor(things, place, id));
  const name = item ? typedName(item) : "";
  const isKnownByName = name && items.filter((other) => typedName(other) === name).length === 1;
  if (item && things.hasIndices && (byIndex || !isKnownByName)) return items.indexOf(item);
  if (isKnownByName) return name;
  const lack = isId(id)
    ? `The ${noun} that was chosen here is gone, or belongs elsewhere.`
    : `There is no ${noun} “${id}”.`;
  faults.push({ pointer, detail: item ? `Give that ${noun} a name of its own.` : `${lack} Choose again.` });
  return id;
}

/**
 * One thing. `absent` is the choice of none, without which one must be chosen. With `isFirstByDefault`, a request
 * that names none means the first.
 * @type {(key: string, label: string, things: Things, options?: {absent?: string, isFirstByDefault?: boolean, wide?: boolean}) => Field}
 */
export function reference(key, label, things, { absent, isFirstByDefault, wide } = {}) {
  const byIndex = `${key} (by index)`;
  return {
    covers: [{ path: key, label }],
    load(place) {
      const value = place.owner[key] ?? (isFirstByDefault ? 0 : null);
      if (typeof value === "number") place.owner[byIndex] = true;
      if (value !== null) place.owner[key] = idFor(things, place, value);
    },
    draw(place, form) {
      const { owner, at } = place;
      const options = optionsFor(things, place, [owner[key]]);
      if (absent || isBlank(owner[key])) options.unshift(["", absent ?? "Choose…"]);
      const control = select(options, `${owner[key] ?? ""}`, (id) => {
        owner[key] = id;
        form.restructured(`${at}/${key}`);
      });
      form.watch(() =>
        relabel(
          [...control.options].filter(({ value }) => value),
          things,
          place,
          [owner[key]],
        ),
      );
      return labelled(`${at}/${key}`, label, control, { wide });
    },
    read(place, faults) {
      const [id, pointer] = [place.owner[key], `${place.at}/${key}`];
      if (!isBlank(id)) return { [key]: sentAs(things, place, id, pointer, faults, place.owner[byIndex]) };
      if (!absent) faults.push({ pointer, detail: `Choose a ${things.noun}.` });
      return {};
    },
    describe(place) {
      const id = place.owner[key];
      return [{ pointer: `${place.at}/${key}`, label, text: isBlank(id) ? null : labelFor(things, place, id), absent }];
    },
  };
}

/**
 * Have the elements that name the choices follow a name as it is typed.
 * @type {(elements: Element[], things: Things, place: Place, chosen: any[]) => void}
 */
function relabel(elements, things, place, chosen) {
  for (const [index, [, text]] of optionsFor(things, place, chosen).entries()) {
    if (elements[index] && elements[index].textContent !== text) elements[index].textContent = text;
  }
}

/** Any number of things, as checkboxes. @type {(key: string, label: string, things: Things) => Field} */
export function references(key, label, things) {
  /** @type {(place: Place) => string[]} */
  const chosenAt = ({ owner }) => owner[key] ?? [];
  return {
    covers: [{ path: key, label }],
    load(place) {
      if (place.owner[key]) place.owner[key] = chosenAt(place).map((name) => idFor(things, place, name));
    },
    draw(place, form) {
      const [chosen, pointer] = [chosenAt(place), `${place.at}/${key}`];
      const options = optionsFor(things, place, chosen);
      const boxes = ticks(pointer, label, options, chosen, (ticked) => {
        place.owner[key] = ticked;
        form.edited(pointer);
      });
      form.watch(() => relabel([...boxes.querySelectorAll("span")], things, place, chosen));
      return options.length > 0 && boxes;
    },
    read(place, faults) {
      const names = chosenAt(place).map((id) => sentAs(things, place, id, `${place.at}/${key}`, faults));
      return names.length ? { [key]: names } : {};
    },
    describe: (place) => [
      {
        pointer: `${place.at}/${key}`,
        label,
        text:
          chosenAt(place)
            .map((id) => labelFor(things, place, id))
            .join(", ") || null,
      },
    ],
  };
}

/**
 * A number for each of some things. The request has a map from their names, and the draft a list of rows.
 * `amount` is the field of the key "amount".
 * @type {(key: string, title: string, things: Things, thingLabel: string, amount: Field) => Field}
 */
export function amounts(key, title, things, thingLabel, amount) {
  /** @type {Things} */
  const ofRow = { ...things, at: ({ up }) => up && things.at(up) };
  const list = rows(key, title, things.noun, [reference("of", thingLabel, ofRow), amount], { canBeEmpty: true });
  return {
    covers: [{ path: key, label: title }],
    load(place) {
      const map = place.owner[key];
      if (isObject(map)) place.owner[key] = identify(Object.entries(map).map(([of, value]) => ({ of, amount: value })));
      list.load?.(place);
      // A row goes by the id of its thing, so that two drafts of one plant agree on it.
      for (const row of place.owner[key] ?? []) if (isId(row.of)) row[ID] = row.of;
    },
    draw: list.draw,
    read(place, faults) {
      /** @type {Json[]} */
      const read = list.read(place, faults)[key] ?? [];
      const twice = read.findIndex(({ of }, index) => of && read.findIndex((other) => other.of === of) < index);
      if (twice >= 0)
        faults.push({ pointer: `${place.at}/${key}/${twice}/of`, detail: "This is listed twice. Remove one." });
      return read.length ? { [key]: Object.fromEntries(read.map((row) => [row.of, row.amount])) } : {};
    },
    describe(place) {
      const pairs = (list.describe(place)[0].inputs ?? []).map(({ inputs = [] }) =>
        inputs.map(({ text }) => text ?? "?").join(": "),
      );
      return [{ pointer: `${place.at}/${key}`, label: title, text: pairs.join(", ") || null }];
    },
  };
}
