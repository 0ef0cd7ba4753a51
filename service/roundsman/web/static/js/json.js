// Plain JSON values: compare them, and change them at JSON pointers (RFC 6901) as the API's scenarios do.

/** @type {(value: any) => value is Json} */
export const isObject = (value) => value?.constructor === Object;

/** @type {(one: unknown, other: unknown) => boolean} */
export const isSame = (one, other) => JSON.stringify(one) === JSON.stringify(other);

/** Leave the gaps out of a list. @type {<T>(items: (T | Falsy)[]) => T[]} */
export const present = (items) => items.flatMap((item) => (item ? [item] : []));

/** @type {(pointer: string) => string[]} */
export const stepsOf = (pointer) =>
  pointer
    .split("/")
    .slice(1)
    .map((step) => step.replaceAll("~1", "/").replaceAll("~0", "~"));

/** @type {(pointer: string, step: string | number) => string} */
export const below = (pointer, step) => `${pointer}/${`${step}`.replaceAll("~", "~0").replaceAll("/", "~1")}`;

/** Whether `pointer` is `outer`, or lies inside it. @type {(pointer: string, outer: string) => boolean} */
export const isWithin = (pointer, outer) => `${pointer}/`.startsWith(`${outer}/`);

/** @type {(tree: Maybe<Json>, pointer: string) => any} */
export const valueAt = (tree, pointer) => stepsOf(pointer).reduce((node, step) => node?.[step], tree);

/** @type {(object: Json, ...keys: string[]) => Json} */
export const without = (object, ...keys) =>
  Object.fromEntries(Object.entries(object).filter(([key]) => !keys.includes(key)));

/** @type {(...objects: Json[]) => string[]} */
export const keysOf = (...objects) => [...new Set(objects.flatMap(Object.keys))];

/**
 * Give the `set` of the scenario that turns one request into another.
 * @type {(before: any, after: any, at?: string) => Json}
 */
export function setBetween(before, after, at = "") {
  if (isSame(before, after)) return {};
  const areObjects = [before, after].every(isObject) && before.type === after.type;
  const areLists = [before, after].every(Array.isArray) && before.length === after.length && isObject(after[0]);
  if (!areObjects && !areLists) return { [at]: after ?? null };
  return Object.assign({}, ...keysOf(before, after).map((key) => setBetween(before[key], after[key], below(at, key))));
}

/**
 * Find what one of the API's pointers matches. A step into a list may be an item's name, or `*` for all.
 * @type {(tree: Json, pointer: string) => string[]}
 */
export function matchesOf(tree, pointer) {
  /** @type {(at: string, step: string) => string[]} */
  const stepInto = (at, step) => {
    const list = valueAt(tree, at);
    if (!Array.isArray(list) || /^(\d+|-)$/.test(step)) return [below(at, step)];
    return list.flatMap((item, index) => (step === "*" || item?.name === step ? below(at, index) : []));
  };
  return stepsOf(pointer).reduce((ats, step) => ats.flatMap((at) => stepInto(at, step)), [""]);
}

/**
 * Apply a scenario's `set` to a copy of `tree`. Null removes, and a last step of `-` adds to a list.
 * @type {(tree: Json, set: Json) => Json}
 */
export function withSet(tree, set) {
  const copy = structuredClone(tree);
  for (const [pointer, value] of Object.entries(set)) {
    const matches = matchesOf(copy, pointer);
    if (!matches.length) throw new TypeError(`Nothing in the plant matches \`${pointer}\`.`);
    for (const match of matches) {
      const steps = stepsOf(match);
      const last = steps.pop() ?? "";
      const holder = steps.reduce((node, step) => (Object.hasOwn(node, step) ? node[step] : (node[step] = {})), copy);
      if (last === "-") holder.push(value);
      else if (value === null) delete holder[last];
      else holder[last] = value;
    }
  }
  return JSON.parse(JSON.stringify(copy, (_, node) => (Array.isArray(node) ? node.filter(() => true) : node)));
}

/** Join objects. Where two have an object under one key, those are joined too. @type {(...objects: Json[]) => Json} */
export function joined(...objects) {
  const entries = new Map();
  for (const [key, value] of objects.flatMap(Object.entries)) {
    entries.set(key, isObject(entries.get(key)) && isObject(value) ? joined(entries.get(key), value) : value);
  }
  return Object.fromEntries(entries);
}
