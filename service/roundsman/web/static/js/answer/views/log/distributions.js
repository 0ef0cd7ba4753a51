// The distributions that were fitted to a log, each against the log itself.

import { el } from "../../../dom.js";
import { capitalised, duration, given, number, percent, sensibleUnit, shortDuration } from "../../../format.js";
import { present } from "../../../json.js";
import { COLORS, chart, hover } from "../../pictures/chart.js";
import { onDemand, table } from "../../table.js";

const VERDICTS = { fits: "Fits", close: "Close enough", rejected: "Does not fit", untested: "Too little data to test" };

/** @type {(fit: Api["LogFit"]) => Child} */
export function fitSections({ interarrival_time: arrivals, uptime, repair_time: repairs, batches, time_unit: unit }) {
  return [
    arrivals && fitSection("Time between breakdowns", arrivals, unit),
    uptime && fitSection("Running time of one machine", uptime, unit),
    repairs && fitSection("Repair time", repairs, unit),
    batches && fitSection("Time between batches of breakdowns", batches.interarrival_time, unit),
  ];
}

/** @type {(title: string, fit: Api["TimeFit"], unit: string) => Child} */
function fitSection(title, { count, censored, mean, mean_margin: margin, cv, best, candidates }, unit) {
  const chosen = candidates.find(({ distribution }) => JSON.stringify(distribution) === JSON.stringify(best));
  const facts =
    `${number(count)} observations${censored ? ` and ${number(censored)} unfinished` : ""}, with mean ` +
    `${duration(mean, 0, unit)} and variation ${number(cv)}. ` +
    (margin && mean ? `The model's mean is known to about ${Math.round((100 * margin) / mean)}%. ` : "") +
    (chosen
      ? "A good fit lies on the diagonal."
      : "No fitted distribution is used; the model draws on the observed times.");
  return el(
    "div",
    { class: "stack tight picture" },
    candidates.length ? quantileChart(title, chosen, candidates, unit) : el("h3", {}, title),
    el("p", { class: "provenance" }, facts),
    candidates.length > 0 && onDemand("All fits", candidatesTable(title, candidates, chosen)),
  );
}

/**
 * Plot the chosen fit and its nearest rival.
 * @type {(title: string, chosen: Maybe<Api["Candidate"]>, candidates: Api["Candidate"][], timeUnit: string) => Child}
 */
function quantileChart(title, chosen, candidates, timeUnit) {
  const longest = Math.max(...candidates[0].quantiles.map((pair) => pair.observed));
  const { unit, factor } = sensibleUnit(longest, timeUnit);
  /** @type {(time: number) => string} */
  const written = (time) => shortDuration(time, 0, timeUnit);
  const ranked = present([...new Set([chosen, ...candidates])]);
  /** @type {(candidate: Api["Candidate"], rank: number) => Json} */
  const points = ({ name, quantiles }, rank) => ({
    name: `${capitalised(name)}${rank === 0 && chosen ? " (chosen)" : ""}`,
    mode: "markers",
    zorder: 2 - rank,
    x: quantiles.map((pair) => factor * pair.observed),
    y: quantiles.map((pair) => factor * pair.fitted),
    marker: rank === 0 ? { color: COLORS.main, size: 7 } : { color: COLORS.second, size: 8, symbol: "circle-open" },
    ...hover(
      quantiles.map(
        (pair) => `${percent(pair.probability)}: ${written(pair.observed)} observed, ${written(pair.fitted)} fitted`,
      ),
    ),
  });
  const traces = ranked.slice(0, 2).map(points);
  const ends = [0, factor * longest];
  const diagonal = { mode: "lines", x: ends, y: ends, line: { color: COLORS.muted, width: 1 }, hoverinfo: "skip" };
  return chart(`${title}: fit against the log`, [diagonal, ...traces], {
    x: { title: `Observed quantile (${unit}s)`, showgrid: true },
    y: { title: `Fitted quantile (${unit}s)` },
    showlegend: true,
  });
}

/** @type {(title: string, candidates: Api["Candidate"][], chosen: Maybe<Api["Candidate"]>) => Child} */
function candidatesTable(title, candidates, chosen) {
  /** @type {(candidate: Api["Candidate"]) => string} */
  const parameters = ({ distribution: { type, ...values } }) =>
    Object.entries(values)
      .map(([name, value]) => `${name} ${/** @type {number[]} */ ([value].flat()).map(given).join(", ")}`)
      .join("; ");
  /** @type {Column<Api["Candidate"]>[]} */
  const layout = [
    { title: "Distribution", cell: ({ name }) => capitalised(name), isWords: true },
    { title: "Parameters", cell: parameters, isWords: true },
    { title: "Verdict", cell: (fit) => VERDICTS[fit.goodness_of_fit.verdict], isWords: true },
    { title: "p-value", cell: (fit) => number(fit.goodness_of_fit.p_value) },
    { title: "BIC above the lowest", cell: ({ bic }) => (bic - candidates[0].bic).toFixed(1) },
  ];
  return table(title, candidates, layout, (candidate) => candidate === chosen);
}
