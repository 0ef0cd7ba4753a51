// The plants that the page offers, and the questions about each: its form, and the view of its answer.
// Start here to add a question. The fields of a request are added in this folder's other files.

import { comparisonView } from "../answer/views/comparison.js";
import { evaluationView } from "../answer/views/evaluation.js";
import { forecastView } from "../answer/views/forecast.js";
import { layoutView } from "../answer/views/layout.js";
import { ledgerView } from "../answer/views/ledger.js";
import { logView } from "../answer/views/log.js";
import { planView } from "../answer/views/plan.js";
import { poolingView } from "../answer/views/pooling.js";
import { previewView } from "../answer/views/preview.js";
import { staffingView } from "../answer/views/staffing.js";
import { draftOf, keptFields } from "../form/kept.js";
import { comparison } from "../form/scenarios.js";
import { logForm } from "./log.js";
import { neededCosts } from "./needed-costs.js";
import { patrolForms } from "./patrol.js";
import { queueForms } from "./queue.js";
import { repairmanForms } from "./repairman.js";

export const PLANTS = {
  repairman: ["A known set of machines", "You can count them, and the crew comes when one stops."],
  queue: ["A stream of breakdowns", "The plant is too large to count, and calls keep coming in."],
  patrol: ["A patrolled line or hall", "Repairmen or robots walk past the stations and repair what has stopped."],
  logs: ["Start from a maintenance log", "Upload an export, and have the model fitted to it."],
};

/** Plain titles for the examples, by file name, in the order offered. One without a title goes by its name. */
export const EXAMPLE_TITLES = {
  looms: "A hall of 60 looms",
  "two-shifts": "Presses and lathes, two shifts",
  factory: "A factory with trades and planned work",
  "friday-evening": "A Friday evening",
  "early-and-late": "Early and late shifts",
  "fitters-or-spares": "Pumps: fitters or spares?",
  elshafei: "Hourly breakdown counts (Elshafei)",
  "elshafei-100-hours": "Hourly counts, 100 hours (Elshafei)",
  zhang: "Three priorities (Zhang et al.)",
  "one-morning": "One morning in a machine shop",
  bunday: "Eight like winders (Bunday et al.)",
  "old-and-new": "Six stations, old and new",
  "third-fitter": "A third fitter",
  "faster-walk": "A faster walk",
  "random-repairs": "A line with random repair times",
  "spinning-hall": "A spinning hall",
  "spinning-hall-in-zones": "A spinning hall, in zones",
  "spinning-hall-on-call": "A spinning hall, walking to calls",
  "long-line": "A line of 40 frames",
};

/** The length of a finite run belongs to the question that it was typed for. */
const runLength = ({ simulation }) =>
  simulation ? ["horizon", "replications"].map((key) => ({ owner: simulation, key })) : [];

/** A plan starts with every number of repairmen open, and leaves those of the other questions alone. */
function headcounts(draft) {
  const owners = [draft, ...(draft.crews ?? [])].flatMap((crew) => [crew, ...(crew.shifts?.periods ?? [])]);
  return [...runLength(draft), ...owners.map((owner) => ({ owner, key: "repairmen", isPassedOn: true }))];
}

/**
 * `rules(request)` lists faults that no single field can see, and `ownFields(draft)` the values that the other
 * questions do not share. `start` is the request of a question without examples. One that `isHidden` is not
 * offered in the list, and is reached from an answer.
 */
function question(text, form, view, options) {
  const fields = [keptFields, ...form];
  const defaults = { rules: () => [], ownFields: runLength, start: {}, isComparison: false, isHidden: false };
  return { text, fields, view, draftOf: (request) => draftOf(fields, request), ...defaults, ...options };
}

function whatIf(form, { text = "What if…?", isHidden = false } = {}) {
  const field = comparison([keptFields, ...form], { canScale: !isHidden });
  const { draftOf: ofRequest, changes } = field;
  const start = { base: {}, scenarios: [] };
  return question(text, [], comparisonView, {
    fields: [field],
    draftOf: ofRequest,
    changes,
    start,
    isComparison: true,
    isHidden,
  });
}

/** A job gives a log's form back as text, with the file's name in place of the file. */
function ofLog(text, view, options) {
  const asTyped = ({ file, check, ...settings }) => ({
    ...settings,
    ...(file && { file: typeof file === "string" ? { name: file } : file }),
    check: /^(true|1|on|yes)$/i.test(check),
  });
  const asked = question(text, logForm, view, { start: { check: true }, ...options });
  return { ...asked, draftOf: (request) => asked.draftOf(asTyped(request)) };
}

const search = { rules: neededCosts };

export const QUESTIONS = {
  "repairman/staffing": question("How many repairmen?", repairmanForms.staffing, staffingView, search),
  "repairman/evaluate": question("How does this crew cope?", repairmanForms.evaluate, evaluationView),
  "repairman/plan": question("Which roster and spares?", repairmanForms.plan, planView, {
    ...search,
    ownFields: headcounts,
  }),
  "repairman/forecast": question("What will the next hours bring?", repairmanForms.forecast, forecastView),
  "repairman/pooling": question("One crew, or several small ones?", repairmanForms.pooling, poolingView),
  "repairman/compare": whatIf(repairmanForms.evaluate),
  "repairman/forecast/compare": whatIf(repairmanForms.forecast, {
    text: "What if, in the next hours…?",
    isHidden: true,
  }),
  "queue/staffing": question("How many repairmen?", queueForms.staffing, staffingView, search),
  "queue/evaluate": question("How does this crew cope?", queueForms.evaluate, evaluationView),
  "queue/replay": question("What would a crew have done?", queueForms.replay, ledgerView),
  "queue/trace": question("What does a random run look like?", queueForms.trace, ledgerView),
  "queue/compare": whatIf(queueForms.evaluate),
  "queue/replay/compare": whatIf(queueForms.replay, { text: "What if, with these breakdowns…?", isHidden: true }),
  "patrol/staffing": question("How many repairmen, in which zones?", patrolForms.staffing, staffingView, search),
  "patrol/evaluate": question("How do these repairmen cope?", patrolForms.evaluate, evaluationView),
  "patrol/layout": question("Which station goes where?", patrolForms.layout, layoutView),
  "patrol/compare": whatIf(patrolForms.evaluate),
  "logs/fit": ofLog("What model does my log imply?", logView),
  "logs/preview": ofLog("What is in my file?", previewView, { isHidden: true }),
};

export const isOperation = (name) => Object.hasOwn(QUESTIONS, name);
export const plantOf = (operation) => operation.split("/")[0];
export const operationsOf = (plant) => Object.keys(QUESTIONS).filter((name) => plantOf(name) === plant);

/** Give the question that compares what-ifs on a request to `operation`. */
export const comparisonFor = (operation) =>
  isOperation(`${operation}/compare`) ? `${operation}/compare` : `${plantOf(operation)}/compare`;

/** Name a plant by what it holds, for a list of jobs and for a file. */
export function plantName(request) {
  const plant = request.base ?? request;
  const names = (plant.machines ?? plant.stations ?? plant.classes ?? []).map(({ name }) => name).filter(Boolean);
  return plant.file?.name ?? [...new Set(names)].slice(0, 3).join(", ");
}
