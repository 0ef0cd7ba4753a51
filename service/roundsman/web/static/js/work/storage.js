// What the browser remembers. Storage can be full or switched off; the page then does without.
//
// Small things that end with the tab are in its session storage. The work, with its files, is in IndexedDB: one
// record for each tab, so that two tabs do not overwrite each other. A new tab starts from the latest record.

const TABS_KEPT = 12;
const STORE = "records";

/** @type {(name: string) => string} */
const entry = (name) => `roundsman:${location.pathname}:${name}`;

/** @type {(name: string, value: unknown) => void} */
export function remember(name, value) {
  try {
    sessionStorage.setItem(entry(name), JSON.stringify(value));
  } catch {
    // Nothing is remembered.
  }
}

/** @type {(name: string) => any} */
export function recall(name) {
  try {
    return JSON.parse(sessionStorage.getItem(entry(name)) ?? "null");
  } catch {
    return null;
  }
}

/** @type {<T>(request: IDBRequest<T>) => Promise<T>} */
const outcome = (request) =>
  new Promise((resolve, reject) =>
    Object.assign(request, { onsuccess: () => resolve(request.result), onerror: reject }),
  );

async function openDatabase() {
  const request = indexedDB.open(entry("work"));
  request.onupgradeneeded = () => request.result.createObjectStore(STORE);
  return outcome(request);
}

const database = await openDatabase().catch(() => null);

/** Read a record; undefined if there is none. @type {(name: string) => Promise<any>} */
export const load = async (name) =>
  database && outcome(database.transaction(STORE).objectStore(STORE).get(name)).catch(() => undefined);

/**
 * Write records, by name, and tell whether that worked. Undefined deletes one. It outlasts leaving the page.
 * @type {(records: Json) => Promise<boolean>}
 */
export function store(records) {
  return new Promise((resolve) => {
    if (!database) return resolve(false);
    const transaction = database.transaction(STORE, "readwrite");
    Object.assign(transaction, { oncomplete: () => resolve(true), onabort: () => resolve(false) });
    for (const [name, value] of Object.entries(records)) {
      if (value === undefined) transaction.objectStore(STORE).delete(name);
      else transaction.objectStore(STORE).put(value, name);
    }
    transaction.commit();
  }).catch(() => false);
}

const tab = recall("tab") ?? `tab ${Date.now()} ${Math.random()}`;
remember("tab", tab);

/** Give the work of this tab, or else a copy of that of the tab used last, and forget that of the oldest tabs. */
export async function loadWork() {
  /** @type {string[]} */
  const tabs = (await load("tabs")) ?? [];
  const own = await load(tab);
  const work = own ?? (await load((await load("latest")) ?? tab));
  const newestFirst = [tab, ...tabs.filter((other) => other !== tab)];
  const forgotten = newestFirst.splice(TABS_KEPT).map((name) => [name, undefined]);
  store({ tabs: newestFirst, ...Object.fromEntries(forgotten) });
  return work && { ...work, isCopy: !own };
}

/** @type {(work: Json) => Promise<boolean>} */
export const storeWork = (work) => store({ [tab]: work, latest: tab });

/** Delete all that is stored, for every tab. */
export async function forgetAll() {
  if (database) await outcome(database.transaction(STORE, "readwrite").objectStore(STORE).clear());
}
