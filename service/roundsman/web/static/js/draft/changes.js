// Changes to a draft, by path. Since a path holds ids, a change stays with its thing whatever happens to the others.
// A what-if is a set of changes, and so is a new fit of a log.

import { below, isObject, isSame, isWithin, keysOf, stepsOf } from "../json.js";
import { ID, isId, pointerOf, withId } from "./identity.js";

/** The last step of the change that puts a list in a new order. Its value lists the ids. */
const ORDER = "(order)";

/** @type {(value: unknown) => value is Draft[]} */
const isItems = (value) => Array.isArray(value) && value.every((item) => isId(item?.[ID]));

/** @type {(items: Draft[]) => string[]} */
const idsOf = (items) => items.map((item) => item[ID]);

/**
 * Give the changes that turn `before` into `after`. An object that `isWhole` changes as one value.
 * @type {(before: any, after: any, isWhole?: (node: Draft) => boolean, at?: string) => Changes}
 */
export function changesBetween(before, after, isWhole = () => false, at = "") {
  if (isSame(before ?? null, after ?? null)) return {};
  // A list or a plain object that is absent is an empty one. An object with an id is there or not as a whole.
  if (isItems(after) && after.length + (before?.length ?? 0) > 0 && (before === undefined || isItems(before))) {
    return changedItems(before ?? [], after, isWhole, at);
  }
  if (before === undefined && isSame(after, [])) return {};
  if (isObject(after) && !isWhole(after) && (isObject(before) || (before === undefined && !after[ID]))) {
    const parts = keysOf(before ?? {}, after).map((key) =>
      changesBetween(before?.[key], after[key], isWhole, below(at, key)),
    );
    return Object.assign({}, ...parts);
  }
  return { [at]: structuredClone(after ?? null) };
}

/** @type {(before: Draft[], after: Draft[], isWhole: (node: Draft) => boolean, at: string) => Changes} */
function changedItems(before, after, isWhole, at) {
  const [olds, news] = [before, after].map((items) => new Map(items.map((item) => [item[ID], item])));
  const ids = [...new Set([...olds.keys(), ...news.keys()])];
  const isReordered = !isSame(
    ids.filter((id) => news.has(id)),
    idsOf(after),
  );
  return Object.assign(
    {},
    ...ids.map((id) => changesBetween(olds.get(id), news.get(id), isWhole, below(at, id))),
    isReordered && { [below(at, ORDER)]: idsOf(after) },
  );
}

/**
 * Make changes to a draft, in place. A change to something that is gone or switched off does nothing.
 * @type {(draft: Draft, changes: Changes) => Draft}
 */
export function applyChanges(draft, changes) {
  for (const [path, value] of Object.entries(changes)) {
    const steps = stepsOf(path);
    const last = steps[steps.length - 1];
    if (pointerOf(draft, path.slice(0, path.lastIndexOf("/"))) === null) continue;
    let holder = /** @type {any} */ (draft);
    for (const [index, step] of steps.slice(0, -1).entries()) {
      const next = steps[index + 1];
      const isAbsent = isObject(holder) && (!Object.hasOwn(holder, step) || holder[step] === undefined);
      if (isAbsent) holder[step] = isId(next) || next === ORDER ? [] : {};
      holder = isId(step) ? withId(holder, step) : holder?.[step];
    }
    if (Array.isArray(holder)) changeItem(holder, last, structuredClone(value));
    else if (isObject(holder)) holder[last] = structuredClone(value);
  }
  return draft;
}

/** @type {(items: Draft[], step: string, value: any) => void} */
function changeItem(items, step, value) {
  if (step === ORDER) {
    /** @type {(item: Draft) => number} */
    const rank = (item) => (value.includes(item[ID]) ? value.indexOf(item[ID]) : value.length);
    items.sort((one, other) => rank(one) - rank(other));
    return;
  }
  const index = idsOf(items).indexOf(step);
  items.splice(index < 0 ? items.length : index, 1, ...(value ? [value] : []));
}

/** Give what a draft holds at a path. @type {(draft: Draft, path: string) => any} */
const valueOnPath = (draft, path) =>
  stepsOf(path).reduce((/** @type {any} */ node, step) => (isId(step) ? withId(node, step) : node?.[step]), draft);

/**
 * Add an edit, from `before` to `after`, to the changes that made `before` of `base`. A value that is set back to
 * the base's follows the base again. A changed parameter of a distribution keeps the type that it was typed for.
 * @type {(changes: Changes, base: Draft, before: Draft, after: Draft) => Changes}
 */
export function withEdit(changes, base, before, after) {
  const all = { ...changes };
  for (const [path, value] of Object.entries(changesBetween(before, after))) {
    for (const other of Object.keys(all)) if (isWithin(other, path)) delete all[other];
    const isInAddition = Object.keys(all).some((other) => isWithin(path, other));
    const original = valueOnPath(base, path) ?? "";
    const isAsBase = typeof original !== "object" && typeof value !== "object" && `${original}` === `${value}`;
    if (isInAddition || !isAsBase) all[path] = value;
    const holder = path.slice(0, path.lastIndexOf("/"));
    const [type, typePath] = [valueOnPath(after, holder)?.type, below(holder, "type")];
    if (!type) continue;
    const hasOthers = Object.keys(all).some((other) => other !== typePath && isWithin(other, holder));
    if (hasOthers || isInAddition || type !== valueOnPath(base, typePath)) all[typePath] = type;
    else delete all[typePath];
  }
  return all;
}

/**
 * Bring into `draft` what changed from `before` to `after`, except where `draft` has a change of its own. Both
 * count a distribution as one value. Give the paths of the changes that were passed over for that reason.
 * @type {(draft: Draft, before: Draft, after: Draft, isWanted?: (path: string) => boolean) => string[]}
 */
export function merge(draft, before, after, isWanted = () => true) {
  /** @type {(node: Draft) => boolean} */
  const isDistribution = (node) => "type" in node;
  const own = Object.keys(changesBetween(before, draft, isDistribution));
  const wanted = Object.entries(changesBetween(before, after, isDistribution)).filter(([path]) => isWanted(path));
  /** @type {(path: string) => boolean} */
  const clashes = (path) => own.some((other) => isWithin(path, other) || isWithin(other, path));
  applyChanges(draft, Object.fromEntries(wanted.filter(([path]) => !clashes(path))));
  return wanted.map(([path]) => path).filter(clashes);
}
