// The reader's questions about a log, one at a time, and the steps of the path from an export to a budget.

import { button, el, prose } from "../../../dom.js";
import { select } from "../../../form/fields.js";
import { capitalised, counted, number } from "../../../format.js";
import { answerQuestion, goToLogField } from "../../../log-steps.js";
import { KINDS, fileControl, valueName } from "../../../plants/log-fields.js";
import { table } from "../../table.js";

const PATH = ["Export", "Questions", "Costs", "Budget"];

/** Show how far along the path the user is. @type {(index: number) => Child} */
export const pathSteps = (index) =>
  el(
    "ol",
    { class: "path screen-only", "aria-label": "From an export to a budget" },
    PATH.map((name, at) => el("li", { "aria-current": at === index && "step" }, name)),
  );

/** @type {(read: (file: File) => void) => Child} */
export function newerExportButton(read) {
  const control = fileControl((file) => file.then(read));
  Object.assign(control, { hidden: true, ariaLabel: "A newer export" });
  return el(
    "span",
    {},
    button("Read a newer export…", () => control.click()),
    control,
  );
}

/** Let the user say what each value is, where no ready answer fits. @type {(question: Api["Question"]) => Child} */
function valuesTable({ column, values = [], answers }) {
  const text = answers[0]?.form.taken_as;
  if (!values.length || !column || !text) return null;
  const kinds = JSON.parse(text);
  const confirm = button(
    "Take them as set above",
    () => answerQuestion({ ...answers[0].form, taken_as: JSON.stringify(kinds) }, "As set value by value"),
    { hidden: true },
  );
  /** @type {(one: Api["QuestionValue"]) => Child} */
  const chooser = ({ value, taken_as: kind }) => {
    const control = select(Object.entries(KINDS), kinds[column]?.[value] ?? kind, (chosen) => {
      (kinds[column] ??= {})[value] = chosen;
      confirm.hidden = false;
    });
    return Object.assign(control, { ariaLabel: `Take “${valueName(value)}” as` });
  };
  const list = table(`Values of “${column}”`, values, [
    { title: "Value", cell: ({ value }) => valueName(value), isWords: true },
    { title: "Rows", cell: ({ rows }) => number(rows) },
    { title: "Taken as", cell: chooser, isWords: true },
  ]);
  return [list, el("div", { class: "buttons screen-only" }, confirm)];
}

/**
 * Ask the weightiest question. `isGuessed`: the figures on show rest on its first answer.
 * @type {(questions: Api["Question"][], reword: Reword, isGuessed: boolean) => Child}
 */
export function questionCard(questions, reword, isGuessed) {
  const question = questions.find(({ answers }) => answers.length) ?? questions.at(0);
  if (!question) return null;
  const choices = question.answers.map(({ label, form }, index) => {
    const text = reword({ detail: label }).detail;
    return button(text, () => answerQuestion(form, text), { class: isGuessed && index === 0 && "leading" });
  });
  const stake = question.rows > 0 && `It concerns ${counted(question.rows, "row")}. `;
  return el(
    "div",
    { class: "question stack tight", role: "group", "aria-label": "A question about the log" },
    el(
      "h3",
      {},
      questions.length > 1
        ? `${capitalised(counted(questions.length, "question"))} are open. The first:`
        : "One question is open",
    ),
    el("p", { class: "asking" }, prose(reword({ detail: question.question }).detail)),
    el(
      "div",
      { class: "buttons screen-only" },
      choices.length ? choices : button("Answer it in the form", () => goToLogField(question.code)),
    ),
    el(
      "p",
      { class: "hint" },
      stake,
      isGuessed && choices.length > 0 && "Until you answer, the figures rest on the first answer.",
    ),
    valuesTable(question),
  );
}
