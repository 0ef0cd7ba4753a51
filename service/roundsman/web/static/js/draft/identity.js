// A draft is the one plant that all questions share. It looks like a request, with three differences:
//
//   - A value may still be the text that was typed.
//   - Each item of a list has an id, which lasts while the item is renamed or moved. Whatever points at an item
//     holds its id, and so does a *path*: a JSON pointer with ids in place of indices. Names and indices are only
//     worked out when a request is read from the draft.
//   - Keys with brackets are the page's own, and are never sent. "shifts (off)" holds shifts that are switched off,
//     and "horizon (queue/trace)" a setting that belongs to one question.

import { below, isObject, stepsOf, without } from "../json.js";

export const ID = "(id)";
/** The key under which an object holds the fields that the form cannot show. */
export const KEPT = "(kept)";
/** What the user calls the plant. */
export const NAME = "(name)";
/** The what-ifs of each question. */
export const WHAT_IFS = "(what-ifs)";
/** What the plant remembers of the log that it was fitted to. */
export const FROM_LOG = "(from log)";

export const newId = () => `(id ${crypto.getRandomValues(new BigUint64Array(1))[0].toString(36)})`;

/** @type {(value: unknown) => boolean} */
export const isId = (value) => typeof value === "string" && /^\(id \w+\)$/.test(value);

/** @type {(items: Maybe<Draft[]>, id: unknown) => Draft | undefined} */
export const withId = (items, id) => (Array.isArray(items) ? items.find((item) => item[ID] === id) : undefined);

/** @type {(value: unknown) => string} */
export const textWithoutIds = (value) => JSON.stringify(value, (key, part) => (key === ID ? undefined : part));

/** Copy the plant of a draft, without what is kept beside it. @type {(draft: Draft) => Draft} */
export const plantIn = (draft) => structuredClone(without(draft, NAME, WHAT_IFS, FROM_LOG));

/**
 * Give an id to every item in `tree` that has none, in place. Items that `like` has too take their ids from there.
 * @type {<T>(tree: T, like?: any) => T}
 */
export function identify(tree, like) {
  if (isObject(tree)) for (const [key, part] of Object.entries(tree)) if (key !== KEPT) identify(part, like?.[key]);
  if (!Array.isArray(tree) || !tree.every(isObject)) return tree;
  const twins = twinsOf(tree, Array.isArray(like) ? like : []);
  for (const item of tree) {
    identify(item, twins.get(item));
    item[ID] ??= twins.get(item)?.[ID] ?? newId();
  }
  return tree;
}

/**
 * Pair off the items of two lists, one of which came from outside and has no ids: first by name, then by content,
 * and if equally many are then left on both sides, by their order.
 * @type {(items: Draft[], others: Draft[]) => Map<Draft, Draft>}
 */
function twinsOf(items, others) {
  const [twins, free] = [new Map(), new Set(others)];
  /** @type {((item: Draft) => unknown)[]} */
  const marks = [(item) => item.name && `${[item.name, item.days, item.from]}`, (item) => item.name, textWithoutIds];
  for (const mark of free.size ? marks : []) {
    const marked = Map.groupBy(free, mark);
    for (const item of items.filter((one) => !twins.has(one) && mark(one))) {
      const twin = marked.get(mark(item))?.shift();
      if (twin && free.delete(twin)) twins.set(item, twin);
    }
  }
  const left = items.filter((item) => !twins.has(item));
  if (left.length === free.size) [...free].forEach((twin, index) => twins.set(left[index], twin));
  return twins;
}

/** Give the path to what a pointer means in a draft. @type {(draft: Draft, pointer: string) => string} */
export function pathOf(draft, pointer) {
  let [node, path] = [/** @type {any} */ (draft), ""];
  for (const step of stepsOf(pointer)) {
    path = below(path, (Array.isArray(node) && node[Number(step)]?.[ID]) || step);
    node = node?.[step];
  }
  return path;
}

/**
 * Give the pointer to what a path means in a draft, or null if an item on the way is gone.
 * @type {(draft: Draft, path: string) => string | null}
 */
export function pointerOf(draft, path) {
  let [node, pointer] = [/** @type {any} */ (draft), ""];
  for (const step of stepsOf(path)) {
    const key = isId(step) ? (Array.isArray(node) ? node.findIndex((item) => item[ID] === step) : -1) : step;
    if (key === -1) return null;
    [node, pointer] = [node?.[key], below(pointer, key)];
  }
  return pointer;
}
