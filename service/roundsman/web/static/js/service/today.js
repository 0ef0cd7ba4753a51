// A budget is a plan, set against the plant as it is today. The service does each half: `plan`, and then `compare`.

import { applyChanges } from "../draft/changes.js";
import { pathOf } from "../draft/identity.js";
import { setBetween, valueAt, withSet } from "../json.js";
import { withoutDefaults } from "./schema.js";

/** List the pointers to a plant's numbers of people and spares. @type {(plant: Json) => string[]} */
function countsIn(plant) {
  /** @type {(list: Maybe<Json[]>, at: string) => string[]} */
  const items = (list, at) => (list ?? []).map((_, index) => `${at}/${index}`);
  const crews = plant.crews ? items(plant.crews, "/crews") : [""];
  const posts = crews.flatMap((at) =>
    valueAt(plant, `${at}/shifts`) ? items(valueAt(plant, `${at}/shifts/periods`), `${at}/shifts/periods`) : at,
  );
  return [...posts.map((at) => `${at}/repairmen`), ...items(plant.machines, "/machines").map((at) => `${at}/spares`)];
}

/**
 * Give today's numbers of people and spares, by pointer. No spares are 0, and people who are not given are null.
 * @type {(draft: Draft) => Json}
 */
export function todayIn(draft) {
  const entries = countsIn(draft).map((pointer) => {
    const typed = `${valueAt(draft, pointer) ?? ""}`.trim();
    return [pointer, typed ? Number(typed) : pointer.endsWith("/spares") ? 0 : null];
  });
  return Object.fromEntries(entries);
}

/** Put today's numbers, as a link holds them, back into a draft. @type {(draft: Draft, today: Json) => void} */
export function takeToday(draft, today) {
  applyChanges(draft, Object.fromEntries(countsIn(draft).map((pointer) => [pathOf(draft, pointer), today[pointer]])));
}

/** Whether today's crew is known in full. @type {(today: Maybe<Json>) => today is Json} */
export const isKnown = (today) => Boolean(today) && !Object.values(today ?? {}).includes(null);

/**
 * Give the request that compares today's plant, as the base, with a plan. Give null if today's crew is not known,
 * or is the plan's. A number that the search varied has today the value that the request gave it.
 * @type {(plan: Api["Plan"], request: Maybe<Json>, today: Maybe<Json>) => Json | null}
 */
export function comparisonWithToday(plan, request, today) {
  if (!isKnown(today) || !plan.request || !request) return null;
  const advised = withoutDefaults("repairman/evaluate", plan.request);
  if (request.simulation) advised.simulation = request.simulation;
  const asGiven = Object.keys(plan.choice ?? {}).map((pointer) => [pointer, valueAt(request, pointer) ?? null]);
  const base = withoutDefaults("repairman/evaluate", withSet(advised, { ...Object.fromEntries(asGiven), ...today }));
  const set = setBetween({ ...base, simulation: null }, { ...advised, simulation: null });
  return Object.keys(set).length ? { base, scenarios: [{ set }] } : null;
}
