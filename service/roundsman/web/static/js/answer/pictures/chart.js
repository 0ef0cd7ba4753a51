// Draw with Plotly, in the page's style. Its toolbar, which links to other hosts, stays off.

import { el, linkButton } from "../../dom.js";
import { shortened } from "../../format.js";

/** Each can be seen on white and on the dark page. */
export const COLORS = {
  main: "#2f7ab0",
  second: "#e9a23b",
  third: "#c4604a",
  fourth: "#5aa79a",
  fifth: "#9277b8",
  sixth: "#9aad4c",
  seventh: "#d98fb0",
  muted: "#a9b6c2",
  mark: "#6f7c89",
};

const LIGHT = { ink: "#1c2733", grid: "#e8ecf0", paper: "#fff" };
const DARK = { ink: "#e3e9ef", grid: "#2f3b47", paper: "rgba(0, 0, 0, 0)" };
const darkMode = matchMedia("(prefers-color-scheme: dark)");

/**
 * For each chart's canvas, the function that draws it, for the screen or for paper.
 * @type {WeakMap<Element, (isPrinted: boolean) => void>}
 */
const painters = new WeakMap();

const CONFIG = { displayModeBar: false, responsive: true, showTips: false };
const MOST_NAMED_TICKS = 24;
const LONGEST_TICK = 22;
/** On paper charts are drawn smaller, two abreast or one across the page. */
const PRINTED = { halfWidth: 335, wholeWidth: 680, heightShare: 0.6, font: 9 };

/** @type {Promise<Window["Plotly"] | null> | null} */
let library = null;

/** Load Plotly. That is put off until a chart is near, since its script is large. */
export function loadCharts() {
  library ??= new Promise((resolve) => {
    const onload = () => resolve(window.Plotly);
    const onerror = () => resolve((library = null));
    document.head.append(el("script", { src: "static/plotly.min.js", onload, onerror }));
  });
  return library;
}

/** Plotly reads tags and entities in every label, so names pass through here first. @type {(text: string) => string} */
export const plain = (text) => text.replaceAll("&", "&amp;").replaceAll("<", "&lt;").replaceAll(">", "&gt;");

/** Make the hover text of a trace, one entry for each point. @type {(texts: string[]) => Json} */
export const hover = (texts) => ({ hovertext: texts.map(plain), hoverinfo: "text" });

/**
 * Draw margins, unless all are too small to see.
 * @type {(margins: Maybe<number>[], values: Maybe<number>[]) => Json}
 */
export function errorBars(margins, values) {
  const array = margins.map((margin) => margin ?? 0);
  const visible = array.some((margin, index) => margin > 1e-4 * Math.abs(values[index] ?? 0));
  return { array, visible, color: COLORS.mark, thickness: 1.3, width: 3 };
}

/**
 * Label positions 1, 2, ... with names. Plotly's own categories would merge names that are the same.
 * @type {(names: string[], most?: number, longest?: number) => Json}
 */
export function namedTicks(names, most = MOST_NAMED_TICKS, longest = LONGEST_TICK) {
  if (names.length > most) return { tickformat: "d" };
  return { tickvals: positions(names), ticktext: names.map((name) => plain(shortened(name, longest))) };
}

/**
 * As `namedTicks`, for a few long names, which are broken over lines instead of being slanted.
 * @type {(names: string[]) => Json}
 */
export function wrappedTicks(names) {
  if (names.length > 5) return namedTicks(names, Infinity);
  /** @type {(name: string) => string[]} */
  const wrapped = (name) => shortened(name, 36).match(/\S.{0,9}(?=\s|$)|\S+/g) ?? [];
  return {
    tickvals: positions(names),
    ticktext: names.map((name) => wrapped(name).map(plain).join("<br>")),
    tickangle: 0,
  };
}

/** @type {(list: unknown[]) => number[]} */
export const positions = (list) => list.map((_, index) => index + 1);

/**
 * Make a titled chart that can be saved as a picture. `x` and `y` are Plotly axes, with plain titles.
 * @type {(title: string, traces: Json[], settings: {x: Json, y: Json, height?: number} & Json) => HTMLElement}
 */
export function chart(title, traces, { x, y, height = 300, ...settings }) {
  /** @type {(theme: typeof LIGHT, size?: number) => Json} */
  const layout = (theme, size = 13) => ({
    font: { family: getComputedStyle(document.body).fontFamily, size, color: theme.ink },
    paper_bgcolor: theme.paper,
    plot_bgcolor: theme.paper,
    margin: { t: 2 * size, r: 10, b: 10, l: 10 },
    legend: { orientation: "h", x: 0, y: 1, yanchor: "bottom", traceorder: "normal" },
    showlegend: traces.filter((trace) => trace.name).length > 1,
    xaxis: axis({ showgrid: false, gridcolor: theme.grid, ...x }, size),
    yaxis: axis({ gridcolor: theme.grid, ...y }, size),
    dragmode: false,
    ...settings,
  });
  const data = traces.map((trace) => ({ showlegend: Boolean(trace.name), ...trace }));
  const canvas = el("div", { class: "chart", role: "img", "aria-label": title });
  canvas.style.setProperty("--height", `${height}px`);
  /** @param {boolean} isPrinted */
  const paint = (isPrinted) => {
    const size = {
      width: canvas.closest(".abreast") ? PRINTED.halfWidth : PRINTED.wholeWidth,
      height: Math.max(130, PRINTED.heightShare * height),
    };
    const look = isPrinted ? { ...layout(LIGHT, PRINTED.font), ...size } : layout(darkMode.matches ? DARK : LIGHT);
    window.Plotly.newPlot(canvas, data, look, CONFIG);
  };
  painters.set(canvas, paint);
  loadCharts().then((Plotly) => {
    if (!Plotly) canvas.textContent = "The chart library could not be loaded. Reload the page.";
    else if (canvas.isConnected) paint(false);
  });

  async function save() {
    const titled = { ...layout(LIGHT), title: { text: plain(title) }, margin: { t: 90, r: 40, b: 60, l: 70 } };
    const filename = title.toLowerCase().replace(/\W+/g, "-");
    const picture = { format: "png", width: 960, height: Math.max(540, height + 120), scale: 2, filename };
    await (await loadCharts())?.downloadImage({ data, layout: titled }, picture);
  }

  const saver = linkButton("Save picture", save, { "aria-label": `Save picture: ${title}` });
  return el("figure", { class: "picture" }, el("figcaption", {}, el("strong", {}, title), saver), canvas);
}

/**
 * Chart horizontal bars, one row for each name.
 * @type {(title: string, names: string[], traces: Json[], x: Json) => HTMLElement}
 */
export function rowsChart(title, names, traces, x) {
  const bars = traces.map((trace) => ({ type: "bar", orientation: "h", y: positions(names), width: 0.62, ...trace }));
  return chart(title, bars, {
    x: { showgrid: true, rangemode: "tozero", ...x },
    y: {
      ...namedTicks(names, Infinity, innerWidth > 600 ? 32 : LONGEST_TICK),
      range: [names.length + 0.55, 0.45],
      showgrid: false,
      ticklabelstandoff: 6,
    },
    barmode: "stack",
    height: 110 + 30 * names.length,
  });
}

/** @param {boolean} isPrinted */
function repaint(isPrinted) {
  for (const picture of document.querySelectorAll(".report > .picture:has(+ .picture)")) {
    if (!picture.matches(".abreast"))
      for (const one of [picture, picture.nextElementSibling]) one?.classList.add("abreast");
  }
  for (const canvas of document.querySelectorAll(".js-plotly-plot")) painters.get(canvas)?.(isPrinted);
}

addEventListener("beforeprint", () => repaint(true));
addEventListener("afterprint", () => repaint(false));
darkMode.addEventListener("change", () => matchMedia("print").matches || repaint(false));

/**
 * Free the listeners of the charts inside an element that is about to be emptied.
 * @type {(element: Element) => void}
 */
export function releaseCharts(element) {
  for (const canvas of element.querySelectorAll(".js-plotly-plot")) window.Plotly.purge(canvas);
}

/** @type {(settings: Json, size: number) => Json} */
function axis({ title, ...settings }, size) {
  const style = { automargin: true, fixedrange: true, zeroline: false, exponentformat: "none" };
  return { title: { text: title, standoff: 8, font: { size } }, ...style, ...settings };
}
