// The form for a maintenance log.

import { choice, flag, text } from "../form/fields.js";
import { folded, note, section } from "../form/groups.js";
import { FIT, breakdownValues, column, logFile, rereading, sheets } from "./log-fields.js";
import { TIME_UNITS } from "./shared.js";

const DETECT = { "": "Detect" };
const detected = (key, label, options) => text(key, label, { absent: "detect", ...options });

/** An empty field shows the hours that the last fit took. */
const hours = (key, label, whose) =>
  detected(key, label, { wide: true, example: (log) => log[FIT]?.hours?.[whose] ?? "detect" });

export const logForm = [
  section(
    "The log",
    logFile,
    sheets,
    choice("time_unit", "Give results in", TIME_UNITS, { isStated: true }),
    text("timezone", "Time zone", { absent: "none", hint: "Such as Europe/Berlin." }),
    flag("check", "Set the model's figures beside the log's own"),
  ),
  breakdownValues(column("type_column", "Column that tells breakdowns from other rows", { wide: true })),
  folded(
    "Working hours",
    note("Write them as Mon-Fri 06:00-22:00, Sat 06:00-14:00, or as 24/7."),
    hours("production_hours", "Hours of production", "production"),
    hours("crew_hours", "Hours of the crew", "crew"),
  ),
  folded(
    "Columns",
    note("Choose a column only if it is misread."),
    column("machine_column", "Machine", { canJoin: true }),
    column("failed_column", "Time of breakdown", { canJoin: true }),
    column("started_column", "Start of repair", { canJoin: true }),
    column("finished_column", "End of repair", { canJoin: true }),
    column("duration_column", "Length of repair"),
    column("priority_column", "Priority"),
    column("group_column", "Kind of machine"),
    column("mode_column", "Failure mode"),
    column("skill_column", "Trade"),
    column("event_column", "Event"),
    column("time_column", "Time of event", { canJoin: true }),
  ),
  folded(
    "Dates, numbers and codes",
    choice("day_first", "01/02/2025 is", { ...DETECT, true: "1 February", false: "January 2" }),
    choice("duration_unit", "Bare durations are in", { ...DETECT, ...TIME_UNITS }),
    choice("decimal_comma", "1,250 is", { ...DETECT, true: "1.25", false: "1250" }),
    rereading(detected("encoding", "Text encoding")),
    detected("priority_order", "Priorities, most urgent first", { wide: true, hint: "With commas between." }),
    detected("event_names", "Words for broke, started and fixed", { wide: true, hint: "With commas between." }),
  ),
];
