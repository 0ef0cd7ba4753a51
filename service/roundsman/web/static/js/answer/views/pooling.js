// The answer to "one large crew or several small ones?".

import { capitalised, counted, inWords, number } from "../../format.js";
import { COLORS, chart, namedTicks } from "../pictures/chart.js";
import { columns, marginOf, provenance, textOf, valueOf, waitOf } from "../measures.js";
import { measureAxis, series } from "../pictures/sources.js";
import { table } from "../table.js";

const OPTION_MEASURES = ["availability", "throughput", "mean_wait", "utilization", "cost.total"];

/** @type {(option: Api["PoolOption"]) => number} */
const availability = (option) => valueOf(option.result, "availability") ?? 0;
/** @type {(option: Api["PoolOption"]) => string} */
const split = (option) => `${counted(option.pools, "crew")} of ${inWords(option.pool_size)}`;

/** @type {View<Api["Pooling"]>} */
export function poolingView({ options, time_unit: unit }, { inquiry, request, go }) {
  const ranked = [...options].sort((a, b) => availability(b) - availability(a) || a.pools - b.pools);
  const [best, worst] = [ranked[0], ranked[ranked.length - 1]];
  const results = options.map((option) => option.result);
  const names = options.map((option) => `${option.pools} × ${option.pool_size}`);
  /** @type {(path: string) => Json} */
  const bars = (path) => ({
    ...series(results, path, options.map(split)),
    type: "bar",
    marker: { color: COLORS.main },
  });
  const x = { title: "Crews × repairmen in each", ...namedTicks(names, Infinity) };
  return {
    sentence: verdict(best, worst),
    detail: best !== worst && `A breakdown waits ${waitOf(best.result)} on average, against ${waitOf(worst.result)}.`,
    provenance: provenance(results),
    steps: [request && ["What if…", () => go.whatIf(inquiry)]],
    body: [
      chart("Availability by split of the crew", [bars("availability")], {
        x,
        y: measureAxis(results, "availability"),
      }),
      chart("Mean wait by split of the crew", [bars("mean_wait")], {
        x,
        y: measureAxis(results, "mean_wait"),
        height: 250,
      }),
      table(
        "The splits compared",
        options,
        [
          { title: "Crews", cell: (option) => number(option.pools) },
          { title: "Repairmen in each", cell: (option) => number(option.pool_size) },
          ...columns(OPTION_MEASURES, options, unit, ({ result }) => result),
        ],
        (option) => option === best,
      ),
    ],
  };
}

/** @type {(best: Api["PoolOption"], worst: Api["PoolOption"]) => string} */
function verdict(best, worst) {
  /** @type {(option: Api["PoolOption"]) => string} */
  const share = (option) => textOf(option.result, "availability");
  if (best === worst) return `With ${split(best)}, machines produce ${share(best)} of the time.`;
  const doubt = marginOf(best.result, "availability") + marginOf(worst.result, "availability") + 1e-12;
  const claim =
    availability(best) - availability(worst) > doubt
      ? `${capitalised(split(best))} ${best.pools === 1 ? "does" : "do"} best: machines produce ${share(best)} of the time`
      : `No split is clearly best: machines produce ${share(best)} of the time with ${split(best)}`;
  return `${claim}, against ${share(worst)} with ${split(worst)}.`;
}
