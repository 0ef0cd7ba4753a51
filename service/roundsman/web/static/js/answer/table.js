// Tables, a page at a time, and rows of key figures.

import { byId, el, fill, pager } from "../dom.js";
import { present } from "../json.js";

const PAGE_SIZE = 30;
const MOST_PRINTED = 120;

let tables = 0;

/**
 * Set the margin of "3.1 ± 0.2 h" smaller, after the figure and its unit. Other contents stay as they are.
 * @type {(contents: Child) => Child}
 */
function marginApart(contents) {
  if (Array.isArray(contents)) return contents.map(marginApart);
  const [, value, margin, unit] =
    (typeof contents === "string" && contents.match(/^(\S+) (± [\d.,]+)(%| [a-z ]+)?$/)) || [];
  return margin ? [value, unit, " ", el("small", { class: "margin" }, margin)] : contents;
}

/**
 * `isChosen` picks the rows that stand out.
 * @template Item
 * @param {string} title @param {Item[]} items @param {(Column<Item> | Falsy)[]} layout @param {(item: Item) => unknown} [isChosen]
 */
export function table(title, items, layout, isChosen = () => false) {
  const columns = present(layout);
  const id = `table-${++tables}`;
  const block = el("div");
  /** @type {(column: Column<Item>) => Json} */
  const kind = (column) => ({ class: Boolean(column.isWords) && "words" });
  /** @type {(column: Column<Item>) => Child} */
  const heading = (column) => el("th", { scope: "col", ...kind(column) }, column.title);
  /** @type {(item: Item, index: number) => Child} */
  const row = (item, index) =>
    el(
      "tr",
      { class: Boolean(isChosen(item)) && "chosen" },
      columns.map((column) =>
        el("td", kind(column), column.isWords ? column.cell(item, index) : marginApart(column.cell(item, index))),
      ),
    );

  /** @type {(first: number, size: number) => Child} */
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

  /** @type {(first: number, focusId?: string) => void} */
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

/** Show `[label, text]` pairs as tiles. @type {(pairs: [string, string][]) => Child} */
export function keyFigures(pairs) {
  return el(
    "dl",
    { class: "figures" },
    pairs.map(([label, text]) => el("div", {}, el("dt", {}, label), el("dd", {}, marginApart(text)))),
  );
}

/** Show many `[label, text]` pairs as a list in columns. @type {(title: string, pairs: [string, string][]) => Child} */
export function figureList(title, pairs) {
  /** @type {(pair: [string, string]) => Child} */
  const line = ([label, text]) => el("div", {}, el("dt", {}, label), el("dd", {}, text));
  return el("div", {}, el("h3", {}, title), el("dl", { class: "figure-list" }, pairs.map(line)));
}

/**
 * A part of an answer that opens on demand, and is left out on paper.
 * @type {(title: string, ...contents: Child[]) => Child}
 */
export const onDemand = (title, ...contents) =>
  el("details", { class: "screen-only" }, el("summary", {}, title), contents);
