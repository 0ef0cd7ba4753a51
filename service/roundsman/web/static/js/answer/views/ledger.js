// The answer to a replay or a trace: what the crew did, breakdown by breakdown.

import { byId, el, fill, pager } from "../../dom.js";
import { capitalised, counted, duration, inWords, number, percent, shortDuration } from "../../format.js";
import { whatIfName } from "../../form/trying/what-ifs.js";
import { present } from "../../json.js";
import { QUESTIONS } from "../../plants/questions.js";
import { judged, sideBySide } from "../side-by-side.js";
import { COLORS, chart, hover, namedTicks, positions, releaseCharts } from "../pictures/chart.js";
import { keyFigures, table } from "../table.js";

const TIMELINE_ROWS = 30;
const COMPARED = [
  "total_cost.total",
  "total_cost.labor",
  "total_cost.downtime",
  "total_wait",
  "max_queue_length",
  "response_share",
  "utilization",
];

/** @typedef {Api["LedgerRow"]} Row */

/**
 * Write a point in time. Late in a long log, four digits would not tell one breakdown from the next.
 * @type {(time: number) => string}
 */
export const instant = (time) => (time < 10 ? number(time) : time.toLocaleString("en", { maximumFractionDigits: 2 }));
/** @type {(row: Row) => string} */
const subject = (row) => row.machine ?? row.class_name ?? "";

/** @type {View<Api["Ledger"]>} */
export function ledgerView({ ledger, totals, seed, scenarios = [], time_unit: unit }, { inquiry, request, place, go }) {
  const provenance =
    seed === null
      ? "A replay is exact: nothing in it is random."
      : `One random run (seed ${seed}). Another run differs, so do not plan a crew on it.`;
  /** @type {Answer["steps"]} */
  const steps = [request && [scenarios.length ? "Another what-if" : "What if…", () => go.whatIf(inquiry)]];
  if (!ledger.length) return { sentence: "No breakdown happened in this run.", provenance, steps };
  const waited = ledger.filter((row) => row.wait > 0).length;
  /** @type {([string, string] | Falsy)[]} */
  const figures = [
    ["Mean wait", shortDuration(totals.total_wait / totals.breakdowns, 0, unit)],
    ["Repair time in all", shortDuration(totals.total_repair_time, 0, unit)],
    typeof totals.response_share === "number" && ["Repairs started in time", percent(totals.response_share)],
    ["Longest queue", number(totals.max_queue_length)],
    ["Crew's time at work", percent(totals.utilization)],
    totals.total_cost?.total
      ? ["Cost in all", number(totals.total_cost.total)]
      : totals.cost.total && [`Total cost (per ${unit})`, number(totals.cost.total)],
  ];
  const story = waited
    ? `Of ${counted(totals.breakdowns, "breakdown")}, ${inWords(waited)} waited, for ${duration(totals.total_wait, 0, unit)} in all.`
    : `${capitalised(counted(totals.breakdowns, "breakdown"))}, and no waiting.`;
  const body = [
    keyFigures(present(figures)),
    pagedChart(ledger, TIMELINE_ROWS, (rows, first) => timelineChart(rows, first, unit)),
    ledgerTable(ledger, unit),
  ];
  if (!scenarios.length) return { sentence: story, provenance, steps, body };
  const changes = place && QUESTIONS[inquiry.operation].changes?.(place);
  const outcomes = scenarios.map((one, index) => ({
    name: whatIfName(one, index),
    result: { measures: one.result.totals, time_unit: unit },
    difference: { measures: one.difference, time_unit: unit },
    changes: changes?.[index],
  }));
  const prices = { pricesDowntime: Boolean(totals.cost.downtime), pricesPeople: Boolean(totals.cost.labor) };
  const { sentence, warnings } = judged(outcomes, {
    cost: "total_cost.total",
    span: "in all",
    service: "total_wait",
    ...prices,
  });
  return {
    sentence,
    detail: `As it is: ${story}`,
    warnings,
    provenance: `${provenance} Every crew is paid for the same ${duration(totals.paid_until, 0, unit)}, until the slowest has finished.`,
    steps,
    body: [
      sideBySide({ measures: totals, time_unit: unit }, outcomes, COMPARED),
      el("h3", {}, "The replay as it is"),
      body,
    ],
  };
}

/**
 * Show a timeline of many rows, `size` of them at a time.
 * @type {<T>(rows: T[], size: number, draw: (rows: T[], first: number) => Child) => Child}
 */
export function pagedChart(rows, size, draw) {
  const block = el("div");
  /** @type {(first: number, focusId?: string) => void} */
  function turn(first, focusId) {
    releaseCharts(block);
    fill(
      block,
      draw(rows.slice(first, first + size), first),
      pager({ id: "timeline", first, size, total: rows.length, turn }),
    );
    if (focusId) byId(focusId).focus();
  }
  turn(0);
  return block;
}

/**
 * A ledger tells how long a repair was interrupted, but not when, so such a repair gets a pattern.
 * @type {(rows: Row[], first: number, unit: string) => Child}
 */
function timelineChart(rows, first, unit) {
  const names = rows.map((row, index) => `${first + index + 1}${subject(row) && `. ${subject(row)}`}`);
  /** @type {(row: Row) => number} */
  const pause = (row) => row.end - row.start - row.repair_time;
  /** @type {(row: Row) => boolean} */
  const wasInterrupted = (row) => pause(row) > 1e-9 * row.end;
  /** @type {(row: Row, index: number) => string} */
  const story = (row, index) =>
    `${names[index]}: broke at ${instant(row.time)}, repair from ${instant(row.start)} to ${instant(row.end)}` +
    (wasInterrupted(row) ? `, interrupted for ${duration(pause(row), 0, unit)}` : "");
  /** @type {(name: string, from: "time" | "start", to: "start" | "end", applies: (row: Row) => boolean, marker: Json) => Json | false} */
  const bars = (name, from, to, applies, marker) =>
    rows.some(applies) && {
      name,
      type: "bar",
      orientation: "h",
      y: positions(rows),
      base: rows.map((row) => row[from]),
      x: rows.map((row) => (applies(row) ? row[to] - row[from] : null)),
      marker,
      ...hover(rows.map(story)),
    };
  const hatched = { color: COLORS.main, pattern: { shape: "/", bgcolor: COLORS.main, fgcolor: COLORS.second } };
  const traces = [
    bars("Waiting", "time", "start", (row) => row.start > row.time, { color: COLORS.second }),
    bars("In repair", "start", "end", (row) => !wasInterrupted(row), { color: COLORS.main }),
    bars("Repair with interruptions", "start", "end", wasInterrupted, hatched),
  ];
  return chart("Timeline", present(traces), {
    x: { title: `Time (${unit}s)`, showgrid: true },
    y: { title: "Breakdown", ...namedTicks(names, Infinity), range: [rows.length + 0.6, 0.4], showgrid: false },
    barmode: "overlay",
    showlegend: true,
    height: Math.max(260, 100 + 19 * rows.length),
  });
}

/** @type {(ledger: Row[], unit: string) => Child} */
function ledgerTable(ledger, unit) {
  /** @type {(Column<Row> | false)[]} */
  const layout = [
    { title: "No.", cell: (_, index) => number(index + 1) },
    ledger.some(subject) && {
      title: ledger.some((row) => row.machine) ? "Machine" : "Class",
      cell: subject,
      isWords: true,
    },
    { title: "Priority", cell: (row) => number(row.priority) },
    { title: "Broke at", cell: (row) => instant(row.time) },
    { title: "Started", cell: (row) => instant(row.start) },
    { title: "Ended", cell: (row) => instant(row.end) },
    { title: "Repair time", cell: (row) => shortDuration(row.repair_time, 0, unit) },
    { title: "Wait", cell: (row) => (row.wait ? shortDuration(row.wait, 0, unit) : "0") },
    { title: "Queue", cell: (row) => number(row.queue_length) },
  ];
  return table(`Ledger, in ${unit}s from the start`, ledger, layout);
}
