// A whole answer, as it is shown and printed: the question, the sentence, warnings, method, pictures and inputs.
//
// A view takes a result and `{operation, request, draft, go, preview, reword}`. It returns the answer's `sentence`,
// and may add a `detail`, more `warnings`, the `provenance` of the figures, a `body`, `steps` as `[label, action]`,
// and the `plant` that a what-if starts from, which is a request to `evaluate`.

import { button, el, prose } from "../dom.js";
import { describeAll } from "../form/groups.js";
import { inputsReport } from "../form/inputs.js";
import { weekPicture } from "../form/week.js";
import { wording } from "../form/wording.js";
import { PLANTS, QUESTIONS, plantOf } from "../plants/questions.js";
import { takingAway } from "./taking-away.js";

export function report(inquiry, { name, preview, go }) {
  const { operation, request, result } = inquiry;
  const question = QUESTIONS[operation];
  const draft = request && question.draftOf(request);
  const inputs = draft ? describeAll(question.fields, draft, "", result.time_unit) : [];
  const reword = wording(question.fields, inputs);
  const view = question.view(result, { operation, request, draft, question, inputs, go, preview, reword });
  const whatIf = () => go.whatIf(view.plantOperation ?? operation, view.plant, request?.scenarios);
  const steps = [
    ...(view.steps || []),
    view.plant && [question.isComparison ? "Another what-if" : "What if…", whatIf],
  ].filter(Boolean);
  const isPreview = operation === "logs/preview";
  return {
    sentence: view.sentence,
    heading: heading(question, name || inquiry.label || PLANTS[plantOf(operation)][0]),
    lead: [
      view.detail && el("p", {}, view.detail),
      !request && el("p", { class: "notice" }, "This job's inputs cannot be shown, and the form does not hold them."),
      !isPreview && warningsOf([...result.warnings, ...(view.warnings ?? [])], reword),
      view.provenance && el("p", { class: "provenance" }, view.provenance, idleHours(request, result)),
    ],
    body: [
      !isPreview &&
        el(
          "div",
          { class: "actions screen-only" },
          el("div", { class: "buttons" }, steps.map(stepButton)),
          takingAway(inquiry),
        ),
      view.body,
      draft && !isPreview && asked(inputs, !view.showsHours && weekPicture(request.base ?? request)),
    ],
  };
}

const stepButton = ([label, action], index) => button(label, action, { class: index === 0 && "leading" });

function heading(question, name) {
  const date = new Date().toLocaleDateString("en-GB", { dateStyle: "long" });
  return el(
    "div",
    { class: "heading print-only" },
    el("strong", {}, `${name}: ${question.text}`),
    el("span", {}, `Roundsman, ${date}`),
  );
}

/** Somebody who knows the plant's hours might take a cost per hour for one per working hour. */
function idleHours(request, { time_unit: unit }) {
  const plant = request?.base ?? request;
  const keepsHours = [plant, ...(plant?.machines ?? [])].some((owner) => owner?.production);
  return keepsHours && ` Costs per ${unit} and waits count calendar time, the hours without production too.`;
}

/** A warning names its place only where that is inside a group, crew or what-if, which its text may not say. */
function warningsOf(warnings, reword) {
  const texts = warnings.map((warning) => {
    const { place, pointer, detail } = reword(warning);
    const where = warning.about ?? (/\/\d/.test(pointer) && place);
    return where ? `${where}: ${detail}` : detail;
  });
  return [...new Set(texts)].map((text) => el("p", { class: "notice warning" }, prose(text)));
}

const asked = (inputs, hours) =>
  el("div", { class: "asked stack tight" }, el("h3", {}, "What was asked"), inputsReport(inputs), hours);
