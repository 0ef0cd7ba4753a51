// What a log's draft learns from the service: the file's preview, and what its last fit found.

import { daysText } from "../form/calendars.js";
import { readAll } from "../form/groups.js";
import { without } from "../json.js";
import { FIT, PREVIEW } from "../plants/log-fields.js";
import { logForm } from "../plants/log.js";

const WEEK_HOURS = 168;

/** Write a calendar as the form's fields for hours take it. */
function typedHours({ periods }, hoursPerWeek) {
  if (hoursPerWeek >= WEEK_HOURS) return "24/7";
  const entries = ({ days, from, to }) =>
    daysText(days)
      .split(", ")
      .map((run) => `${run.replace("–", "-")} ${from}-${to}`);
  return periods.flatMap(entries).join(", ");
}

/** Give the settings of a draft that belong to its file. */
export const settingsOf = (draft) => without(readAll(logForm, draft, "", []), "file", "time_unit", "check");

/** Give the draft for a new file. How the last one was read says nothing about this one. */
export const draftForFile = (file, { time_unit, check }) => ({ file, time_unit, check });

/** Give the request for a preview. A check is for a fit, and would only make a job. */
export const previewRequest = (draft) => without(readAll(logForm, draft, "", []), "check");

/** A row without downtime is no breakdown whatever is ticked, so the duration column offers no choice. */
const choosable = ({ counted = [], columns }) => counted.filter(({ column }) => column !== columns.duration);

/** Put into the draft what an answer says about its file, and tell whether that was news. */
export function learn(draft, { operation, request, result }) {
  const [ours, theirs] = [draft.file, request?.file];
  if (!result || !ours || ours.name !== theirs?.name || ours.lastModified !== theirs.lastModified) return false;
  if (operation === "logs/preview") draft[PREVIEW] = result;
  else draft[FIT] = { counted: choosable(result), hours: result.calendar && hoursOf(result.calendar) };
  return true;
}

export const hoursOf = (calendar) => ({
  production: typedHours(calendar.production, calendar.production_hours_per_week),
  crew: typedHours(calendar.crew, calendar.crew_hours_per_week),
});
