// Plain JSON values: compare them, and change them at JSON pointers (RFC 6901).

export const isObject = (value) => value?.constructor === Object;
export const isSame = (one, other) => JSON.stringify(one) === JSON.stringify(other);

const stepsOf = (pointer) =>
  pointer
    .split("/")
    .slice(1)
    .map((step) => step.replaceAll("~1", "/").replaceAll("~0", "~"));
export const below = (pointer, key) => `${pointer}/${`${key}`.replaceAll("~", "~0").replaceAll("/", "~1")}`;
export const valueAt = (tree, pointer) => stepsOf(pointer).reduce((node, step) => node?.[step], tree);

export const without = (object, ...keys) =>
  Object.fromEntries(Object.entries(object).filter(([key]) => !keys.includes(key)));

/** Whether two values can be compared part by part: two objects, or two lists of one length. */
const areAlike = (one, other) =>
  (isObject(one) && isObject(other)) || (Array.isArray(one) && Array.isArray(other) && one.length === other.length);

const keysOf = (...trees) => [...new Set(trees.flatMap(Object.keys))];

/** Give the changes that turn `before` into `after`, by pointer, as a scenario's `set` takes them. */
export function changesBetween(before, after, at = "") {
  if (isSame(before, after)) return {};
  const isWhole = !areAlike(before, after) || before.type !== after.type || typeof after[0] === "number";
  if (isWhole) return { [at]: after ?? null };
  return Object.assign(
    {},
    ...keysOf(before, after).map((key) => changesBetween(before[key], after[key], below(at, key))),
  );
}

/** Apply a scenario's `set` to a copy of `tree`. Null removes, and a last step of `-` adds to a list. */
export function withChanges(tree, changes) {
  const copy = structuredClone(tree);
  for (const [pointer, value] of Object.entries(changes)) {
    const steps = stepsOf(pointer);
    const last = steps.pop();
    const holder = steps.reduce((node, step) => (Object.hasOwn(node, step) ? node[step] : (node[step] = {})), copy);
    if (Array.isArray(holder) && last === "-") holder.push(value);
    else if (value === null) delete holder[last];
    else holder[last] = value;
  }
  return JSON.parse(JSON.stringify(copy, (_, node) => (Array.isArray(node) ? node.filter(() => true) : node)));
}

/** Bring into `copy` what changed from `before` to `after`, except where `copy` has a change of its own. */
export function caughtUp(copy, before, after) {
  if (isSame(copy, before)) return structuredClone(after);
  if (!areAlike(copy, before) || !areAlike(before, after) || copy.type !== after.type) return copy;
  for (const key of keysOf(before, after)) {
    copy[key] = caughtUp(copy[key], before[key], after[key]);
    if (copy[key] === undefined) delete copy[key];
  }
  return copy;
}

/** Join objects. Where two have an object under one key, those are joined too. */
export function joined(...objects) {
  const entries = new Map();
  for (const [key, value] of objects.flatMap(Object.entries)) {
    entries.set(key, isObject(entries.get(key)) && isObject(value) ? joined(entries.get(key), value) : value);
  }
  return Object.fromEntries(entries);
}
