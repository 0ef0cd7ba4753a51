// Tables, a page at a time, and rows of key figures.

import { byId, el, fill, pager } from "../dom.js";

const PAGE_SIZE = 30;
const MOST_PRINTED = 120;

let tables = 0;

/** Set the margin of "3.1 ± 0.2 h" smaller, after the figure and its unit. Other contents stay as they are. */
function marginApart(contents) {
  if (Array.isArray(contents)) return contents.map(marginApart);
  const [, value, margin, unit] =
    (typeof contents === "string" && contents.match(/^(\S+) (± [\d.,]+)(%| [a-z ]+)?$/)) || [];
  return margin ? [value, unit, " ", el("small", { class: "margin" }, margin)] : contents;
}

/** `columns` are `{title, cell(item, index), isWords}`; `isChosen(item)` picks the rows that stand out. */
export function table(title, items, columns, isChosen = () => false) {
  const id = `table-${++tables}`;
  const block = el("div");
  const kind = (column) => ({ class: column.isWords && "words" });
  const heading = (column) => el("th", { scope: "col", ...kind(column) }, column.title);
  const row = (item, index) =>
    el(
      "tr",
      { class: isChosen(item) && "chosen" },
      columns.map((column) =>
        el("td", kind(column), column.isWords ? column.cell(item, index) : marginApart(column.cell(item, index))),
      ),
    );

  function grid(first, size) {
    const rows = items.slice(first, first + size).map((item, offset) => row(item, first + offset));
    return el(
      "table",
      { "aria-labelledby": id },
      el("thead", {}, el("tr", {}, columns.map(heading))),
      el("tbody", {}, rows),
    );
  }

  // Paper has no pages to turn, so a long table has a second copy for it.
  const isPaged = items.length > PAGE_SIZE;
  const rest =
    items.length > MOST_PRINTED && `These are the first ${MOST_PRINTED} of ${items.length.toLocaleString("en")} rows.`;
  const printed =
    isPaged && el("div", { class: "print-only" }, grid(0, MOST_PRINTED), rest && el("p", { class: "quiet" }, rest));

  function turn(first, focusId) {
    const scroller = {
      class: isPaged ? "scroller screen-only" : "scroller",
      tabindex: 0,
      role: "group",
      "aria-labelledby": id,
    };
    fill(
      block,
      el("h3", { id }, title),
      el("div", scroller, grid(first, PAGE_SIZE)),
      pager({ id, first, size: PAGE_SIZE, total: items.length, turn }),
      printed,
    );
    if (focusId) byId(focusId).focus();
  }

  const chosen = Math.max(0, items.findIndex(isChosen));
  turn(chosen - (chosen % PAGE_SIZE));
  return block;
}

/** Show `[label, text]` pairs as tiles. */
export function keyFigures(pairs) {
  const tile = ([label, text]) => el("div", {}, el("dt", {}, label), el("dd", {}, marginApart(text)));
  return el("dl", { class: "figures" }, pairs.map(tile));
}

/** Show many `[label, text]` pairs as a list in columns. */
export function figureList(title, pairs) {
  const line = ([label, text]) => el("div", {}, el("dt", {}, label), el("dd", {}, text));
  return el("div", {}, el("h3", {}, title), el("dl", { class: "figure-list" }, pairs.map(line)));
}

/** A part of an answer that opens on demand, and is left out on paper. */
export const onDemand = (title, ...contents) =>
  el("details", { class: "screen-only" }, el("summary", {}, title), contents);
