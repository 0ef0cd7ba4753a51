// The answer to "what model does my log imply?".

import { el, linkButton, prose } from "../../dom.js";
import { weekPicture } from "../../form/week.js";
import { SECONDS_IN, capitalised, counted, duration, number, percent, shortDuration } from "../../format.js";
import { valueName } from "../../plants/log-fields.js";
import { withoutDefaults } from "../../service/schema.js";
import { hoursOf } from "../../work/logs.js";
import { MEASURES } from "../measures.js";
import { keyFigures, onDemand, table } from "../table.js";
import { fitSections } from "./log-fits.js";
import { firstRows } from "./preview.js";

const TAKEN_AS = { breakdown: "A breakdown", planned: "Planned work", other: "Not a repair" };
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

export function logView(result, { go, preview, reword }) {
  const { rows, observed, priorities, time_unit: unit } = result;
  const fitted = result.requests.plant ?? result.requests.repairman;
  const plant = fitted && withoutDefaults("repairman/evaluate", fitted);
  const stream = result.requests.queue && withoutDefaults("queue/evaluate", result.requests.queue);
  const figures = [
    ["Days logged", number((observed.span * SECONDS_IN[unit]) / SECONDS_IN.day)],
    observed.mean_wait !== null && ["Mean wait in the log", shortDuration(observed.mean_wait, 0, unit)],
    observed.mean_downtime !== null && ["Mean downtime in the log", shortDuration(observed.mean_downtime, 0, unit)],
    observed.max_concurrent_repairs !== null && ["Most repairs at once", number(observed.max_concurrent_repairs)],
  ];
  const skipped = [
    { title: "Row", cell: ({ row }) => `${row}` },
    { title: "Reason", cell: (row) => prose(reword(row).detail), isWords: true },
  ];
  return {
    sentence: summary(result),
    provenance: `${number(rows.used)} of ${number(rows.read)} rows were used.${rows.skipped.length ? " The others are listed below." : ""}`,
    plant: plant ?? stream,
    plantOperation: plant ? "repairman/evaluate" : "queue/evaluate",
    steps: nextSteps(plant, stream, result.requests.replay, go),
    body: [
      keyFigures(figures.filter(Boolean)),
      result.check?.length > 0 && checkTable(result.check, unit),
      result.calendar && hoursSection(result.calendar, plant, go),
      result.counted?.length > 0 && countedTable(result.counted, go),
      fitSections(result),
      priorities.length > 0 && prioritiesTable(priorities, unit),
      readingTable(result.columns),
      preview && onDemand("The file's first rows", firstRows(preview)),
      rows.skipped.length > 0 &&
        onDemand(`Rows left out (${number(rows.skipped.length)})`, table("Rows left out", rows.skipped, skipped)),
    ],
  };
}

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
  const clauses = [
    arrivals && `one comes every ${duration(arrivals.mean, 0, unit)}${clock}`,
    repairs && `a repair takes ${duration(repairs.mean, 0, unit)}`,
  ].filter(Boolean);
  return clauses.length ? `${count}: on average ${clauses.join(", and ")}.` : `${count}.`;
}

/** A log that names its machines is best served by the model that counts them, so that one comes first. */
function nextSteps(plant, stream, replay, go) {
  const step = (label, operation, request, source = operation.replace(/\w+$/, "evaluate")) => [
    label,
    () => go.carry({ operation, source, request, text: "The log's plant is in the form." }),
  ];
  const hasRoster = plant?.shifts || plant?.crews;
  return [
    plant &&
      (hasRoster
        ? step("Find the best roster", "repairman/plan", plant)
        : step("Find the best crew", "repairman/staffing", plant)),
    plant && step("See how it copes", "repairman/evaluate", plant),
    stream && step(plant ? "Staff it as a stream" : "Find the best crew", "queue/staffing", stream),
    replay && step("Replay the log", "queue/replay", withoutDefaults("queue/replay", replay), "queue/replay"),
  ].filter(Boolean);
}

function checkTable(check, unit) {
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

function hoursSection(calendar, plant, go) {
  const hours = hoursOf(calendar);
  const correct = () => go.amend({ production_hours: hours.production, crew_hours: hours.crew }, "/production_hours");
  const words = (whose) => [
    el("strong", {}, hours[whose] === "24/7" ? "day and night" : hours[whose]),
    ` (${SOURCES[calendar[`${whose}_source`]]}). `,
  ];
  return el(
    "div",
    { class: "stack tight" },
    el("h3", {}, "Working hours"),
    el(
      "p",
      {},
      "The machines run ",
      words("production"),
      "Repairmen are on duty ",
      words("crew"),
      linkButton("Correct these hours", correct),
    ),
    weekPicture(plant ?? { production: calendar.production, shifts: calendar.crew }, ""),
  );
}

function countedTable(values, go) {
  const layout = [
    { title: "Column", cell: ({ column }) => column, isWords: true },
    { title: "Value", cell: ({ value }) => valueName(value), isWords: true },
    { title: "Rows", cell: ({ rows }) => number(rows) },
    { title: "Taken as", cell: (value) => TAKEN_AS[value.taken_as], isWords: true },
  ];
  const change = linkButton("Tick other values", () => go.amend({}, "/breakdown_types"));
  return el(
    "div",
    {},
    table("What counted as a breakdown", values, layout, (value) => value.taken_as === "breakdown"),
    change,
  );
}

function prioritiesTable(priorities, unit) {
  return table("Priorities, most urgent first", priorities, [
    { title: "Priority", cell: ({ name }) => name, isWords: true },
    { title: "Breakdowns", cell: ({ count }) => number(count) },
    { title: "Share", cell: ({ share }) => percent(share) },
    { title: "Mean wait", cell: (row) => shortDuration(row.mean_wait, 0, unit) },
    { title: "Mean repair time", cell: (row) => shortDuration(row.mean_repair_time, 0, unit) },
  ]);
}

function readingTable(columns) {
  const found = Object.entries(COLUMN_ROLES).map(([key, role]) => [role, columns[key]]);
  if (columns.day_first !== null) found.push(["Dates", columns.day_first ? "day before month" : "month before day"]);
  return table(
    "How the log was read",
    found.filter(([, name]) => name),
    [
      { title: "Meaning", cell: ([role]) => role, isWords: true },
      { title: "In the log", cell: ([, name]) => name, isWords: true },
    ],
  );
}
