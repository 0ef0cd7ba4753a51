// The field for a calendar: hours on ticked days of the week, or stretches of a cycle of any length.

import { el } from "../dom.js";
import { TIME, checkbox, number, severalOf, text, timeUnitAt, typed } from "./fields.js";
import { extra, nested, note, together, underItsLabel, when } from "./groups.js";
import { lifted, summaryOf } from "./inputs.js";
import { rows } from "./lists.js";
import { DAYS, datesText, isDated, parseDates, parseTimeOfDay } from "./numbers.js";

const WEEK = Object.keys(DAYS);
export const WEEKDAYS = WEEK.slice(0, 5);

/** @type {(calendar: Maybe<Draft>) => boolean} */
const isCycle = (calendar) => (calendar?.cycle ?? null) !== null;

/** Write days with their runs joined: "Mon–Fri, Sun". @type {(days: Maybe<string[]>) => string} */
export function daysText(days) {
  const places = WEEK.map((day, index) => ((days ?? WEEK).includes(day) ? index : "-")).join("");
  const runs = places
    .split("-")
    .filter(Boolean)
    .map((run) => [...run].map((index) => DAYS[WEEK[Number(index)]]));
  return runs.map((run) => (run.length > 1 ? `${run[0]}–${run.at(-1)}` : run[0])).join(", ");
}

/** Write when a period is. @type {(period: Draft, unit: string, isCycleForm?: boolean) => string} */
export function hoursText({ days, from, to, start, end }, unit, isCycleForm = !from) {
  return isCycleForm ? `${start ?? "?"} to ${end ?? "?"} ${unit}s` : `${daysText(days)} ${from ?? "?"}–${to ?? "?"}`;
}

const tickedDays = severalOf("days", "Days", DAYS, WEEK);
/** @type {Field} */
const days = { ...tickedDays, draw: (place, form) => el("div", { class: "days wide" }, tickedDays.draw(place, form)) };

/** @type {(key: string, label: string, example: string) => Field} */
const timeOfDay = (key, label, example) => typed(key, label, { parse: parseTimeOfDay, example: () => example });

/**
 * The fields that say when a period is, described as one input.
 * @type {(isCycleForm: boolean, ...fields: Field[]) => Field}
 */
function hours(isCycleForm, ...fields) {
  const all = together(...fields);
  /** @type {Field["describe"]} */
  const describe = (place) => [
    {
      pointer: `${place.at}/(hours)`,
      label: "Hours",
      text: hoursText(place.owner, timeUnitAt(place), isCycleForm),
      needsNoLabel: true,
    },
    ...all.describe(place).map((input) => ({ ...input, text: null })),
  ];
  return when((_, { up }) => isCycle(up?.owner) === isCycleForm, { ...all, describe });
}

const period = together(
  hours(false, days, timeOfDay("from", "From", "06:00"), timeOfDay("to", "To", "22:00")),
  hours(
    true,
    number("start", "From", { unit: TIME, isNarrow: true }),
    number("end", "To", { unit: TIME, isNarrow: true }),
  ),
  text("name", "Name"),
);

const cycleSwitch = extra(({ owner: calendar, at }, form) =>
  checkbox(`${at}/cycle:on`, "It repeats in a cycle other than the week", isCycle(calendar), (on) => {
    [calendar.cycle, calendar["cycle (off)"]] = on ? [calendar["cycle (off)"] ?? "", null] : [null, calendar.cycle];
    form.restructured(`${at}/cycle`);
  }),
);

const dates = typed("except_dates", "But not on these dates", {
  parse: parseDates,
  write: datesText,
  absent: "",
  example: () => "such as 2026-12-24 to 2026-12-31",
  isOwn: true,
  wide: true,
});

/** Dates mean nothing in a steady state, so they show only for a question that starts on one, or has had some. */
const exceptDates = when(
  (calendar, { plant, question }) =>
    !isCycle(calendar) && (isDated(plant[`now (${question})`]) || `except_dates (${question})` in calendar),
  { ...dates, covers: [...dates.covers, { path: "except_dates.from" }, { path: "except_dates.to" }] },
);

/** A new period starts where the last one ends, on the same days. @type {(periods: Draft[]) => Draft} */
const nextPeriod = (periods) => ({
  days: [...(periods.length ? (periods.at(-1)?.days ?? WEEK) : WEEKDAYS)],
  from: periods.at(-1)?.to,
});

/** Periods that hold only hours need no line each. @type {(input: Input) => Input} */
function inOneLine(calendarInput) {
  const inputs = lifted(calendarInput.inputs);
  const periods = inputs.filter(({ item }) => item).map((one) => summaryOf(one.inputs));
  const rest = summaryOf(inputs.filter(({ item }) => !item));
  return { ...calendarInput, text: [periods.join(" and "), rest].filter(Boolean).join(", ") };
}

/**
 * A calendar at `key`. `inPeriod` are further fields of each period, and `after` of the calendar as a whole.
 * @type {(key: string, label: string, options?: {noun?: string, inPeriod?: Field[], after?: Field[]}) => Field}
 */
export function calendar(key, label, { noun = "period", inPeriod = [], after = [] } = {}) {
  const field = underItsLabel(
    nested(key, label, [
      when(isCycle, number("cycle", "Repeats every", { unit: TIME })),
      rows("periods", label, noun, [period, ...inPeriod], { kind: "block", next: nextPeriod }),
      when((owner) => !isCycle(owner), note("Hours such as 22:00 to 06:00 run on into the next day.")),
      exceptDates,
      cycleSwitch,
      ...after,
    ]),
  );
  return inPeriod.length ? field : { ...field, describe: (place) => field.describe(place).map(inOneLine) };
}
