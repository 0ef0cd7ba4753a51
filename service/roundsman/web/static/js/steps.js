// The steps that lead on from an answer. Each changes only what it names, in the plant as it now stands, and says so.
// An answer's pointers are read against the draft that was asked about, so later edits cannot mislead them.

import { tell } from "./controls.js";
import { applyChanges } from "./draft/changes.js";
import { ID, newId, pathOf, pointerOf } from "./draft/identity.js";
import { isBlank } from "./form/fields.js";
import { addWhatIf } from "./form/trying/what-ifs.js";
import { isSame, valueAt } from "./json.js";
import { alterDesk, calculate, desks, form, holdNote, readForm } from "./page.js";
import { QUESTIONS, placeOf, plantOf } from "./plants/questions.js";

export { carryFit, correctHours, goToLogField, readNewer } from "./log-steps.js";

/** Ask the present question, or go to the first field that it still needs. @type {(title: string) => void} */
export function askOrPrompt(title) {
  const [lacking] = readForm().faults;
  if (!lacking) return calculate();
  holdNote(title, "Some figures are still needed, such as its costs. Fill them in, then press Calculate.");
  form.goTo(lacking.pointer);
}

/**
 * Turn to a question, after a change to the plant.
 * @type {(operation: string, change: (desk: Desk) => string | Falsy | void) => void}
 */
function turn(operation, change) {
  const alter = (/** @type {Desk} */ desk) => {
    const text = change(desk);
    Object.assign(desk, { operation, example: null });
    return text;
  };
  alterDesk(plantOf(operation), alter, true);
}

/** Ask another question about the plant as it stands. @param {string} operation */
export function ask(operation) {
  turn(operation, () => {});
  askOrPrompt(QUESTIONS[operation].text);
}

/** Turn an answer's values by pointer into changes by path. @type {(inquiry: Inquiry, values: Json) => Changes} */
function changesOf(inquiry, values) {
  const asked = inquiry.draft ?? desks.current.draft;
  /** The request has a map of parts where the draft has rows. @type {(pointer: string) => string} */
  const inDraft = (pointer) =>
    pointer.replace(/^(.*\/uses)\/([^/]+)$/, (_, list, name) => {
      const id = asked.parts?.find((/** @type {Draft} */ part) => part.name === name)?.[ID];
      return `${list}/${valueAt(asked, list)?.findIndex((/** @type {Draft} */ row) => row.of === id)}/amount`;
    });
  return Object.fromEntries(Object.entries(values).map(([pointer, value]) => [pathOf(asked, inDraft(pointer)), value]));
}

/**
 * Zones and orders count positions, so they hold only for the line that was asked about.
 * @type {(inquiry: Inquiry) => boolean}
 */
function hasLineChanged({ draft: asked }) {
  /** @type {(line: Draft) => unknown} */
  const outline = (line) =>
    line.stations?.map((/** @type {Draft} */ station) => [station[ID], Number(station.count) || 1]);
  const hasChanged = Boolean(asked) && !isSame(outline(asked ?? {}), outline(desks.current.draft));
  if (hasChanged) tell("The stations have changed since this answer. Press Calculate first.");
  return hasChanged;
}

export const hasRoster = () => Boolean(desks.current.draft.shifts || desks.current.draft.crews);

/**
 * Make an answer's values the plant's own, and see how it copes.
 * @type {(inquiry: Inquiry, values: Json, text: string) => void}
 */
export function use(inquiry, values, text) {
  if (hasLineChanged(inquiry)) return;
  const changes = changesOf(inquiry, values);
  turn(`${plantOf(inquiry.operation)}/evaluate`, ({ draft }) => (applyChanges(draft, changes), text));
  askOrPrompt(text);
}

/**
 * Put a line's stations in an order, which lists their present positions. A station without a name was known by
 * its position, so it gets that as its name.
 * @type {(inquiry: Inquiry, order: number[], operation: string) => void}
 */
export function useOrder(inquiry, order, operation) {
  if (hasLineChanged(inquiry)) return;
  turn(operation, ({ draft }) => {
    /** @type {Draft[]} */
    const line = draft.stations.flatMap((/** @type {Draft} */ station) =>
      Array(Number(station.count) || 1).fill(station),
    );
    /** @type {{station: Draft, name: string, count: number}[]} */
    const runs = [];
    for (const position of order) {
      const [station, last] = [line[position], runs.at(-1)];
      const name = isBlank(station.name) ? `Station ${position + 1}` : station.name;
      if (last?.station === station && last.name === name) last.count++;
      else runs.push({ station, name, count: 1 });
    }
    const placed = new Set();
    draft.stations = runs.map(({ station, name, count }) => {
      const id = placed.has(station) ? newId() : station[ID];
      placed.add(station);
      return { ...structuredClone(station), [ID]: id, name, count: count > 1 ? count : null };
    });
    const zones = isBlank(draft.zones) ? "" : " Your zones keep their positions, and now hold other stations.";
    return `The stations are in the best order${line.some(({ name }) => isBlank(name)) ? ", named by where they stood" : ""}.${zones}`;
  });
  askOrPrompt("The stations are in the best order.");
}

/**
 * Add a what-if, with the changes `tried`. Where the plant leaves a number open, it takes the one that was `advised`.
 * @type {(inquiry: Inquiry, values?: {advised?: Json, tried?: Json, name?: string}) => void}
 */
export function whatIf(inquiry, { advised = {}, tried = {}, name } = {}) {
  const operation = QUESTIONS[inquiry.operation].changes ? inquiry.operation : `${plantOf(inquiry.operation)}/compare`;
  if (Object.keys(advised).length && hasLineChanged(inquiry)) return;
  const [filled, changes] = [changesOf(inquiry, advised), changesOf(inquiry, tried)];
  let start = "";
  turn(operation, ({ draft }) => {
    const place = placeOf(operation, draft);
    /** @type {Fault[]} */
    const faults = [];
    QUESTIONS[operation].field.read(place, faults);
    // A line lacks no number, since it has one repairman unless it is told otherwise.
    const gaps = Object.entries(filled).filter(([path, value]) => {
      const pointer = pointerOf(draft, path);
      const isNeeded = draft.stations ? value : faults.some((fault) => fault.pointer === `/base${pointer}`);
      return pointer && isNeeded && isBlank(valueAt(draft, pointer));
    });
    applyChanges(draft, Object.fromEntries(gaps));
    start = addWhatIf(place, { name, changes });
    return gaps.length > 0 && "Where your plant had no number yet, it now has the one that was advised.";
  });
  form.goTo(start);
  if (name) calculate();
}

/** Set some of the question's fields, and ask again. @param {Json} fields */
export function amend(fields) {
  Object.assign(desks.current.draft, fields);
  form.draw();
  calculate();
}
