// The answer to "what will the next hours bring?".

import { el } from "../../dom.js";
import { DAYS } from "../../form/numbers.js";
import { SECONDS_IN, duration, figure, number, sensibleUnit, shortDuration } from "../../format.js";
import { COLORS, chart, hover } from "../chart.js";
import { lossCharts } from "../losses.js";
import { performance, provenance } from "../measures.js";
import { table } from "../table.js";

const MINUTES_A_DAY = 24 * 60;
const SPREAD = { p50: "5 times in 10, at most", p90: "9 times in 10, at most", mean: "On average" };

/** Give the day and time that lies `time` after the request's `now`, or null if that is no day of the week. */
function clockAfter(request, time, unit) {
  const [, day, hours, minutes] = `${request?.now}`.match(/^(\w+) (\d+):(\d+)$/) ?? [];
  if (!day || time * SECONDS_IN[unit] >= 7 * SECONDS_IN.day) return null;
  const minute = Math.round(
    Object.keys(DAYS).indexOf(day) * MINUTES_A_DAY + 60 * hours + Number(minutes) + (time * SECONDS_IN[unit]) / 60,
  );
  const twoDigits = (value) => `${Math.floor(value)}`.padStart(2, "0");
  return `${Object.values(DAYS)[Math.floor(minute / MINUTES_A_DAY) % 7]} ${twoDigits((minute / 60) % 24)}:${twoDigits(minute % 60)}`;
}

export function forecastView(result, { request }) {
  const { totals, down, timeline, time_unit: unit } = result;
  const horizon = duration(request?.horizon ?? timeline.at(-1).time, 0, unit);
  const lost = (key) => duration(totals.lost_time[key], totals.lost_time[`${key}_margin`], unit);
  const rows = [
    ["Machine time lost", totals.lost_time, (time, margin) => shortDuration(time, margin, unit)],
    ["Output lost", totals.lost_output, figure],
    totals.downtime_cost.mean > 0 && ["Cost of downtime", totals.downtime_cost, figure],
  ];
  const spread = (cell) => Object.entries(SPREAD).map(([key, title]) => ({ title, cell: (row) => cell(row, key) }));
  const backIn = ({ back_in: times }, key) => {
    if (!times) return "Perhaps never";
    // The mean may fall in a weekend, when nothing is ever finished.
    const clock = key !== "mean" && clockAfter(request, times[key], unit);
    return [shortDuration(times[key], times[`${key}_margin`], unit), clock && el("small", { class: "clock" }, clock)];
  };
  return {
    sentence: `Expect to lose ${lost("mean")} of machine time in the next ${horizon.replace(/^1 /, "")}.`,
    detail: `Nine times in ten it is at most ${lost("p90")}. Over that time, ${performance(result)}.`,
    provenance: provenance([result], "runs from the plant's present state"),
    plant: request,
    body: [
      bandChart(timeline, request, unit),
      down.length > 0 &&
        table("When the stopped machines are back", down, [
          { title: "Machine", cell: ({ name }, index) => name || `Stopped machine ${index + 1}`, isWords: true },
          ...spread(backIn),
        ]),
      table("What is lost in all", rows.filter(Boolean), [
        { title: "Figure", cell: ([label]) => label, isWords: true },
        ...spread(([, values, write], key) => write(values[key], values[`${key}_margin`])),
      ]),
      lossCharts(result, { isBrief: true }),
    ],
  };
}

function bandChart(timeline, request, timeUnit) {
  const { unit, factor } = sensibleUnit(timeline.at(-1).time / 2, timeUnit);
  const x = timeline.map(({ time }) => factor * time);
  const line = (key) => ({ x, y: timeline.map((point) => point.machines_down[key]), mode: "lines" });
  const edge = { line: { width: 0, shape: "hvh" }, hoverinfo: "skip" };
  const story = ({ time, machines_down: { mean, p10, p90 } }) =>
    `${clockAfter(request, time, timeUnit) ?? duration(time, 0, timeUnit)}: ${number(mean)} down on average, mostly ${number(p10)} to ${number(p90)}`;
  const traces = [
    { ...line("p10"), ...edge },
    { ...line("p90"), ...edge, name: "8 in 10 runs", fill: "tonexty", fillcolor: "rgba(31, 95, 139, 0.18)" },
    { ...line("mean"), name: "Mean", line: { color: COLORS.main, width: 2.5 }, ...hover(timeline.map(story)) },
  ];
  const start = clockAfter(request, 0, timeUnit) ?? "now";
  return chart("Machines down in the next hours", traces, {
    x: { title: `Time from ${start} (${unit}s)` },
    y: { title: "Machines down", rangemode: "tozero" },
  });
}
