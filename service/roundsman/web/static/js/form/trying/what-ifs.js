// What-ifs. Each is a set of changes to the one plant, so it follows every correction that it does not itself undo.
// It is edited with the plant's own fields, on a copy that is made for the moment.

import { bullets, button, el, fill, linkButton } from "../../dom.js";
import { applyChanges, changesBetween, withEdit } from "../../draft/changes.js";
import { WHAT_IFS, plantIn } from "../../draft/identity.js";
import { isObject, setBetween, stepsOf, withSet, without } from "../../json.js";
import { number, text } from "../fields.js";
import { coversWithin, folded, grid, note, together, topOf } from "../groups.js";
import { differences, lifted } from "../inputs.js";
import { draftOf } from "../kept.js";
import { targetedRows } from "./targeted.js";
import { varied } from "./varying.js";

/** What all what-ifs take from the plant as it is. */
const SHARED = ["time_unit", "method", "tolerance", "simulation"];

export const BASE_NAME = "As it is";
/** @type {(whatIf: {name?: Maybe<string>}, index: number) => string} */
export const whatIfName = ({ name }, index) => name || `What-if ${index + 1}`;
/** @type {(place: Place) => boolean} */
export const isInWhatIf = ({ at }) => at.startsWith("/scenarios/");

/** Give the list of a question's what-ifs. @type {(place: Place) => WhatIf[]} */
export const whatIfsAt = ({ plant, question }) => ((plant[WHAT_IFS] ??= {})[question] ??= []);

/** Add a what-if, and give the pointer to its name. @type {(place: Place, whatIf?: WhatIf) => string} */
export const addWhatIf = (place, whatIf = { changes: {} }) => `/scenarios/${whatIfsAt(place).push(whatIf) - 1}/name`;

/**
 * Give a plant's form what-ifs. A comparison sends the plant as `base`, has at least one what-if or varied number,
 * and may vary numbers. Any other request has its `scenarios` beside the plant's own fields.
 * @type {(plantField: Field, isComparison: boolean) => Pick<Question, "field" | "changes"> & {draftOf: (question: string, request: Json, like?: Draft) => Draft}}
 */
export function withWhatIfs(plantField, isComparison) {
  const name = text("name", "Name of this what-if", { wide: true });
  const factors = targetedRows({
    key: "scale",
    title: "Factors",
    noun: "factor",
    label: "Multiply",
    value: number("value", "By"),
    plantField,
    canPick: ({ pointer, isRandomTime, text: value }) =>
      isRandomTime || (value && /_cost$|\/(every|travel_times|output_rate)$/.test(pointer)),
  });
  const steps = isComparison
    ? folded(
        "Try a range of values",
        note("Each value, or each combination of several, becomes a what-if."),
        varied("Values tried", plantField),
      )
    : together();

  /** @type {(place: Place) => Place} */
  const baseOf = (place) => ({ ...place, at: isComparison ? "/base" : "" });

  /**
   * Give the places of a what-if itself, and of its copy of the plant.
   * @type {(place: Place, whatIf: WhatIf, index: number) => {own: Place, copy: Place}}
   */
  function placesOf({ plant, question }, whatIf, index) {
    const copy = topOf(applyChanges(plantIn(plant), whatIf.changes), question, `/scenarios/${index}/set`);
    return { own: { ...copy, owner: whatIf, at: `/scenarios/${index}` }, copy };
  }

  /**
   * Say what a what-if changes, a line for each change.
   * @type {(place: Place, whatIf: WhatIf, index: number) => string[]}
   */
  function changesOf(place, whatIf, index) {
    const { own, copy } = placesOf(place, whatIf, index);
    const [before, after] = [place, { ...copy, at: place.at }].map((one) => plantField.describe(one));
    return [
      ...differences(before, after),
      ...lifted(factors.describe(own)).map((row) => `${row.label}: × ${row.text}`),
    ];
  }

  /** @type {(place: Place, index: number, form: Form) => Child} */
  function drawWhatIf(place, index, form) {
    const all = whatIfsAt(place);
    const whatIf = all[index];
    const { own, copy } = placesOf(place, whatIf, index);
    const changes = el("div", { class: "wide" });
    form.watch(() => {
      const lines = changesOf(place, whatIf, index);
      fill(
        changes,
        bullets(lines.length ? lines : ["No change yet. Make one in the fields below."], {
          class: "changes",
          "aria-label": "Changes",
        }),
      );
    });
    const remove = () => {
      form.actions.checkpoint(`“${whatIfName(whatIf, index)}” was removed.`);
      all.splice(index, 1);
      form.restructured(own.at);
      document.getElementById("add-what-if")?.focus();
    };
    const drawn = [
      el(
        "div",
        { class: "section", "data-pointer": own.at },
        grid(name.draw(own, form), changes, el("div", { class: "wide" }, linkButton("Remove this what-if", remove))),
      ),
      folded("Multiply a time or a cost", factors).draw(own, form),
      plantField.draw(copy, form),
    ];
    let before = structuredClone(copy.plant);
    form.keepEdit = () => {
      whatIf.changes = withEdit(whatIf.changes, place.plant, before, copy.plant);
      before = structuredClone(copy.plant);
    };
    return drawn;
  }

  /** @type {Field["draw"]} */
  function draw(place, form) {
    const all = whatIfsAt(place);
    if (!isComparison && !all.length) return plantField.draw(place, form);
    const shown = Math.min(form.shownItem("/scenarios") ?? (isComparison ? Infinity : -1), all.length - 1);
    /** @type {(whatIf: {name?: string}, index: number) => Child} */
    const tab = (whatIf, index) => {
      const opener = button("", () => form.turn("/scenarios", index), {
        id: `scenario-${index}`,
        "aria-pressed": `${index === shown}`,
      });
      form.watch(() => (opener.textContent = whatIfName(whatIf, index)));
      return opener;
    };
    const adder = linkButton("+ Add a what-if", () => form.restructured("/scenarios", addWhatIf(place)), {
      id: "add-what-if",
    });
    const tabs = { class: "section tabs", role: "group", "aria-label": "Plant to edit", "data-pointer": "/scenarios" };
    return [
      el("div", tabs, tab({ name: BASE_NAME }, -1), all.map(tab), adder),
      steps.draw(place, form),
      shown < 0 ? plantField.draw(baseOf(place), form) : drawWhatIf(place, shown, form),
    ];
  }

  /** @type {Field["read"]} */
  function read(place, faults) {
    /** @type {Fault[]} */
    const ofBase = [];
    const base = plantField.read(baseOf(place), ofBase);
    const { vary } = steps.read(place, faults);
    faults.push(...ofBase);
    // A what-if inherits the faults of the plant, which are put right there.
    const ofWhatIfs = ofBase.length ? [] : faults;
    const scenarios = whatIfsAt(place).map((whatIf, index) => {
      const { own, copy } = placesOf(place, whatIf, index);
      const set = setBetween(without(base, ...SHARED), without(plantField.read(copy, ofWhatIfs), ...SHARED));
      return {
        ...name.read(own, ofWhatIfs),
        ...(Object.keys(set).length > 0 && { set }),
        ...factors.read(own, ofWhatIfs),
      };
    });
    if (!isComparison) return { ...base, ...(scenarios.length > 0 && { scenarios }) };
    // Where only a number is stepped through, an untouched what-if would be a second copy of the plant.
    const isIdle = vary && scenarios.every((scenario) => !Object.keys(scenario).length);
    if (!vary && !scenarios.length)
      faults.push({ pointer: "/scenarios", detail: "Add a what-if, or try a range of values." });
    return { base, ...(!isIdle && { scenarios }), ...(vary && { vary }) };
  }

  /** A what-if's inputs are there to name its faults. The answer lists its changes. @type {Field["describe"]} */
  function describe(place) {
    const whatIfs = whatIfsAt(place).map((whatIf, index) => {
      const { own, copy } = placesOf(place, whatIf, index);
      const inputs = [...name.describe(own), ...factors.describe(own), ...plantField.describe(copy)];
      return { pointer: own.at, label: whatIfName(whatIf, index), inputs, isLeftOut: true };
    });
    return [...plantField.describe(baseOf(place)), ...steps.describe(place), ...whatIfs];
  }

  /** @type {(question: string, request: Json, like?: Draft) => Draft} */
  function draftWithWhatIfs(question, { scenarios = [], ...rest }, like) {
    const { base, vary, ...others } = isComparison ? rest : { base: rest, vary: null };
    if (!isObject(base) || !Array.isArray(scenarios)) throw new TypeError("A comparison needs `base` and `scenarios`.");
    const [stray] = [others, ...scenarios.map((one) => without(one, "name", "set", "scale"))].flatMap(Object.keys);
    if (stray) throw new TypeError(`A comparison has no field \`${stray}\`.`);
    const place = topOf(draftOf(plantField, question, base, like), question);
    const plant = plantIn(place.plant);
    for (const { set = {}, ...scenario } of scenarios) {
      const shared = Object.keys(set).find((pointer) => SHARED.includes(stepsOf(pointer)[0]));
      if (shared) throw new TypeError(`On this page, a what-if cannot change \`${shared}\`.`);
      const whatIf = {
        ...scenario,
        changes: changesBetween(plant, draftOf(plantField, question, withSet(base, set), plant)),
      };
      factors.load?.(placesOf(place, whatIf, 0).own);
      addWhatIf(place, whatIf);
    }
    if (vary) steps.load?.(topOf(Object.assign(place.plant, { vary }), question));
    return place.plant;
  }

  const covers = [
    ...(isComparison ? coversWithin("base", BASE_NAME, plantField) : plantField.covers),
    ...coversWithin("scenarios", "What-ifs", { covers: [...name.covers, { path: "set" }, ...factors.covers] }),
    ...steps.covers,
  ];
  return {
    field: { covers, load: plantField.load, draw, read, describe },
    draftOf: draftWithWhatIfs,
    changes: (place) => whatIfsAt(place).map((whatIf, index) => changesOf(place, whatIf, index)),
  };
}
