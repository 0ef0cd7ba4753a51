// The store, the equipment and the backlog of an evaluation.

import { number, shortened } from "../../format.js";
import { partsAt, partsTable, textOf } from "../measures.js";
import { COLORS, chart, hover, plain } from "./chart.js";
import { series } from "./sources.js";

const MOST_LABELLED_PARTS = 12;

/** Plot each part's fill rate against its stock. @type {(evaluation: Reading, plant: Maybe<Json>) => Child} */
export function stockChart(evaluation, plant) {
  const parts = partsAt(evaluation, "parts", "Part");
  /** @type {Maybe<number[]>} */
  const stocks = plant?.parts?.map((/** @type {Api["SparePart"]} */ { stock }) => stock);
  if (!parts.length || !stocks) return null;
  const points = {
    ...series(parts, "fill_rate", []),
    ...hover(
      parts.map(
        (part, index) => `${part.name}: ${number(stocks[index])} in stock, fill rate ${textOf(part, "fill_rate")}`,
      ),
    ),
    x: stocks,
    mode: parts.length > MOST_LABELLED_PARTS ? "markers" : "markers+text",
    text: parts.map(({ name }) => plain(shortened(name, 18))),
    textposition: parts.map((_, index) => (index % 2 ? "bottom center" : "top center")),
    cliponaxis: false,
    marker: { color: COLORS.main, size: 9 },
  };
  const most = Math.max(1, ...stocks);
  return chart("Stock against fill rate", [points], {
    x: { title: "Stock kept", tickformat: "d", dtick: Math.ceil(most / 10), range: [-0.12 * most, 1.15 * most] },
    y: { title: "Parts that were on the shelf", ticksuffix: "%", range: [-4, 108] },
    height: 280,
  });
}

/** @type {(evaluation: Reading) => Child} */
export const workshopTables = (evaluation) => [
  partsTable("Parts in the store", "Part", partsAt(evaluation, "parts", "Part"), [
    "demand_rate",
    "fill_rate",
    "mean_on_hand",
    "cost",
  ]),
  partsTable("Equipment", "Kind", partsAt(evaluation, "equipment", "Equipment").map(inUse), ["use_share", "cost"]),
  partsTable("Backlog", "Jobs", partsAt(evaluation, "backlog", "Backlog"), [
    "open_jobs",
    "mean_wait_to_start",
    "on_time_share",
    "cost",
  ]),
];

/** Equipment's `utilization` is no crew's, and gets a name of its own. @type {(kind: NamedReading) => NamedReading} */
const inUse = (kind) => ({
  ...kind,
  measures: { ...kind.measures, use_share: kind.measures.utilization },
  margins: { ...kind.margins, use_share: kind.margins?.utilization },
});
