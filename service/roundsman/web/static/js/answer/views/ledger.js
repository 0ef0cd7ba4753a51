// The answer to a replay or a trace: what the crew did, breakdown by breakdown.

import { byId, el, fill, pager } from "../../dom.js";
import { capitalised, counted, duration, inWords, number, percent, shortDuration } from "../../format.js";
import { COLORS, chart, hover, namedTicks, positions, releaseCharts } from "../chart.js";
import { keyFigures, table } from "../table.js";

const TIMELINE_ROWS = 30;

/** Write a point in time. Late in a long log, four digits would not tell one breakdown from the next. */
const instant = (time) => (time < 10 ? number(time) : time.toLocaleString("en", { maximumFractionDigits: 2 }));
const subject = (row) => row.machine ?? row.class_name ?? "";

export function ledgerView({ ledger, totals, seed, time_unit: unit }, { request }) {
  const provenance =
    seed === null
      ? "A replay is exact: nothing in it is random."
      : `One random run (seed ${seed}). Another run differs, so do not plan a crew on it.`;
  if (!ledger.length) return { sentence: "No breakdown happened in this run.", provenance, plant: request, body: [] };
  const waited = ledger.filter((row) => row.wait > 0).length;
  const figures = [
    ["Mean wait", shortDuration(totals.total_wait / totals.breakdowns, 0, unit)],
    ["Repair time in all", shortDuration(totals.total_repair_time, 0, unit)],
    typeof totals.response_share === "number" && ["Repairs started in time", percent(totals.response_share)],
    ["Longest queue", number(totals.max_queue_length)],
    ["Crew's time at work", percent(totals.utilization)],
    totals.cost.total > 0 && [`Total cost (per ${unit})`, number(totals.cost.total)],
  ];
  return {
    sentence: waited
      ? `Of ${counted(totals.breakdowns, "breakdown")}, ${inWords(waited)} waited, for ` +
        `${duration(totals.total_wait, 0, unit)} in all.`
      : `${capitalised(counted(totals.breakdowns, "breakdown"))}, and no waiting.`,
    provenance,
    plant: request,
    body: [keyFigures(figures.filter(Boolean)), timeline(ledger, unit), ledgerTable(ledger, unit)],
  };
}

function timeline(ledger, unit) {
  const block = el("div");
  function turn(first, focusId) {
    releaseCharts(block);
    fill(
      block,
      timelineChart(ledger.slice(first, first + TIMELINE_ROWS), first, unit),
      pager({ id: "timeline", first, size: TIMELINE_ROWS, total: ledger.length, turn }),
    );
    if (focusId) byId(focusId).focus();
  }
  turn(0);
  return block;
}

/** A ledger tells how long a repair was interrupted, but not when, so such a repair gets a pattern. */
function timelineChart(rows, first, unit) {
  const names = rows.map((row, index) => `${first + index + 1}${subject(row) && `. ${subject(row)}`}`);
  const pause = (row) => row.end - row.start - row.repair_time;
  const wasInterrupted = (row) => pause(row) > 1e-9 * row.end;
  const story = (row, index) =>
    `${names[index]}: broke at ${instant(row.time)}, repair from ${instant(row.start)} to ${instant(row.end)}` +
    (wasInterrupted(row) ? `, interrupted for ${duration(pause(row), 0, unit)}` : "");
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
  return chart("Timeline", traces.filter(Boolean), {
    x: { title: `Time (${unit}s)`, showgrid: true },
    y: { title: "Breakdown", ...namedTicks(names, Infinity), range: [rows.length + 0.6, 0.4], showgrid: false },
    barmode: "overlay",
    showlegend: true,
    height: Math.max(260, 100 + 19 * rows.length),
  });
}

function ledgerTable(ledger, unit) {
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
  return table(`Ledger, in ${unit}s from the start`, ledger, layout.filter(Boolean));
}
