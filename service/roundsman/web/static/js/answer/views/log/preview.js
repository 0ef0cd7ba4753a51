// A first look at a log: its first rows, and what each column is taken for.

import { el, prose } from "../../../dom.js";
import { capitalised, counted } from "../../../format.js";
import { logForm } from "../../../plants/log.js";
import { table } from "../../table.js";
import { pathSteps, questionCard } from "./questions.js";

const ROWS_SHOWN = 10;

/** @type {(role: Maybe<string>) => string | undefined} */
const roleName = (role) =>
  role === "type_column" ? "Type of work" : logForm.covers.find(({ path }) => path === role)?.label;

/** @type {(preview: Api["LogPreview"]) => Child} */
export function firstRows({ columns, rows }) {
  const layout = columns.map(({ name, role }, index) => ({
    title: [name, el("small", { class: "role" }, roleName(role))],
    cell: (/** @type {string[]} */ row) => row[index],
  }));
  return el("div", { class: "file-rows" }, table("First rows", rows.slice(0, ROWS_SHOWN), layout));
}

/** @type {View<Api["LogPreview"]>} */
export function previewView(preview, { reword }) {
  const { row_count: count, columns, sheet, needs, questions = [] } = preview;
  const canBeAsked = needs.length > 0 && questions.some(({ answers }) => answers.length);
  const notices = needs
    .map(reword)
    .map(({ place, detail }) => el("p", { class: "notice" }, place && el("strong", {}, `${place}: `), prose(detail)));
  return {
    sentence: `${capitalised(counted(count, "row"))} in ${counted(columns.length, "column")}${sheet ? `, on the sheet “${sheet}”` : ""}.`,
    detail: needs.length
      ? "The log cannot be fitted until this is settled."
      : "Below each column's name is what it is taken for. Add your asset list, if you have one, and press Calculate.",
    body: [pathSteps(0), canBeAsked ? questionCard(questions, reword, false) : notices, firstRows(preview)],
  };
}
