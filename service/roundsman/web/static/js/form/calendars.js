// The field for a calendar: hours on ticked days of the week, or stretches of a cycle of any length.

import { TIME, checkbox, number, text, ticks, typed } from "./fields.js";
import { extra, nested, note, together, underItsLabel, when } from "./groups.js";
import { lifted, summaryOf } from "./inputs.js";
import { holderOf, rows } from "./lists.js";
import { DAYS, parseTimeOfDay } from "./numbers.js";

const WEEK = Object.keys(DAYS);
const WEEKDAYS = WEEK.slice(0, 5);

const isCycle = (calendar) => (calendar.cycle ?? null) !== null;

/** Write days with their runs joined: "Mon–Fri, Sun". */
export function daysText(days) {
  const places = WEEK.map((day, index) => ((days ?? WEEK).includes(day) ? index : "-")).join("");
  const name = (index) => DAYS[WEEK[index]];
  const run = (indices) => (indices.length > 1 ? `${name(indices[0])}–${name(indices.at(-1))}` : name(indices));
  return places.split("-").filter(Boolean).map(run).join(", ");
}

/** Write when a period is. */
export function hoursText({ days, from, to, start, end }, unit, isCycleForm = !from) {
  return isCycleForm ? `${start ?? "?"} to ${end ?? "?"} ${unit}s` : `${daysText(days)} ${from ?? "?"}–${to ?? "?"}`;
}

const days = {
  covers: [{ path: "days", label: "Days" }],
  draw(period, at, form) {
    const onChange = (ticked) => {
      period.days = ticked;
      form.edited(`${at}/days`);
    };
    return ticks(`${at}/days`, "Days", Object.entries(DAYS), period.days ?? WEEK, onChange, "days");
  },
  read(period, at, faults) {
    if (period.days?.length === 0) faults.push({ pointer: `${at}/days`, detail: "Tick at least one day." });
    return period.days ? { days: period.days } : {};
  },
  describe: (period, at) => [{ pointer: `${at}/days`, label: "Days", text: daysText(period.days) }],
};

const timeOfDay = (key, label, example) => typed(key, label, { parse: parseTimeOfDay, example: () => example });

/** Describe the fields that say when a period is as one input. */
function asHours(...fields) {
  const all = together(...fields);
  return {
    ...all,
    describe(period, at, unit) {
      const hours = {
        pointer: `${at}/(hours)`,
        label: "Hours",
        text: hoursText(period, unit, isCycle(holderOf(period))),
        needsNoLabel: true,
      };
      return [hours, ...all.describe(period, at, unit).map((input) => ({ ...input, text: null }))];
    },
  };
}

const hours = together(
  when(
    (period) => !isCycle(holderOf(period)),
    asHours(days, timeOfDay("from", "From", "06:00"), timeOfDay("to", "To", "22:00")),
  ),
  when(
    (period) => isCycle(holderOf(period)),
    asHours(
      number("start", "From", { unit: TIME, isNarrow: true }),
      number("end", "To", { unit: TIME, isNarrow: true }),
    ),
  ),
);

const cycleSwitch = extra((calendar, at, form) =>
  checkbox(`${at}/cycle:on`, "It repeats in a cycle other than the week", isCycle(calendar), (on) => {
    [calendar.cycle, calendar["cycle (off)"]] = on ? [calendar["cycle (off)"] ?? "", null] : [null, calendar.cycle];
    form.restructured(`${at}/cycle`);
  }),
);

/** A new period starts where the last one ends, on the same days. */
const nextPeriod = (periods) => ({
  days: [...(periods.length ? (periods.at(-1).days ?? WEEK) : WEEKDAYS)],
  from: periods.at(-1)?.to,
});

/** Periods that hold only hours need no line each. */
function inOneLine(calendarInput) {
  const inputs = lifted(calendarInput.inputs);
  const periods = inputs.filter(({ isItem }) => isItem).map((period) => summaryOf(period.inputs));
  return {
    ...calendarInput,
    text: [periods.join(" and "), summaryOf(inputs.filter(({ isItem }) => !isItem))].filter(Boolean).join(", "),
  };
}

/** A calendar at `key`. `inPeriod` are further fields of each period, and `after` of the calendar as a whole. */
export function calendar(key, label, { noun = "period", inPeriod = [], after = [] } = {}) {
  const fields = [hours, text("name", "Name"), ...inPeriod];
  const field = underItsLabel(
    nested(
      key,
      label,
      when(isCycle, number("cycle", "Repeats every", { unit: TIME })),
      rows("periods", label, noun, fields, { kind: "block", next: nextPeriod }),
      when((owner) => !isCycle(owner), note("Hours such as 22:00 to 06:00 run on into the next day.")),
      cycleSwitch,
      ...after,
    ),
  );
  return inPeriod.length ? field : { ...field, describe: (...place) => field.describe(...place).map(inOneLine) };
}
