// The form for a maintenance log.

import { choice, count, flag, text } from "../form/fields.js";
import { folded, note, section, together, when } from "../form/groups.js";
import { FIT, assetsFile, column, keptPlant, logFile, sheets, valueTicks } from "./log-fields.js";
import { TIME_UNITS } from "./shared.js";

const DETECT = { "": "Detect" };
/** @type {import("../form/fields.js").TypedField} */
const detected = (key, label, options) => text(key, label, { absent: "detect", ...options });

/**
 * An empty field shows the hours that the last fit took.
 * @type {(key: string, label: string, whose: string) => Field}
 */
const hours = (key, label, whose) =>
  detected(key, label, { wide: true, example: (log) => log[FIT]?.hours?.[whose] ?? "detect" });

const AS_LIST = { wide: true, hint: "With commas between." };

export const logForm = together(
  section(
    "The log",
    logFile,
    assetsFile,
    sheets,
    choice("time_unit", "Give results in", TIME_UNITS, { isStated: true }),
    text("timezone", "Time zone", { absent: "none", hint: "Such as Europe/Berlin." }),
    flag("check", "Set the model's figures beside the log's own"),
    keptPlant,
  ),
  when(
    (log) => log.file || log.type_column || log.breakdown_types || log.taken_as,
    folded(
      "What is a breakdown",
      valueTicks,
      when(
        (log) => typeof log.breakdown_types === "string",
        text("breakdown_types", "Values that are breakdowns", AS_LIST),
      ),
      column("type_column", "Column that tells breakdowns from other rows", { wide: true }),
    ),
  ),
  folded(
    "Working hours and dates",
    note("Write hours as Mon-Fri 06:00-22:00, Sat 06:00-14:00, or as 24/7."),
    hours("production_hours", "Hours of production", "production"),
    hours("crew_hours", "Hours of the crew", "crew"),
    detected("closed_dates", "Days on which the plant was closed", {
      wide: true,
      hint: "Such as 2025-07-28..2025-08-15, 2025-12-24, or none.",
    }),
    text("from_date", "Read from", { absent: "the first day", hint: "Such as 2025-01-01." }),
    text("to_date", "Read up to", { absent: "the last day" }),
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
    column("cost_column", "Cost of parts"),
    column("count_column", "Number of breakdowns"),
    column("event_column", "Event"),
    column("time_column", "Time of event", { canJoin: true }),
    choice("has_header", "The columns have names", { ...DETECT, true: "Yes", false: "No" }),
  ),
  folded(
    "Dates, numbers and codes",
    choice("day_first", "01/02/2025 is", { ...DETECT, true: "1 February", false: "January 2" }),
    choice("decimal_comma", "1,250 is", { ...DETECT, true: "1.25", false: "1250" }),
    choice("duration_unit", "Bare durations are in", { ...DETECT, ...TIME_UNITS }),
    choice("clock_unit", "Times are counted in", { ...DETECT, ...TIME_UNITS }),
    choice("closed_late", "Orders were closed late", { ...DETECT, true: "Yes", false: "No" }),
    count("machine_count", "Machines in all", { absent: "as listed" }),
    detected("encoding", "Text encoding"),
    detected("priority_order", "Priorities, most urgent first", AS_LIST),
    detected("event_names", "Words for broke, started and fixed", AS_LIST),
  ),
);
