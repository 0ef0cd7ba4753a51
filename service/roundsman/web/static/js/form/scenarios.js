// The form of a comparison. The draft is the plant as it is. Each what-if holds a whole copy of it, which is
// edited with the same fields, and is sent as the changes between the two.

import { button, el, fill, linkButton } from "../dom.js";
import { given } from "../format.js";
import { caughtUp, changesBetween, isObject, valueAt, withChanges, without } from "../json.js";
import { choice, number, text } from "./fields.js";
import { coversWithin, describeAll, drawAll, folded, grid, readAll } from "./groups.js";
import { differences, trailText, trailTo, withTrails } from "./inputs.js";
import { draftOf } from "./kept.js";
import { holderOf, rows } from "./lists.js";

const SCENARIOS = "(scenarios)";
/** What all what-ifs take from the base. */
const SHARED = ["time_unit", "method", "tolerance", "simulation"];

export const BASE_NAME = "As it is";
export const scenarioName = ({ name }, index) => name || `What-if ${index + 1}`;
export const isInScenario = (pointer) => pointer.startsWith("/scenarios/");

const plantIn = (draft) => structuredClone(without(draft, SCENARIOS));

/** Add a what-if that starts as a copy of the plant, and give its pointer. */
function addScenario(draft) {
  const count = (draft[SCENARIOS] ??= []).push({ plant: plantIn(draft), copiedFrom: plantIn(draft) });
  return `/scenarios/${count - 1}`;
}

/** Give the what-ifs, once they have taken over any edit to the plant that they were copied from. */
function scenariosOf(draft) {
  if (!draft[SCENARIOS]?.length) addScenario(draft);
  for (const scenario of draft[SCENARIOS]) {
    scenario.plant = caughtUp(scenario.plant, scenario.copiedFrom, plantIn(draft));
    scenario.copiedFrom = plantIn(draft);
  }
  return draft[SCENARIOS];
}

/** Make the field that compares plants, from the `fields` of one. `canScale`: the service applies factors. */
export function comparison(fields, { canScale = true } = {}) {
  const inputsOf = (plant, unit, at = "") => describeAll(fields, plant, at, unit);

  function scalable(row) {
    const { plant } = holderOf(row);
    const request = readAll(fields, plant, "", []);
    const isScalable = ({ pointer, isRandomTime }) =>
      isRandomTime || /_cost$|\/(every|travel_times|output_rate)$/.test(pointer);
    const inputs = withTrails(inputsOf(plant, "hour")).filter(
      (input) => isScalable(input) && valueAt(request, input.pointer),
    );
    return [["", "Choose…"], ...inputs.map(({ pointer, trail }) => [pointer, trailText(trail)])];
  }

  const factors = rows(
    "scale",
    "Factors",
    "factor",
    [choice("pointer", "Multiply", scalable), number("factor", "By")],
    { canBeEmpty: true },
  );
  const name = text("name", "Name of this what-if", { wide: true });

  function readScenario(scenario, at, base, faults) {
    const plant = readAll(fields, scenario.plant, `${at}/set`, faults);
    const set = changesBetween(without(base, ...SHARED), without(plant, ...SHARED));
    const scale = {};
    for (const [index, { pointer, factor }] of (factors.read(scenario, at, faults).scale ?? []).entries()) {
      if (pointer) scale[pointer] = (scale[pointer] ?? 1) * factor;
      else faults.push({ pointer: `${at}/scale/${index}/pointer`, detail: "Choose what to multiply." });
    }
    const changes = Object.entries({ set, scale }).filter(([, map]) => Object.keys(map).length);
    return { ...name.read(scenario, at, faults), ...Object.fromEntries(changes) };
  }

  /** Say what a what-if changes, a line for each change. */
  function changesOf(draft, scenario) {
    const unit = draft.time_unit ?? "hour";
    const [before, after] = [draft, scenario.plant].map((plant) => inputsOf(plant, unit));
    const scaled = (scenario.scale ?? []).filter(({ pointer, factor }) => pointer && Number(factor) >= 0);
    const multiplied = ({ pointer, factor }) => `${trailText(trailTo(pointer, after))}: × ${given(Number(factor))}`;
    return [...differences(before, after), ...scaled.map(multiplied)];
  }

  function drawScenario(draft, index, form) {
    const [scenario, at] = [draft[SCENARIOS][index], `/scenarios/${index}`];
    const changes = el("ul", { class: "changes wide", "aria-label": "Changes" });
    form.watch(() => {
      const lines = changesOf(draft, scenario);
      fill(
        changes,
        (lines.length ? lines : ["No change yet. Make one in this copy of the plant."]).map((line) =>
          el("li", {}, line),
        ),
      );
    });
    const remove = () => {
      form.actions.checkpoint(`“${scenarioName(scenario, index)}” was removed.`);
      draft[SCENARIOS].splice(index, 1);
      form.restructured(at, `/scenarios/${Math.max(0, index - 1)}/name`);
    };
    const remover =
      draft[SCENARIOS].length > 1 && el("div", { class: "wide" }, linkButton("Remove this what-if", remove));
    return [
      el("div", { class: "section", "data-pointer": at }, grid(name.draw(scenario, at, form), changes, remover)),
      canScale && folded("Multiply a time or a cost", factors).draw(scenario, at, form),
      drawAll(fields, scenario.plant, `${at}/set`, form),
    ];
  }

  return {
    covers: [
      ...coversWithin("base", BASE_NAME, fields),
      ...coversWithin("scenarios", "What-ifs", [
        name,
        { covers: [{ path: "set" }, { path: "scale", label: "Factors" }] },
      ]),
    ],
    draw(draft, _, form) {
      const scenarios = scenariosOf(draft);
      const shown = Math.min(form.shownItem("/scenarios") ?? Infinity, scenarios.length - 1);
      const tab = (scenario, index) => {
        const opener = button("", () => form.turn("/scenarios", index), {
          id: `scenario-${index}`,
          "aria-pressed": `${index === shown}`,
        });
        form.watch(() => (opener.textContent = scenarioName(scenario, index)));
        return opener;
      };
      const add = () => form.restructured("/scenarios", `${addScenario(draft)}/name`);
      const tabs = [tab({ name: BASE_NAME }, -1), scenarios.map(tab)];
      return [
        el(
          "div",
          { class: "section tabs", role: "group", "aria-label": "Plant to edit" },
          tabs,
          linkButton("+ Add a what-if", add),
        ),
        shown < 0 ? drawAll(fields, draft, "/base", form) : drawScenario(draft, shown, form),
      ];
    },
    read(draft, _, faults) {
      const base = readAll(fields, draft, "/base", faults);
      const inherited = faults.length > 0;
      const read = (scenario, index) => readScenario(scenario, `/scenarios/${index}`, base, inherited ? [] : faults);
      return { base, scenarios: scenariosOf(draft).map(read) };
    },
    describe(draft, _, unit) {
      // A what-if's inputs are there to name its faults. The answer lists its changes, so the report leaves them out.
      const scenario = (one, index) => {
        const at = `/scenarios/${index}`;
        const inputs = [
          ...name.describe(one, at, unit),
          ...factors.describe(one, at, unit),
          ...inputsOf(one.plant, unit, `${at}/set`),
        ];
        return { pointer: at, label: scenarioName(one, index), inputs, isLeftOut: true };
      };
      return [...inputsOf(draft, unit, "/base"), ...scenariosOf(draft).map(scenario)];
    },

    /** List the changes of each what-if of a draft. */
    changes: (draft) => scenariosOf(draft).map((scenario) => changesOf(draft, scenario)),

    /** Make the draft of a request to `compare`. */
    draftOf({ base, scenarios, ...others }) {
      if (!isObject(base) || !Array.isArray(scenarios))
        throw new TypeError("A comparison needs `base` and `scenarios`.");
      const [stray] = [others, ...scenarios.map((one) => without(one, "name", "set", "scale"))].flatMap(Object.keys);
      if (stray) throw new TypeError(`A comparison has no field \`${stray}\`.`);
      const draft = draftOf(fields, base);
      const scenario = ({ name: label, set, scale }) => {
        const shared = Object.keys(set ?? {}).find((pointer) => SHARED.includes(pointer.split("/")[1]));
        if (shared) throw new TypeError(`On this page, a what-if cannot change \`${shared}\`.`);
        const rowsOfScale = Object.entries(scale ?? {}).map(([pointer, factor]) => ({ pointer, factor }));
        return {
          name: label,
          plant: draftOf(fields, withChanges(base, set ?? {})),
          copiedFrom: plantIn(draft),
          scale: rowsOfScale,
        };
      };
      return { ...draft, [SCENARIOS]: scenarios.map(scenario) };
    },
  };
}

/** Move a fault that the service found in a what-if to the field of its copy of the plant. */
export function inScenarioForm({ pointer, detail }) {
  const [, scenario, change] = pointer.match(/^(\/scenarios\/\d+)(?:\/set\/(~1.*))?/) ?? [];
  const [, place, cause] =
    detail.match(/^This scenario makes an invalid request, at (?:(\/\S*)|its top): (.*)$/s) ?? [];
  const inner = place ?? change?.replaceAll("~1", "/");
  return { pointer: scenario && inner ? `${scenario}/set${inner}` : pointer, detail: cause ?? detail };
}
