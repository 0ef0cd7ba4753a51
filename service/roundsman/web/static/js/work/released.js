// Open what an earlier release of the page left behind: its links, its earlier answers and its stored work.
//
// Its drafts had no ids. It swapped a question's own values in and out of the plant, kept a whole copy of the plant
// for each what-if, and asked what-ifs on a forecast or a replay as operations of its own, ending in "/compare".

import { changesBetween } from "../draft/changes.js";
import { ID, NAME, identify, newId, pathOf, plantIn } from "../draft/identity.js";
import { addWhatIf } from "../form/trying/what-ifs.js";
import { without } from "../json.js";
import { QUESTIONS, operationsOf, placeOf, plantOf } from "../plants/questions.js";

const PLAN = "repairman/plan";

/** @type {(operation: string) => string} */
export const upgradedOperation = (operation) => operation.replace(/^(\w+\/\w+)\/compare$/, "$1");

/**
 * Bring a link or an earlier answer up to date.
 * @type {<T extends {operation: string, request?: Maybe<Json>}>(asked: T) => T}
 */
export function upgradedAsked(asked) {
  const operation = upgradedOperation(asked.operation);
  if (operation === asked.operation) return asked;
  return {
    ...asked,
    operation,
    request: asked.request && { ...asked.request.base, scenarios: asked.request.scenarios },
  };
}

/**
 * Put each value of an old plant where it now belongs, in place.
 * @type {(plant: Draft, operation: string, like?: Draft) => Draft}
 */
function upgradedPlant(plant, operation, like) {
  identify(plant, like);
  const { now } = plant;
  /** @type {Draft[]} */
  const posts = [plant, ...(plant.crews ?? [])].flatMap((crew) => [crew, ...(crew.shifts?.periods ?? [])]);
  const ofPlan = posts.map((post) => post[operation === PLAN ? "repairmen" : `repairmen (${PLAN})`]);
  const ofPlant = posts.map((post) =>
    operation === PLAN ? (post["repairmen (others)"] ?? post.repairmen) : post.repairmen,
  );
  // The forecast's fields hold the references that the present question may not show.
  for (const name of [operation, ...(plant.down ? ["repairman/forecast"] : [])])
    QUESTIONS[name].field.load?.(placeOf(name, plant));
  posts.forEach((post, index) =>
    Object.assign(post, { repairmen: ofPlant[index], [`repairmen (${PLAN})`]: ofPlan[index] }),
  );
  if (now) for (const name of operationsOf(plantOf(operation))) plant[`now (${QUESTIONS[name].settingsOf})`] = now;
  return plant;
}

/** @type {(old: Draft, operation: string) => Draft} */
function upgradedDraft(old, operation) {
  if (plantOf(operation) === "logs") {
    /** @type {(value: string) => string} */
    const quoted = (value) => (/[",]|^$/.test(value) ? `"${value.replaceAll('"', '""')}"` : value);
    return Array.isArray(old.breakdown_types)
      ? { ...old, breakdown_types: old.breakdown_types.map(quoted).join(",") }
      : old;
  }
  const draft = upgradedPlant(without(old, "(scenarios)"), operation);
  const place = placeOf(QUESTIONS[operation].changes ? operation : `${plantOf(operation)}/compare`, draft);
  for (const { name, plant, copiedFrom, scale = [] } of old["(scenarios)"] ?? []) {
    const before = upgradedPlant(structuredClone(copiedFrom), operation, plantIn(draft));
    const after = upgradedPlant(structuredClone(plant), operation, before);
    const factors = scale.map((/** @type {Draft} */ { pointer, factor }) => ({
      [ID]: newId(),
      path: pointer && pathOf(after, pointer),
      value: factor,
    }));
    addWhatIf(place, { name, changes: changesBetween(before, after), [`scale (${place.question})`]: factors });
  }
  return draft;
}

/**
 * An answer that the page had put together itself is asked for again. A preview now lives in the draft.
 * @type {(record: Json) => Json}
 */
function upgradedDesk({ name, inquiry, ...record }) {
  const operation = upgradedOperation(record.operation);
  const asked = inquiry && inquiry.operation !== "logs/preview" ? upgradedAsked(inquiry) : null;
  return {
    ...record,
    operation,
    draft: { ...upgradedDraft(record.draft, operation), [NAME]: name },
    inquiry: asked && { ...asked, answer: asked.operation === inquiry.operation ? inquiry.answer : null },
  };
}

/** @type {(work: Json) => Json} */
export const upgradedWork = (work) => ({
  ...work,
  desks: work.desks.map(upgradedDesk),
  steps: { undo: work.steps.undo.map(upgradedDesk), redo: work.steps.redo.map(upgradedDesk) },
});
