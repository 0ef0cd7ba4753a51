// A whole answer, as it is shown and printed: the question, the sentence, warnings, method, pictures and inputs.
// What is particular to a question comes from its view, as an `Answer`.

import { button, el, prose } from "../dom.js";
import { inputsReport } from "../form/inputs.js";
import { weekPicture } from "../form/week.js";
import { wording } from "../form/wording.js";
import { present } from "../json.js";
import { previewOf } from "../plants/log-fields.js";
import { PLANTS, QUESTIONS, placeOf, plantOf } from "../plants/questions.js";
import * as go from "../steps.js";
import { takingAway } from "./taking-away.js";

/** @type {(inquiry: Inquiry, desk: Desk) => {sentence: string, heading: HTMLElement, lead: Child, body: Child}} */
export function report(inquiry, desk) {
  const { operation, request } = inquiry;
  const [question, result] = [QUESTIONS[operation], inquiry.result ?? {}];
  const place = request && placeOf(operation, question.draftOf(request));
  const inputs = place ? question.field.describe(place) : [];
  const reword = wording(question.field, inputs, request);
  const answer = question.view(result, { inquiry, request, place, inputs, go, preview: previewOf(desk.draft), reword });
  const heading = headingOf(question, desk.name || inquiry.label || PLANTS[plantOf(operation)][0]);
  const detail = answer.detail && el("p", {}, answer.detail);
  if (operation === "logs/preview") return { sentence: answer.sentence, heading, lead: detail, body: answer.body };
  /** @type {Warning[]} */
  const warnings = [...result.warnings, ...(answer.warnings ?? [])];
  const steps = present(answer.steps ?? []).map(([label, action], index) =>
    button(label, action, { class: index === 0 && !answer.lead && "leading" }),
  );
  const hours = request && !answer.showsHours && weekPicture(request.base ?? request);
  return {
    sentence: answer.sentence,
    heading,
    lead: [
      detail,
      answer.lead,
      !request && el("p", { class: "notice" }, "This job's inputs cannot be shown, and the form does not hold them."),
      warningsOf(
        warnings.filter(({ code }) => !answer.hiddenWarnings?.includes(code)),
        reword,
      ),
      answer.provenance && el("p", { class: "provenance" }, answer.provenance, idleHours(request, result.time_unit)),
    ],
    body: [
      el(
        "div",
        { class: "actions screen-only" },
        el("div", { class: "buttons" }, steps),
        takingAway(inquiry, desk.name),
      ),
      answer.body,
      answer.closing,
      request && el("div", { class: "asked stack tight" }, el("h3", {}, "What was asked"), inputsReport(inputs), hours),
    ],
  };
}

/** @type {(question: Question, name: string) => HTMLElement} */
function headingOf(question, name) {
  const date = new Date().toLocaleDateString("en-GB", { dateStyle: "long" });
  return el(
    "div",
    { class: "heading print-only" },
    el("strong", {}, `${name}: ${question.text}`),
    el("span", {}, `Roundsman, ${date}`),
  );
}

/**
 * Somebody who knows the plant's hours might take a cost per hour for one per working hour.
 * @type {(request: Json | null, unit: string) => Child}
 */
function idleHours(request, unit) {
  const plant = request?.base ?? request;
  const keepsHours = [plant, ...(plant?.machines ?? [])].some((owner) => owner?.production);
  return keepsHours && ` Costs per ${unit} and waits count calendar time, the hours without production too.`;
}

/**
 * A warning names its place only where that is inside a group, crew or what-if, which its text may not say.
 * One that several what-ifs share is given once.
 * @type {(warnings: Warning[], reword: Reword) => Child}
 */
function warningsOf(warnings, reword) {
  const worded = warnings.map((warning) => ({ ...reword(warning), about: warning.about }));
  return [...Map.groupBy(worded, ({ detail }) => detail)].map(([detail, alike]) => {
    const places = [
      ...new Set(present(alike.map(({ about, pointer, place }) => about ?? (/\/\d/.test(pointer) && place)))),
    ];
    const where = places.length > 3 ? `${places.slice(0, 3).join(", ")} and others` : places.join(", ");
    return el("p", { class: "notice warning" }, where && `${where}: `, prose(detail));
  });
}
