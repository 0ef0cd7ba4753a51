// The controls around the form: the choice of plant, question and example, and the line that offers to undo.

import { byId, el, fill, linkButton } from "./dom.js";
import { listed } from "./format.js";
import { present } from "./json.js";
import { EXAMPLE_TITLES, PLANTS, QUESTIONS, operationsOf, plantOf } from "./plants/questions.js";
import { isUpload } from "./service/api.js";
import { examplesFor } from "./work/desk.js";

/** @type {(onChoose: (plant: string) => void) => void} */
export function addPlantChoices(onChoose) {
  for (const [plant, [title, description]] of Object.entries(PLANTS)) {
    const radio = el("input", { type: "radio", name: "plant", id: `plant-${plant}`, onchange: () => onChoose(plant) });
    byId("plants").append(el("label", { class: "sheet" }, radio, el("strong", {}, title), el("span", {}, description)));
  }
}

/** @type {(desk: Desk) => void} */
export function drawControls(desk) {
  const { operation } = desk;
  const offered = operationsOf(plantOf(operation)).filter((name) => !QUESTIONS[name].isHidden || name === operation);
  byId(`plant-${plantOf(operation)}`, HTMLInputElement).checked = true;
  fill(
    byId("question", HTMLSelectElement),
    offered.map((name) => new Option(QUESTIONS[name].text, name)),
  ).value = operation;
  byId("save", HTMLButtonElement).disabled = isUpload(operation);
  const setAside = desk.setAside();
  byId("set-aside").hidden = !setAside.length;
  byId("set-aside").textContent = `Kept for other questions, and not used by this one: ${listed(setAside)}.`;
  drawExamples(desk);
}

/** @type {(desk: Desk) => void} */
export function drawExamples({ operation, example, name: plantName }) {
  const choices = examplesFor(operation).map(({ name, summary }) => new Option(EXAMPLE_TITLES[name] ?? summary, name));
  const own = example === null && new Option(plantName || "Your own figures", "");
  document.title = plantName ? `${plantName} · Roundsman` : "Roundsman";
  byId("example-field").hidden = !choices.length;
  fill(byId("example", HTMLSelectElement), own, choices).value = example ?? "";
}

/**
 * Say what just happened, above the Calculate button, with offers of what to do about it. No text clears the line.
 * @type {(text?: string, ...offers: (Action | Falsy)[]) => void}
 */
export function tell(text, ...offers) {
  fill(
    byId("status"),
    text && [el("span", {}, text), present(offers).map(([label, action]) => linkButton(label, action))],
  );
}
