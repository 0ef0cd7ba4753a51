// A first look at a log: its first rows, and what each column is taken for.

import { el, prose } from "../../dom.js";
import { coversOf } from "../../form/groups.js";
import { capitalised, counted } from "../../format.js";
import { logForm } from "../../plants/log.js";
import { table } from "../table.js";

const ROWS_SHOWN = 10;

function roleName(role) {
  return role === "type_column" ? "Type of work" : coversOf(logForm).find(({ path }) => path === role)?.label;
}

export function firstRows({ columns, rows }) {
  const column = ({ name, role }, index) => ({
    title: [name, el("small", { class: "role" }, roleName(role) ?? "")],
    cell: (row) => row[index],
  });
  return el("div", { class: "file-rows" }, table("First rows", rows.slice(0, ROWS_SHOWN), columns.map(column)));
}

export function previewView(preview, { reword }) {
  const { row_count: count, columns, sheet, needs } = preview;
  const need = ({ place, detail }) =>
    el("p", { class: "notice" }, place && el("strong", {}, `${place}: `), prose(detail));
  return {
    sentence: `${capitalised(counted(count, "row"))} in ${counted(columns.length, "column")}${sheet ? `, on the sheet “${sheet}”` : ""}.`,
    detail: needs.length
      ? "The log cannot be fitted yet. Settle the points below in the form, then press Calculate."
      : "Below each column's name is what it is taken for. If that is right, press Calculate.",
    body: [needs.map(reword).map(need), firstRows(preview)],
  };
}
