// The answer to "how many repairmen?".

import { asShown, capitalised, figure, inWords, number, repairmen, shortDuration } from "../../format.js";
import { COLORS, chart, namedTicks } from "../pictures/chart.js";
import { costChart } from "../pictures/costs.js";
import { holdsWhile } from "../holds-while.js";
import { linePictures } from "../pictures/line.js";
import { lossCharts } from "../pictures/losses.js";
import { columns, given, marginOf, performance, provenance, textOf, valueOf } from "../measures.js";
import { measureAxis, sourcesChart, series } from "../pictures/sources.js";
import { table } from "../table.js";

const OPTION_MEASURES = [
  "headcount",
  "cost.total",
  "cost.labor",
  "cost.downtime",
  "availability",
  "mean_wait",
  "response_share",
  "utilization",
];
const MOST_ZONES_LISTED = 6;
const CHARTED_NEIGHBOURS = 6;

/** @typedef {Api["RepairmanOption"] | Api["QueueOption"] | Api["PatrolOption"]} AnyOption */
/** @typedef {Omit<AnyOption, "result"> & Partial<Omit<Api["PatrolOption"], "result">> & {result: Maybe<Evaluation>}} Option */
/** An option whose crew keeps up. @typedef {Option & {result: Evaluation}} Stable */

/** @type {(option: Option) => number} */
const cost = (option) => valueOf(option.result, "cost.total") ?? 0;

/** @type {View<Api["RepairmanStaffing"] | Api["QueueStaffing"] | Api["PatrolStaffing"]>} */
export function staffingView(result, context) {
  const { best_repairmen: bestSize, time_unit: unit } = result;
  /** @type {Option[]} */
  const options = result.options;
  const stable = /** @type {Stable[]} */ (options.filter((option) => option.result));
  const best = stable.find((option) => option.repairmen === bestSize);
  const at = best ? stable.indexOf(best) : -1;
  const charted = best ? stable.slice(Math.max(0, at - CHARTED_NEIGHBOURS), at + CHARTED_NEIGHBOURS + 1) : stable;
  const costs = { x: crewAxis(charted, best), chosen: best ? charted.indexOf(best) : -1 };
  const year =
    best && valueOf(best.result, "annual.cost.total")
      ? ` A year costs ${textOf(best.result, "annual.cost.total")}.`
      : "";
  const people =
    best && valueOf(best.result, "headcount") ? ` That takes ${textOf(best.result, "headcount")} on the payroll.` : "";
  return {
    sentence: best ? verdict(best, stable, unit) : refusal(options, stable),
    detail:
      best &&
      `With ${inWords(best.repairmen)}, ${performance(best.result)}.${people}${year}${zoning(best, context.request)}`,
    provenance: provenance(stable.map((option) => option.result)),
    steps: nextSteps(best, stable.at(-1), context),
    body: [
      stable.some(cost) &&
        costChart(
          "Cost against crew size",
          charted.map((option) => option.result),
          costs,
        ),
      holdsWhile(result.holds_while, context),
      best?.zones && best.zones.length > MOST_ZONES_LISTED && bestZonesTable(best.zones, unit),
      stable.length > 1 && serviceChart(charted, best),
      best && [
        linePictures(best.result, context.request),
        sourcesChart(best.result, { zones: best.zones, suffix: ` with ${repairmen(best.repairmen)}` }),
        lossCharts(best.result, { isBrief: true }),
      ],
      optionsTable(options, best, unit),
      options.some(hasZones) && zonesTable(options, best),
    ],
  };
}

/** @type {(option: Option) => boolean} */
const hasZones = ({ zones = [] }) => zones.length > 1;

/** Give the values that put an option into the plant. @type {(option: Option, request: Json) => Json} */
function valuesOf(option, request) {
  const zones = hasZones(option) ? option.zones?.map(({ first, last }) => ({ first, last })) : null;
  if (!request.stations) return { "/repairmen": option.repairmen };
  return option.zones?.length ? { "/zones": zones } : { "/repairmen": option.repairmen, "/zoned": false };
}

/**
 * A plant's own shifts or crews stay as they are, so one constant crew can only be set beside them.
 * @type {(best: Maybe<Stable>, largest: Maybe<Stable>, context: ViewContext) => (Action | Falsy)[]}
 */
function nextSteps(best, largest, { inquiry, request, go }) {
  const option = best ?? largest;
  if (!request || !option) return [];
  const values = valuesOf(option, request);
  if (go.hasRoster()) {
    const tried = { ...values, "/shifts": null, "/crews": null };
    return [
      best && ["Set it beside your roster", () => go.whatIf(inquiry, { tried, name: `One crew of ${best.repairmen}` })],
      ["What if…", () => go.whatIf(inquiry)],
    ];
  }
  return [
    best && [
      hasZones(best) ? "Use these zones" : "Use this crew",
      () => go.use(inquiry, values, "The best crew is now your plant's."),
    ],
    ["What if…", () => go.whatIf(inquiry, { advised: values })],
  ];
}

/** @type {(best: Stable, stable: Stable[]) => Stable | undefined} */
function runnerUp(best, stable) {
  return stable.filter((option) => option !== best && option.meets_targets).sort((a, b) => cost(a) - cost(b))[0];
}

/** @type {(best: Stable, stable: Stable[], unit: string) => string} */
function verdict(best, stable, unit) {
  const subject = `${capitalised(repairmen(best.repairmen))} ${best.repairmen === 1 ? "is" : "are"}`;
  if (!stable.some(cost)) return `${subject} the smallest crew that meets the targets.`;
  const isHeldByTargets = stable.some((option) => !option.meets_targets && cost(option) < cost(best));
  const claim = isHeldByTargets ? "the cheapest crew that meets the targets" : "cheapest";
  const opening = `${subject} ${claim}: ${textOf(best.result, "cost.total")} per ${unit}`;
  const rival = runnerUp(best, stable);
  if (!rival) return `${opening}.`;
  const saving = cost(rival) - cost(best);
  const comparison = saving > 1e-9 * cost(best) ? `${roughly(saving, best, rival)} less than` : "the same as";
  return `${opening}, ${comparison} ${inWords(rival.repairmen)}.`;
}

/**
 * Write a saving with its margin if it has one, or else so that it adds up with the costs as they are shown.
 * @type {(saving: number, best: Stable, rival: Stable) => string}
 */
function roughly(saving, best, rival) {
  const margin = Math.hypot(...[best, rival].map(({ result }) => marginOf(result, "cost.total")));
  if (margin > saving / 1000) return figure(saving, margin);
  const shown = asShown(cost(rival)) - asShown(cost(best));
  return number(Math.abs(shown - saving) < saving / 100 ? shown : Number(saving.toPrecision(2)));
}

/** @type {(options: Option[], stable: Stable[]) => string} */
function refusal(options, stable) {
  const range = [...new Set([options[0], options[options.length - 1]].map((option) => number(option.repairmen)))].join(
    " to ",
  );
  return `No crew of ${range} ${stable.length ? "meets the targets" : "keeps up with the breakdowns"}.`;
}

/** @type {(zone: Api["Zone"]) => string} */
function stationsIn({ first, last }) {
  if (last < first) return `${first + 1} round to ${last + 1}`;
  return first === last ? `${first + 1}` : `${first + 1}–${last + 1}`;
}

/** Say how a line's repairmen are arranged. @type {(option: Option, request: Json | null) => string} */
function zoning(option, request) {
  const { zones = [] } = option;
  if (!hasZones(option)) return request?.stations && option.repairmen > 1 ? " They all share the whole line." : "";
  const doubt = option.proven_optimal ? "" : " It is not proven that no other zones are better.";
  return ` ${zones.length > MOST_ZONES_LISTED ? `There are ${zonesOf(option)}, listed below` : `The zones are stations ${zonesOf(option)}`}.${doubt}`;
}

/** @type {(zones: Api["Zone"][], unit: string) => Child} */
function bestZonesTable(zones, unit) {
  return table("The stations of each repairman", zones, [
    { title: "Repairman", cell: (_, index) => number(index + 1), isWords: true },
    { title: "Stations", cell: stationsIn },
    zones.some((zone) => zone.cycle_time) && {
      title: "One round",
      cell: (zone) => shortDuration(zone.cycle_time, 0, unit),
    },
  ]);
}

/** List a few zones by their stations, and many by their sizes. @type {(option: Option) => string} */
function zonesOf({ zones = [] }) {
  if (zones.length <= MOST_ZONES_LISTED) return zones.map(stationsIn).join(", ");
  const sizes = zones.filter(({ first, last }) => last >= first).map(({ first, last }) => last - first + 1);
  const range = [...new Set([Math.min(...sizes), Math.max(...sizes)])].join(" to ");
  return `${number(zones.length)} zones of ${sizes.length < zones.length ? "about " : ""}${range} stations`;
}

/** @type {(options: Option[]) => string[]} */
const crewLabels = (options) => options.map((option) => capitalised(repairmen(option.repairmen)));

/**
 * Sizes stand side by side, since a wide search tries only some of them.
 * @type {(options: Option[], best: Maybe<Option>) => Json}
 */
function crewAxis(options, best) {
  const { tickvals, ticktext } = namedTicks(
    options.map((option) => `${option.repairmen}`),
    Infinity,
  );
  /** @type {(text: string, index: number) => string} */
  const marked = (text, index) => (options[index] === best ? `<b>${text}</b>` : text);
  return { title: "Repairmen", tickvals, ticktext: ticktext.map(marked), range: [0.4, options.length + 0.6] };
}

/** @type {(options: Stable[], best: Maybe<Option>) => Child} */
function serviceChart(options, best) {
  const results = options.map((option) => option.result);
  const [path = "mean_wait"] = given(["availability"], results);
  const marker = { size: options.map((option) => (option === best ? 14 : 7)), opacity: 1 };
  const line = {
    ...series(results, path, crewLabels(options)),
    mode: "lines+markers",
    line: { color: COLORS.main },
    marker,
  };
  return chart(`${path === "availability" ? "Availability" : "Mean wait"} against crew size`, [line], {
    x: crewAxis(options, best),
    y: measureAxis(results, path),
    height: 250,
  });
}

/** @type {(options: Option[], best: Maybe<Option>) => Child} */
function zonesTable(options, best) {
  /** @type {Column<Option>[]} */
  const layout = [
    { title: "Repairmen", cell: (option) => number(option.repairmen), isWords: true },
    { title: "Stations", cell: zonesOf, isWords: true },
  ];
  return table("The zones of each crew", options, layout, (option) => option === best);
}

/** @type {(options: Option[], best: Maybe<Option>, unit: string) => Child} */
function optionsTable(options, best, unit) {
  /** @type {(option: Option) => string} */
  const standing = (option) => {
    if (!option.stable) return "Cannot keep up";
    return option === best ? "Best" : option.meets_targets ? "" : "Misses a target";
  };
  /** @type {(Column<Option> | Falsy)[]} */
  const layout = [
    { title: "Repairmen", cell: (option) => number(option.repairmen) },
    { title: "Verdict", cell: standing, isWords: true },
    ...columns(OPTION_MEASURES, options, unit, ({ result }) => result),
    options.some(hasZones) && {
      title: "Stations each",
      cell: (option) => number(option.stations_per_repairman),
    },
  ];
  return table("The crews compared", options, layout, (option) => option === best);
}
