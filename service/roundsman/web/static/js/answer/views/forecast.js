// The answer to "what will the next hours bring?", and to its what-ifs.

import { el } from "../../dom.js";
import { DAYS, isDated } from "../../form/numbers.js";
import { BASE_NAME, whatIfName } from "../../form/trying/what-ifs.js";
import { SECONDS_IN, duration, figure, number, sensibleUnit, shortDuration, shortened } from "../../format.js";
import { present } from "../../json.js";
import { QUESTIONS } from "../../plants/questions.js";
import { performance, provenance, valueOf } from "../measures.js";
import { COLORS, chart, hover, plain } from "../pictures/chart.js";
import { linePictures } from "../pictures/line.js";
import { lossCharts } from "../pictures/losses.js";
import { judged, sideBySide } from "../side-by-side.js";
import { table } from "../table.js";

/** @type {[key: "p50" | "p90" | "mean", title: string][]} */
const SPREAD = [
  ["p50", "5 times in 10, at most"],
  ["p90", "9 times in 10, at most"],
  ["mean", "On average"],
];
/**
 * The totals, each with its name among the page's measures.
 * @type {[keyof Api["ForecastTotals"] & keyof Api["TotalsDifference"], string][]}
 */
const TOTALS = [
  ["cost", "total_cost.total"],
  ["downtime_cost", "total_cost.downtime"],
  ["lost_time", "total_lost_time"],
  ["lost_output", "total_lost_output"],
];
const WHAT_IF_COLORS = [COLORS.second, COLORS.fourth, COLORS.third, COLORS.fifth];
/** A weekday is placed in the week of this Monday. */
const SOME_MONDAY = Date.UTC(2001, 0, 1);

/**
 * Write a moment of the plant's wall clock, which is held as UTC.
 * @type {(milliseconds: number, hasDate: boolean) => string}
 */
function clockText(milliseconds, hasDate) {
  const moment = new Date(60_000 * Math.round(milliseconds / 60_000));
  const day = moment.toLocaleDateString("en-GB", {
    timeZone: "UTC",
    weekday: "short",
    ...(hasDate && { day: "numeric", month: "short" }),
  });
  return `${day.replace(",", "")} ${moment.toISOString().slice(11, 16)}`;
}

/** @type {(iso: string) => number} */
const wallClock = (iso) =>
  Date.parse(`${iso.length < 16 ? `${iso.slice(0, 10)}T00:00` : iso.slice(0, 16).replace(" ", "T")}Z`);

/**
 * Give the moment that lies `time` after `now`, or null if the clock is not known.
 * @type {(now: unknown, time: number, unit: string) => string | null}
 */
function clockAfter(now, time, unit) {
  const later = 1000 * time * SECONDS_IN[unit];
  if (isDated(now)) return clockText(wallClock(`${now}`) + later, true);
  const [, day, hours, minutes] = `${now}`.match(/^(\w+) (\d+):(\d+)$/) ?? [];
  if (!day || later >= 7000 * SECONDS_IN.day) return null;
  const seconds =
    Object.keys(DAYS).indexOf(day) * SECONDS_IN.day +
    Number(hours) * SECONDS_IN.hour +
    Number(minutes) * SECONDS_IN.minute;
  return clockText(SOME_MONDAY + 1000 * seconds + later, false);
}

/** Read the four totals as measures. @type {(mean: (key: keyof Api["TotalsDifference"]) => Maybe<number>) => Json} */
function totalsBy(mean) {
  const [total, downtime, time, output] = TOTALS.map(([key]) => mean(key));
  return { total_cost: { total, downtime }, total_lost_time: time, total_lost_output: output };
}

/** @type {(forecast: Api["Forecast"]) => Reading} */
const readingOf = ({ totals, time_unit }) => ({
  measures: totalsBy((key) => totals[key]?.mean),
  margins: totalsBy((key) => totals[key]?.mean_margin),
  time_unit,
});

/** @type {View<Api["Forecast"]>} */
export function forecastView(result, { inquiry, request, place, go }) {
  const { totals, timeline, scenarios = [], time_unit: unit } = result;
  const horizon = `in the next ${duration(request?.horizon ?? timeline.at(-1)?.time, 0, unit).replace(/^1 /, "")}`;
  /** @type {(key: "mean" | "p90") => string} */
  const lost = (key) => duration(totals.lost_time[key], totals.lost_time[`${key}_margin`], unit);
  const changes = place && QUESTIONS[inquiry.operation].changes?.(place);
  const outcomes = scenarios.map((one, index) => ({
    name: whatIfName(one, index),
    result: readingOf(one.result),
    difference: {
      measures: totalsBy((key) => one.difference.totals[key].mean),
      margins: totalsBy((key) => one.difference_margins.totals[key].mean),
      time_unit: unit,
    },
    changes: changes?.[index],
  }));
  const prices = {
    pricesDowntime: totals.downtime_cost.mean > 0,
    pricesPeople: Boolean(valueOf(result, "cost.labor")),
  };
  const verdict = outcomes.length
    ? judged(outcomes, { cost: "total_cost.total", span: horizon, service: "total_lost_time", ...prices })
    : null;
  const expected = `xpect to lose ${lost("mean")} of machine time ${horizon}.`;
  const plants = [
    { name: BASE_NAME, forecast: result },
    ...scenarios.map((one, index) => ({ name: outcomes[index].name, forecast: one.result })),
  ];
  return {
    sentence: verdict?.sentence ?? `E${expected}`,
    detail: `${verdict ? `As it is, e${expected} ` : ""}Nine times in ten it is at most ${lost("p90")}. Over that time, ${performance(result)}.`,
    warnings: [
      ...(verdict?.warnings ?? []),
      ...plants
        .slice(1)
        .flatMap(({ name, forecast }) => forecast.warnings.map((warning) => ({ ...warning, about: name }))),
    ],
    provenance: provenance([result], "runs from the plant's present state"),
    steps: [request && [verdict ? "Another what-if" : "What if…", () => go.whatIf(inquiry)]],
    body: [
      verdict &&
        sideBySide(
          readingOf(result),
          outcomes,
          TOTALS.map(([, path]) => path),
        ),
      bandChart(plants, request?.now, unit),
      plants.map(({ name, forecast }) =>
        returnsTable(
          verdict ? `When the stopped machines are back: ${name}` : "When the stopped machines are back",
          forecast,
          request?.now,
        ),
      ),
      totalsTable(totals, unit),
      linePictures(result, request),
      lossCharts(result, { isBrief: true }),
    ],
  };
}

/** @type {(title: string, forecast: Api["Forecast"], now: unknown) => Child} */
function returnsTable(title, { down, time_unit: unit }, now) {
  /** @type {(machine: Api["MachineReturn"], key: "p50" | "p90" | "mean") => Child} */
  const cell = ({ back_in: times, back_at: dates }, key) => {
    if (!times) return "Perhaps never";
    // The mean may fall in a weekend, when nothing is ever finished.
    const clock =
      key !== "mean" && (dates ? clockText(wallClock(dates[key]), true) : clockAfter(now, times[key], unit));
    return [shortDuration(times[key], times[`${key}_margin`], unit), clock && el("small", { class: "clock" }, clock)];
  };
  return (
    down.length > 0 &&
    table(title, down, [
      { title: "Machine", cell: ({ name }, index) => name || `Stopped machine ${index + 1}`, isWords: true },
      ...SPREAD.map(([key, heading]) => ({
        title: heading,
        cell: (/** @type {Api["MachineReturn"]} */ machine) => cell(machine, key),
      })),
    ])
  );
}

/** @type {(totals: Api["ForecastTotals"], unit: string) => Child} */
function totalsTable(totals, unit) {
  /** @typedef {{label: string, values: Api["Outcome"], isTime?: boolean}} Row */
  /** @type {Row[]} */
  const rows = present([
    { label: "Machine time lost", values: totals.lost_time, isTime: true },
    { label: "Output lost", values: totals.lost_output },
    totals.downtime_cost.mean && { label: "Cost of downtime", values: totals.downtime_cost },
    totals.cost?.mean && { label: "All costs", values: totals.cost },
  ]);
  return table("What is lost in all", rows, [
    { title: "Figure", cell: ({ label }) => label, isWords: true },
    ...SPREAD.map(([key, title]) => ({
      title,
      cell: (/** @type {Row} */ { values, isTime }) =>
        isTime
          ? shortDuration(values[key], values[`${key}_margin`], unit)
          : figure(values[key], values[`${key}_margin`]),
    })),
  ]);
}

/**
 * The band is of the plant as it is, and a few what-ifs add their means.
 * @type {(plants: {name: string, forecast: Api["Forecast"]}[], now: unknown, timeUnit: string) => Child}
 */
function bandChart([{ forecast: base }, ...whatIfs], now, timeUnit) {
  const { unit, factor } = sensibleUnit((base.timeline.at(-1)?.time ?? 0) / 2, timeUnit);
  /** @type {(forecast: Api["Forecast"], key: "mean" | "p10" | "p90") => Json} */
  const line = ({ timeline }, key) => ({
    x: timeline.map(({ time }) => factor * time),
    y: timeline.map((point) => point.machines_down[key]),
    mode: "lines",
  });
  /** @type {(point: Api["TimelinePoint"]) => string} */
  const story = ({ time, machines_down: { mean, p10, p90 } }) =>
    `${clockAfter(now, time, timeUnit) ?? duration(time, 0, timeUnit)}: ${number(mean)} down on average, mostly ${number(p10)} to ${number(p90)}`;
  /** @type {(forecast: Api["Forecast"], name: string, color: string) => Json} */
  const mean = (forecast, name, color) => ({
    ...line(forecast, "mean"),
    name,
    line: { color, width: 2.5 },
    ...hover(forecast.timeline.map(story)),
  });
  const edge = { line: { width: 0, shape: "hvh" }, hoverinfo: "skip" };
  const traces = [
    { ...line(base, "p10"), ...edge },
    { ...line(base, "p90"), ...edge, name: "8 in 10 runs", fill: "tonexty", fillcolor: `${COLORS.main}38` },
    mean(base, "Mean", COLORS.main),
    ...whatIfs
      .slice(0, WHAT_IF_COLORS.length)
      .map(({ name, forecast }, index) => mean(forecast, plain(shortened(name, 30)), WHAT_IF_COLORS[index])),
  ];
  return chart("Machines down in the next hours", traces, {
    x: { title: `Time from ${clockAfter(now, 0, timeUnit) ?? "now"} (${unit}s)` },
    y: { title: "Machines down", rangemode: "tozero" },
  });
}
