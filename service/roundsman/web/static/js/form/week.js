// Draw a request's hours: a week, or a cycle, of production against the people on duty.

import { el } from "../dom.js";
import { SECONDS_IN, capitalised, number } from "../format.js";
import { DAYS } from "./numbers.js";

/** @typedef {{start: number, end: number, period?: Json}} Stretch */
/** @typedef {{start: number, end: number, value: number}} Piece */
/** @typedef {{name: string, pieces: Piece[], isOnCall?: boolean}} Track */
/** @typedef {{span: number, hoursInUnit: number, isWeek: boolean, open: Piece[], production: Track[], crews: Track[]}} Timetable */

const WEEK_HOURS = 168;
const MOST_STRETCHES = 400;

/** @type {(time: string) => number} */
const hoursOf = (time) =>
  time
    .split(":")
    .map(Number)
    .reduce((hours, minutes) => hours + minutes / 60);
/** @type {(request: Json) => Json[]} */
const crewsOf = (request) => request.crews ?? [{ repairmen: request.repairmen, shifts: request.shifts }];

/**
 * List a calendar's periods within the first `span` hours, as `{start, end, period}`.
 * @type {(calendar: Json, span: number, hoursInUnit: number) => Stretch[] | null}
 */
function stretchesOf(calendar, span, hoursInUnit) {
  const length = calendar.cycle ? calendar.cycle * hoursInUnit : WEEK_HOURS;
  /** @type {Stretch[]} */
  const once = (calendar.periods ?? []).flatMap((/** @type {Json} */ period) => {
    if (calendar.cycle) return { start: period.start * hoursInUnit, end: period.end * hoursInUnit, period };
    if (!period.from || !period.to) return [];
    const hours = (hoursOf(period.to) - hoursOf(period.from) + 24) % 24 || 24;
    return (period.days ?? Object.keys(DAYS)).map((/** @type {string} */ day) => {
      const start = 24 * Object.keys(DAYS).indexOf(day) + hoursOf(period.from);
      return { start, end: start + hours, period };
    });
  });
  if (!(length > 0) || (span / length) * once.length > MOST_STRETCHES) return null;
  // The repeat before the first brings what runs from Sunday into Monday.
  const shifts = Array.from({ length: Math.ceil(span / length) + 1 }, (_, index) => (index - 1) * length);
  return shifts
    .flatMap((shift) =>
      once.map(({ start, end, period }) => ({
        start: Math.max(0, start + shift),
        end: Math.min(span, end + shift),
        period,
      })),
    )
    .filter(({ start, end }) => end > start);
}

/**
 * Cut `span` at every start and end, and give each piece the value of `valueOf(periods that hold it)`.
 * @type {(stretches: Stretch[], span: number, valueOf: (periods: Json[]) => number) => Piece[]}
 */
function steps(stretches, span, valueOf) {
  const cuts = [...new Set([0, span, ...stretches.flatMap(({ start, end }) => [start, end])])].sort((a, b) => a - b);
  /** @type {Piece[]} */
  const pieces = [];
  for (const [index, end] of cuts.slice(1).entries()) {
    const start = cuts[index];
    const value = valueOf(
      stretches.filter((one) => one.start <= start && end <= one.end).map(({ period }) => period ?? {}),
    );
    const last = pieces.at(-1);
    if (last && Object.is(last.value, value)) last.end = end;
    else pieces.push({ start, end, value });
  }
  return pieces.filter(({ value }) => value !== 0);
}

/** @type {(periods: Json[]) => number} */
const isOpen = (periods) => Number(periods.length > 0);
/** A number that is still to be found makes the sum NaN. @type {(periods: Json[]) => number} */
const headcount = (periods) => periods.reduce((sum, { repairmen }) => sum + (repairmen ?? NaN), 0);
/** @type {(pieces: Piece[]) => number} */
const lengthOf = (pieces) => pieces.reduce((sum, { start, end }) => sum + end - start, 0);

/**
 * Work out the rows of the picture, or give null if there are no hours to draw, or too many.
 * @type {(request: Json) => Timetable | null}
 */
function timetableOf(request) {
  /** @type {Json[]} */
  const groups = (request.machines ?? [{}]).map((/** @type {Json} */ group, /** @type {number} */ index) => ({
    name: group.name ?? `Group ${index + 1}`,
    ...group,
  }));
  const own = groups.filter((group) => group.production);
  const plant = own.length < groups.length ? [{ name: "Production", production: request.production }] : [];
  const producers = [...plant, ...own.map(({ name, production }) => ({ name: `Production of ${name}`, production }))];
  const calendars = [...producers.map((one) => one.production), ...crewsOf(request).map((crew) => crew.shifts)].filter(
    Boolean,
  );
  if (!calendars.length) return null;
  const hoursInUnit = SECONDS_IN[request.time_unit ?? "hour"] / SECONDS_IN.hour;
  const span = Math.max(...calendars.map(({ cycle }) => (cycle ? cycle * hoursInUnit : WEEK_HOURS)));
  const drawn = new Map(calendars.map((calendar) => [calendar, stretchesOf(calendar, span, hoursInUnit)]));
  if ([...drawn.values()].includes(null)) return null;
  /** @type {(producer: Json) => Stretch[]} */
  const hoursOfProducer = ({ production }) => drawn.get(production) ?? [{ start: 0, end: span }];
  const open = steps(producers.flatMap(hoursOfProducer), span, isOpen);
  const crews = crewsOf(request).map(({ name, repairmen, shifts, call_out: callOut }, index, all) => ({
    name:
      (name ?? (all.length > 1 ? `Crew ${index + 1}` : "Repairmen on duty")) + (callOut ? " (to be called in)" : ""),
    isOnCall: Boolean(callOut),
    pieces: shifts
      ? steps(drawn.get(shifts) ?? [], span, headcount)
      : repairmen === 0
        ? []
        : open.map((piece) => ({ ...piece, value: repairmen ?? NaN })),
  }));
  const production = producers.map((one) => ({ name: one.name, pieces: steps(hoursOfProducer(one), span, isOpen) }));
  return {
    span,
    hoursInUnit,
    isWeek: span === WEEK_HOURS && calendars.some(({ cycle }) => !cycle),
    open,
    production,
    crews,
  };
}

/** @type {(timetable: Timetable) => string} */
function caption({ span, isWeek, open, crews }) {
  const onDuty = crews.flatMap(({ pieces }) => pieces);
  const unattended = lengthOf(steps([...open, ...onDuty], span, isOpen)) - lengthOf(steps(onDuty, span, isOpen));
  const duty = crews.some(({ isOnCall }) => isOnCall) ? "on duty or on call" : "on duty";
  const gap = unattended > 1e-9 ? `${number(unattended)} of them with nobody ${duty}` : `all with somebody ${duty}`;
  return `${number(lengthOf(open))} hours of production ${isWeek ? "a week" : `in every ${number(span)}`}, ${gap}.`;
}

/**
 * Draw the picture. `unknown` is the mark for a number of people that is not given.
 * @type {(request: Json, unknown?: string) => HTMLElement | null}
 */
export function weekPicture(request, unknown = "?") {
  const timetable = timetableOf(request);
  if (!timetable) return null;
  const { span, hoursInUnit, isWeek, open, production, crews } = timetable;
  const most = Math.max(1, ...crews.flatMap(({ pieces }) => pieces.map(({ value }) => value || 0)));
  /** @type {(kind: string, piece: Piece, height?: number, label?: string) => Child} */
  const bar = (kind, { start, end }, height = 1, label = "") =>
    el(
      "span",
      {
        class: kind,
        style: `left:${(100 * start) / span}%;width:${(100 * (end - start)) / span}%;height:${100 * height}%`,
      },
      label,
    );
  /** @type {(piece: Piece) => Child} */
  const people = (piece) =>
    piece.value
      ? bar("on-duty", piece, 0.45 + (0.55 * piece.value) / most, `${piece.value}`)
      : bar("on-duty", piece, 0.7, unknown);
  /** @type {(name: string, kind: string, bars: Child) => Child} */
  const row = (name, kind, bars) => [el("p", {}, capitalised(name)), el("div", { class: `track ${kind}` }, bars)];
  const marks = isWeek
    ? Object.values(DAYS)
    : [0, 1, 2, 3].map((quarter) => number((quarter * span) / 4 / hoursInUnit));
  return el(
    "figure",
    { class: isWeek ? "week wide" : "week cycle wide", style: `--columns:${marks.length}` },
    el(
      "div",
      { role: "img", "aria-label": "Production against people on duty" },
      production.map(({ name, pieces }) =>
        row(
          name,
          "thin",
          pieces.map((piece) => bar("producing", piece)),
        ),
      ),
      crews.map(({ name, pieces, isOnCall }) =>
        row(name, isOnCall ? "on-call" : "", [open.map((piece) => bar("behind", piece)), pieces.map(people)]),
      ),
      el(
        "div",
        { class: "marks" },
        marks.map((mark) => el("span", {}, mark)),
      ),
    ),
    el("p", { class: "hint" }, caption(timetable)),
  );
}
