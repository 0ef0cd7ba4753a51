// The answer to "what model does my log imply?".

import { bullets, el, linkButton, prose } from "../../../dom.js";
import { datesText } from "../../../form/numbers.js";
import { weekPicture } from "../../../form/week.js";
import { SECONDS_IN, capitalised, counted, duration, number, percent, shortDuration, signed } from "../../../format.js";
import { present, stepsOf, valueAt } from "../../../json.js";
import { KINDS, valueName } from "../../../plants/log-fields.js";
import { withoutDefaults } from "../../../service/schema.js";
import { hoursOf } from "../../../work/log-settings.js";
import { MEASURES } from "../../measures.js";
import { keyFigures, onDemand, table } from "../../table.js";
import { fitSections } from "./distributions.js";
import { firstRows } from "./preview.js";
import { pathSteps, questionCard } from "./questions.js";

/** The warnings that only explain the simpler requests. Where there is a whole plant, they wait until one is used. */
const ABOUT_SIMPLER_REQUESTS = [
  "working_time",
  "use_plant",
  "crew_raised",
  "request_missing",
  "request_disagrees",
  "repairs_differ_by_priority",
];

/** The warnings that only say how the log was read, which the tables show too. They open on demand. */
const NOTES = ["planned_work", "not_breakdowns", "assets_read", "hours_inferred", "never_broke", "no_fit"];

const SOURCES = { stated: "as you gave them", inferred: "inferred from the log", assumed: "assumed" };
const COLUMN_ROLES = {
  machine: "Machine",
  failed: "Time of breakdown",
  started: "Start of repair",
  finished: "End of repair",
  duration: "Duration",
  unit: "Unit of duration",
  priority: "Priority",
  event: "Event",
  time: "Time of event",
  type: "Type of work",
  group: "Kind of machine",
  mode: "Failure mode",
  skill: "Trade",
  status: "Status",
  order: "Work order",
  sheet: "Sheet",
  duration_unit: "Unit of bare durations",
};

/** @type {View<Api["LogFit"]>} */
export function logView(fit, context) {
  const [{ rows, observed, priorities, questions = [], time_unit: unit }, { go, preview, reword }] = [fit, context];
  /** @type {([string, string] | Falsy)[]} */
  const figures = [
    ["Days logged", number((observed.span * SECONDS_IN[unit]) / SECONDS_IN.day)],
    fit.machines_listed && ["Machines in all", number(fit.machines_listed)],
    fit.incomplete_breakdowns && ["More breakdowns, of unknown length", number(fit.incomplete_breakdowns)],
    observed.mean_wait !== null && ["Mean wait in the log", shortDuration(observed.mean_wait, 0, unit)],
    observed.mean_downtime !== null && ["Mean downtime in the log", shortDuration(observed.mean_downtime, 0, unit)],
    observed.max_concurrent_repairs !== null && ["Most repairs at once", number(observed.max_concurrent_repairs)],
  ];
  const notes = fit.warnings.filter(({ code }) => NOTES.includes(code)).map((warning) => reword(warning).detail);
  const skipped = table("Rows left out", rows.skipped, [
    { title: "Row", cell: ({ row }) => `${row}` },
    { title: "Reason", cell: (row) => prose(reword(row).detail), isWords: true },
  ]);
  return {
    sentence: summary(fit),
    detail: fit.settled && `No question about this log is open.${changesSentence(fit.changes)}`,
    lead: questionCard(questions, reword, true),
    hiddenWarnings: [
      ...NOTES,
      ...questions.map(({ code }) => code),
      ...(fit.requests.plant ? ABOUT_SIMPLER_REQUESTS : []),
    ],
    provenance: `${number(rows.used)} of ${number(rows.read)} rows were used.${rows.skipped.length ? " The others are listed below." : ""}`,
    steps: nextSteps(fit, context),
    body: [
      fit.requests.plant && pathSteps(questions.length ? 1 : 2),
      fit.changes && fit.requests.plant && changesTable(fit.changes, fit.requests.plant),
      keyFigures(present(figures)),
      fit.check?.length && checkTable(fit.check, unit),
      fit.calendar && hoursSection(fit.calendar, fit.requests.plant, go),
      fit.counted?.length && countedTable(fit.counted, go),
      fitSections(fit),
      priorities.length > 0 && prioritiesTable(priorities, unit),
      readingTable(fit.columns),
      notes.length > 0 && onDemand("Notes on the reading", bullets(notes)),
      preview && onDemand("The file's first rows", firstRows(preview)),
      rows.skipped.length > 0 && onDemand(`Rows left out (${number(rows.skipped.length)})`, skipped),
    ],
  };
}

/** @type {(fit: Api["LogFit"]) => string} */
function summary({
  breakdowns,
  machines,
  interarrival_time: arrivals,
  repair_time: repairs,
  calendar,
  time_unit: unit,
}) {
  const clock = calendar && hoursOf(calendar).production !== "24/7" ? " of production" : "";
  const count = `${capitalised(counted(breakdowns, "breakdown"))}${machines ? ` of ${counted(machines, "machine")}` : ""}`;
  const clauses = present([
    arrivals && `one comes every ${duration(arrivals.mean, 0, unit)}${clock}`,
    repairs && `a repair takes ${duration(repairs.mean, 0, unit)}`,
  ]);
  return clauses.length ? `${count}: on average ${clauses.join(", and ")}.` : `${count}.`;
}

/**
 * A log that names its machines is best served by the model that counts them, so that one comes first.
 * @type {(fit: Api["LogFit"], context: ViewContext) => (Action | Falsy)[]}
 */
function nextSteps({ requests, changes, warnings }, { inquiry, go, reword }) {
  const caveats = warnings
    .filter(({ code }) => ABOUT_SIMPLER_REQUESTS.includes(code))
    .map((warning) => reword(warning).detail);
  /** @type {(label: string, request: Maybe<Json>, source: string, operation: string) => Action | Falsy} */
  const step = (label, request, source, operation) =>
    request && [
      label,
      () =>
        go.carryFit(
          inquiry,
          withoutDefaults(source, request),
          source,
          operation,
          request === requests.plant ? [] : caveats,
        ),
    ];
  const plant = requests.plant ?? requests.repairman;
  return [
    step(changes ? "Update the budget" : "Go on to the budget", plant, "repairman/evaluate", "repairman/budget"),
    plant?.shifts || plant?.crews
      ? step("Find the best roster", plant, "repairman/evaluate", "repairman/plan")
      : step("Find the best crew", plant, "repairman/evaluate", "repairman/staffing"),
    step("See how it copes", plant, "repairman/evaluate", "repairman/evaluate"),
    step(plant ? "Staff it as a stream" : "Find the best crew", requests.queue, "queue/evaluate", "queue/staffing"),
    step("Replay the log", requests.replay, "queue/replay", "queue/replay"),
  ];
}

/** @type {(changes: Maybe<Api["Change"][]>) => string} */
function changesSentence(changes) {
  const real = changes?.filter((change) => change.beyond_chance).length;
  if (!changes) return "";
  return real
    ? ` Of your plant's ${counted(changes.length, "time")}, ${number(real)} changed by more than chance.`
    : " No time of your plant has changed by more than chance.";
}

/** @type {(changes: Api["Change"][], plant: Api["RepairmanRequest"]) => Child} */
function changesTable(changes, plant) {
  /** @type {(change: Api["Change"]) => string} */
  const subject = ({ pointer }) => {
    const holders = [...pointer.matchAll(/\/\d+/g)].map((step) =>
      valueAt(plant, pointer.slice(0, step.index + step[0].length)),
    );
    const time = stepsOf(pointer).at(-1) === "uptime" ? "running time" : "repair time";
    return capitalised([...present(holders.map(({ name }) => name)), time].join(" › "));
  };
  const unit = plant.time_unit ?? "hour";
  const ranked = changes.toSorted((a, b) => Number(b.beyond_chance) - Number(a.beyond_chance));
  return table(
    "What has changed",
    ranked,
    [
      { title: "Mean", cell: subject, isWords: true },
      { title: "Before", cell: ({ before }) => shortDuration(before, 0, unit) },
      { title: "Now", cell: ({ after }) => shortDuration(after, 0, unit) },
      {
        title: "Change",
        cell: ({ before, after }) => signed(Math.round(100 * (after / before - 1)), (size) => `${size}%`),
      },
      { title: "Verdict", cell: (change) => (change.beyond_chance ? "Changed" : "Within chance"), isWords: true },
    ],
    (change) => change.beyond_chance,
  );
}

/** @type {(check: Api["CheckedMeasure"][], unit: string) => Child} */
function checkTable(check, unit) {
  /** @type {(key: "observed" | "predicted") => (row: Api["CheckedMeasure"]) => string} */
  const written = (key) => (row) => (MEASURES[row.measure]?.write ?? number)(row[key], 0, unit);
  return table("The log beside the model", check, [
    { title: "Figure", cell: ({ measure }) => MEASURES[measure]?.label ?? measure, isWords: true },
    { title: "In the log", cell: written("observed") },
    { title: "In the model", cell: written("predicted") },
    {
      title: "Verdict",
      cell: ({ agrees }) => (agrees ? "Within chance" : el("strong", { class: "fault" }, "They differ")),
      isWords: true,
    },
  ]);
}

/** @type {(calendar: Api["LogCalendar"], plant: Maybe<Json>, go: ViewContext["go"]) => Child} */
function hoursSection(calendar, plant, go) {
  const hours = hoursOf(calendar);
  /** @type {(opening: string, whose: "production" | "crew", label: string) => Child} */
  const line = (opening, whose, label) =>
    el(
      "p",
      {},
      opening,
      el("strong", {}, hours[whose] === "24/7" ? "day and night" : hours[whose]),
      ` (${SOURCES[calendar[`${whose}_source`]]}). `,
      linkButton(label, () => go.correctHours(`${whose}_hours`, hours[whose])),
    );
  return el(
    "div",
    { class: "stack tight" },
    el("h3", {}, "Working hours"),
    line("The machines run ", "production", "Correct these hours"),
    line("Repairmen are on duty ", "crew", "Correct the crew's hours"),
    calendar.closed_dates?.length && el("p", {}, `The plant was closed on ${datesText(calendar.closed_dates)}.`),
    weekPicture(plant ?? { production: calendar.production, shifts: calendar.crew }, ""),
  );
}

/** @type {(values: Api["CountedValue"][], go: ViewContext["go"]) => Child} */
function countedTable(values, go) {
  const list = table(
    "What counted as a breakdown",
    values,
    [
      { title: "Column", cell: ({ column }) => column, isWords: true },
      { title: "Value", cell: ({ value }) => valueName(value), isWords: true },
      { title: "Rows", cell: ({ rows }) => number(rows) },
      { title: "Taken as", cell: (value) => KINDS[value.taken_as], isWords: true },
    ],
    (value) => value.taken_as === "breakdown",
  );
  return el(
    "div",
    {},
    list,
    linkButton("Tick other values", () => go.goToLogField("taken_as")),
  );
}

/** @type {(priorities: Api["PriorityShare"][], unit: string) => Child} */
function prioritiesTable(priorities, unit) {
  return table("Priorities, most urgent first", priorities, [
    { title: "Priority", cell: ({ name }) => name, isWords: true },
    { title: "Breakdowns", cell: ({ count }) => number(count) },
    { title: "Share", cell: ({ share }) => percent(share) },
    { title: "Mean wait", cell: (row) => shortDuration(row.mean_wait, 0, unit) },
    { title: "Mean repair time", cell: (row) => shortDuration(row.mean_repair_time, 0, unit) },
  ]);
}

/** @type {(columns: Api["LogColumns"]) => Child} */
function readingTable(columns) {
  const found = Object.entries(COLUMN_ROLES).map(([key, role]) => [
    role,
    columns[/** @type {keyof typeof COLUMN_ROLES} */ (key)],
  ]);
  if (typeof columns.day_first === "boolean")
    found.push(["Dates", columns.day_first ? "day before month" : "month before day"]);
  return table(
    "How the log was read",
    found.filter(([, name]) => name),
    [
      { title: "Meaning", cell: ([role]) => role, isWords: true },
      { title: "In the log", cell: ([, name]) => name, isWords: true },
    ],
  );
}
