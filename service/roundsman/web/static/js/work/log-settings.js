// A log's settings: those that belong to one file or one sheet, and what its draft learns from a fit.

import { daysText } from "../form/calendars.js";
import { topOf } from "../form/groups.js";
import { without } from "../json.js";
import { FIT } from "../plants/log-fields.js";
import { logForm } from "../plants/log.js";

const WEEK_HOURS = 168;

/**
 * Write a calendar as the form's fields for hours take it.
 * @type {(calendar: Api["Calendar"], hoursPerWeek: number) => string}
 */
function typedHours({ periods }, hoursPerWeek) {
  if (hoursPerWeek >= WEEK_HOURS) return "24/7";
  return periods
    .flatMap(({ days, from, to }) =>
      daysText(days)
        .split(", ")
        .map((run) => `${run.replace("–", "-")} ${from}-${to}`),
    )
    .join(", ");
}

/** @type {(calendar: Api["LogCalendar"]) => {production: string, crew: string}} */
export const hoursOf = (calendar) => ({
  production: typedHours(calendar.production, calendar.production_hours_per_week),
  crew: typedHours(calendar.crew, calendar.crew_hours_per_week),
});

/** Give a log's form as it is sent, leaving out what cannot be read. @type {(log: Draft) => Json} */
export const formOf = (log) => logForm.read(topOf(log, "logs/fit"), []);

/** Give the settings of a form that say how to read its file. @type {(form: Json) => Json} */
export const readingIn = (form) => without(form, "file", "assets", "plant", "time_unit", "check", "strict");

/** Put settings, as the service writes them, into a log's draft. @type {(log: Draft, settings: Json) => void} */
export function takeSettings(log, settings) {
  Object.assign(log, settings.taken_as && { breakdown_types: null }, settings);
  logForm.load(topOf(log, "logs/fit"));
}

/**
 * Put into a log's draft what a fit found. A row without downtime never counts, so that column offers no choice.
 * @type {(log: Draft, fit: Api["LogFit"]) => void}
 */
export function learn(log, { counted = [], columns, calendar }) {
  log[FIT] = {
    counted: counted.filter(({ column }) => column !== columns.duration),
    hours: calendar && hoursOf(calendar),
  };
}
