// The answer to "how many repairmen?".

import { asShown, capitalised, figure, inWords, number, repairmen } from "../../format.js";
import { without } from "../../json.js";
import { COLORS, chart, namedTicks } from "../chart.js";
import { costChart } from "../costs.js";
import { holdsWhile } from "../holds-while.js";
import { lossCharts } from "../losses.js";
import { columns, given, marginOf, performance, provenance, textOf, valueOf } from "../measures.js";
import { measureAxis, partsChart, series } from "../parts.js";
import { table } from "../table.js";

const OPTION_MEASURES = [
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

const cost = (option) => valueOf(option.result, "cost.total");

export function staffingView(result, context) {
  const { best_repairmen: bestSize, options, time_unit: unit } = result;
  const best = options.find((option) => option.repairmen === bestSize);
  const stable = options.filter((option) => option.result);
  const at = stable.indexOf(best);
  const charted = best ? stable.slice(Math.max(0, at - CHARTED_NEIGHBOURS), at + CHARTED_NEIGHBOURS + 1) : stable;
  const suffix = ` with ${repairmen(bestSize)}`;
  const plant = context.request && stable.length > 0 && staffed(context.request, best ?? stable.at(-1));
  const operation = context.operation.replace("staffing", "evaluate");
  const use = () => context.go.carry({ operation, request: plant, text: "The best crew is in the form." });
  const costs = { x: crewAxis(charted, best), chosen: charted.indexOf(best) };
  return {
    sentence: best ? verdict(best, stable, unit) : refusal(options, stable),
    detail: best && `With ${inWords(bestSize)}, ${performance(best.result)}.${zoning(best)}`,
    provenance: provenance(stable.map((option) => option.result)),
    plant,
    steps: plant && best && [[plant.zones ? "Use these zones" : "Use this crew", use]],
    body: [
      stable.some(cost) &&
        costChart(
          "Cost against crew size",
          charted.map((option) => option.result),
          costs,
        ),
      holdsWhile(result.holds_while, context),
      stable.length > 1 && serviceChart(charted, best),
      best && partsChart(best.result, { zones: best.zones, suffix }),
      best && lossCharts(best.result, { isBrief: true }),
      optionsTable(options, best, unit),
      options.some((option) => option.zones?.length > 1) && zonesTable(options, best),
    ],
  };
}

/** Give the request that evaluates one option. */
function staffed(request, { repairmen: size, zones }) {
  const plant = without(request, "min_repairmen", "max_repairmen", "targets", "sensitivity");
  for (const key of ["machines", "classes"])
    if (plant[key]) plant[key] = plant[key].map((part) => without(part, "targets"));
  if (!zones?.length) return { ...plant, repairmen: size };
  return size === 1 ? plant : { ...plant, zones: zones.map(({ first, last }) => ({ first, last })) };
}

function runnerUp(best, stable) {
  return stable.filter((option) => option !== best && option.meets_targets).sort((a, b) => cost(a) - cost(b))[0];
}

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

/** Write a saving with its margin if it has one, or else so that it adds up with the costs as they are shown. */
function roughly(saving, best, rival) {
  const margin = Math.hypot(...[best, rival].map(({ result }) => marginOf(result, "cost.total")));
  if (margin > saving / 1000) return figure(saving, margin);
  const shown = asShown(cost(rival)) - asShown(cost(best));
  return number(Math.abs(shown - saving) < saving / 100 ? shown : Number(saving.toPrecision(2)));
}

function refusal(options, stable) {
  const range = [...new Set([options[0], options.at(-1)].map((option) => number(option.repairmen)))].join(" to ");
  return `No crew of ${range} ${stable.length ? "meets the targets" : "keeps up with the breakdowns"}.`;
}

function stationsIn({ first, last }) {
  if (last < first) return `${first + 1} round to ${last + 1}`;
  return first === last ? `${first + 1}` : `${first + 1}–${last + 1}`;
}

function zoning(option) {
  if (!(option.zones?.length > 1)) return "";
  const doubt = option.proven_optimal ? "" : " It is not proven that no other zones are better.";
  return ` ${option.zones.length > MOST_ZONES_LISTED ? "There are" : "The zones are stations"} ${zonesOf(option)}.${doubt}`;
}

/** List a few zones by their stations, and many by their sizes. */
function zonesOf({ zones }) {
  if (zones.length <= MOST_ZONES_LISTED) return zones.map(stationsIn).join(", ");
  const sizes = zones.filter(({ first, last }) => last >= first).map(({ first, last }) => last - first + 1);
  const range = [...new Set([Math.min(...sizes), Math.max(...sizes)])].join(" to ");
  return `${number(zones.length)} zones of ${sizes.length < zones.length ? "about " : ""}${range} stations`;
}

const crewLabels = (options) => options.map((option) => capitalised(repairmen(option.repairmen)));

/** Sizes stand side by side, since a wide search tries only some of them. */
function crewAxis(options, best) {
  const { tickvals, ticktext } = namedTicks(
    options.map((option) => `${option.repairmen}`),
    Infinity,
  );
  const marked = (text, index) => (options[index] === best ? `<b>${text}</b>` : text);
  return { title: "Repairmen", tickvals, ticktext: ticktext.map(marked), range: [0.4, options.length + 0.6] };
}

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

function zonesTable(options, best) {
  const layout = [
    { title: "Repairmen", cell: (option) => number(option.repairmen), isWords: true },
    { title: "Stations", cell: zonesOf, isWords: true },
  ];
  return table("The zones of each crew", options, layout, (option) => option === best);
}

function optionsTable(options, best, unit) {
  const standing = (option) => {
    if (!option.stable) return "Cannot keep up";
    return option === best ? "Best" : option.meets_targets ? "" : "Misses a target";
  };
  const layout = [
    { title: "Repairmen", cell: (option) => number(option.repairmen) },
    { title: "Verdict", cell: standing, isWords: true },
    ...columns(OPTION_MEASURES, options, unit, (option) => option.result),
    options[0].stations_per_repairman && {
      title: "Stations each",
      cell: (option) => number(option.stations_per_repairman),
    },
  ];
  return table("The crews compared", options, layout.filter(Boolean), (option) => option === best);
}
