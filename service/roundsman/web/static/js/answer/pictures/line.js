// A production line as a row of stations and buffers, with what each station loses.

import { el } from "../../dom.js";
import { number, percent } from "../../format.js";
import { present } from "../../json.js";
import { columns, marginOf, partsAt, textOf, valueOf } from "../measures.js";
import { onDemand, table } from "../table.js";

const STATES = { down_share: "Stopped", starved_share: "Starved", blocked_share: "Blocked" };
const MOST_LINES_DRAWN = 8;

/** @type {(reading: Reading, path: string) => number} */
const amount = (reading, path) => valueOf(reading, path) ?? 0;

/** Give a line's stations, the one that loses most, and any that the margins cannot tell from it. @param {NamedReading} line */
function stationsOf(line) {
  const stations = partsAt(line, "stations", "Station");
  const [worst, next] = stations.toSorted((a, b) => amount(b, "lost_output") - amount(a, "lost_output"));
  const doubt = Math.hypot(marginOf(worst, "lost_output"), marginOf(next, "lost_output"));
  const isTied = next && amount(worst, "lost_output") - amount(next, "lost_output") <= doubt;
  return amount(worst, "lost_output") > 0 ? { stations, worst, rival: isTied ? next : null } : { stations };
}

/** Say what a line makes, and where to improve it. @type {(line: NamedReading) => string} */
function lineSentence(line) {
  const [{ worst, rival }, per] = [stationsOf(line), `per ${line.time_unit}`];
  return present([
    `It makes ${textOf(line, "throughput")} ${per}, which is ${textOf(line, "efficiency")} of its full rate.`,
    worst &&
      `Improve “${worst.name}” first: it loses ${textOf(worst, "lost_output")} of the ${textOf(line, "lost_output")} that are lost.`,
    rival && `“${rival.name}” loses about as much.`,
    amount(line, "lost_output_by.waiting_for_crew") > 0 &&
      `Waiting for the crew loses ${textOf(line, "lost_output_by.waiting_for_crew")} ${per}.`,
  ]).join(" ");
}

/** @type {(station: NamedReading, isWorst: boolean) => Child} */
function stationBox(station, isWorst) {
  const states = Object.entries(STATES).map(([path, name]) => ({ name, share: amount(station, path) }));
  const story = states.map(({ name, share }) => `${name} ${percent(share)}`).join(", ");
  const pieces = states.map(({ name, share }) =>
    el("span", { class: name.toLowerCase(), style: `width:${100 * share}%` }),
  );
  return el(
    "div",
    { class: isWorst ? "station worst" : "station" },
    el("strong", {}, station.name),
    el("div", { class: "states", role: "img", "aria-label": story, title: story }, pieces),
    el("span", {}, `loses ${number(Number(amount(station, "lost_output").toPrecision(3)))}`),
  );
}

/** @type {(station: NamedReading, room: number) => Child} */
function bufferBox(station, room) {
  const level = amount(station, "mean_level");
  return el(
    "div",
    { class: "buffer" },
    el("div", { class: "room" }, el("span", { style: `height:${(100 * level) / room}%` })),
    el("span", {}, `${number(Number(level.toPrecision(3)))} of ${number(room)}`),
  );
}

/**
 * `given` is the line in the request, which has the buffers' sizes.
 * @type {(line: NamedReading, given: Maybe<Api["ProductionLine"]>) => Child}
 */
function linePicture(line, given) {
  const { stations, worst } = stationsOf(line);
  const row = stations.map((station, index) => {
    const room = given?.stations[index].buffer;
    return el("li", {}, stationBox(station, station === worst), room && bufferBox(station, room));
  });
  const key = ["Producing", ...Object.values(STATES)].map((name) =>
    el("span", {}, el("i", { class: name.toLowerCase() }), name),
  );
  const figures = table(
    `Stations of ${line.name}`,
    stations,
    [
      { title: "Station", cell: ({ name }) => name, isWords: true },
      ...columns(["lost_output", ...Object.keys(STATES), "mean_level"], stations, line.time_unit),
    ],
    (station) => station === worst,
  );
  return el(
    "figure",
    { class: "line stack tight", "aria-label": `The line ${line.name}` },
    el("figcaption", {}, el("strong", {}, `The line “${line.name}”`)),
    el("p", {}, lineSentence(line)),
    el("ol", {}, row),
    el(
      "p",
      { class: "hint key" },
      key,
      `Losses are units per ${line.time_unit}. A buffer shows what it holds on average.`,
    ),
    onDemand("The stations' figures", figures),
  );
}

/**
 * Draw the lines that lose most, and list them all if there are several.
 * @type {(evaluation: Reading, plant: Maybe<Json>) => Child}
 */
export function linePictures(evaluation, plant) {
  const lines = partsAt(evaluation, "lines", "Line");
  const drawn = lines.toSorted((a, b) => amount(b, "cost") - amount(a, "cost")).slice(0, MOST_LINES_DRAWN);
  const paths = ["throughput", "efficiency", "lost_output", "lost_output_by.waiting_for_crew", "cost"];
  return [
    lines.map((line, index) => drawn.includes(line) && linePicture(line, plant?.lines?.[index])),
    lines.length > 1 &&
      table("By line", lines, [
        { title: "Line", cell: ({ name }) => name, isWords: true },
        ...columns(paths, lines, evaluation.time_unit),
      ]),
  ];
}
