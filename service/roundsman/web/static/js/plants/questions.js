// The plants that the page offers, and the questions about each: its form, and the view of its answer.
// Start here to add a question. The fields of a request are added in this folder's other files.

import { budgetView } from "../answer/views/budget.js";
import { comparisonView } from "../answer/views/comparison.js";
import { evaluationView } from "../answer/views/evaluation.js";
import { forecastView } from "../answer/views/forecast.js";
import { layoutView } from "../answer/views/layout.js";
import { ledgerView } from "../answer/views/ledger.js";
import { logView } from "../answer/views/log/fit.js";
import { planView } from "../answer/views/plan.js";
import { poolingView } from "../answer/views/pooling.js";
import { previewView } from "../answer/views/log/preview.js";
import { staffingView } from "../answer/views/staffing.js";
import { traceView } from "../answer/views/trace.js";
import { together, topOf } from "../form/groups.js";
import { draftOf, keptFields } from "../form/kept.js";
import { withWhatIfs } from "../form/trying/what-ifs.js";
import { without } from "../json.js";
import { logForm } from "./log.js";
import { neededCosts } from "./needed-costs.js";
import { patrolForms } from "./patrol.js";
import { queueForms } from "./queue.js";
import { repairmanForms } from "./repairman.js";

/** @type {Record<string, [title: string, description: string]>} */
export const PLANTS = {
  repairman: ["A known set of machines", "You can count them, and the crew comes when one stops."],
  queue: ["A stream of breakdowns", "The plant is too large to count, and calls keep coming in."],
  patrol: ["A patrolled line or hall", "Repairmen or robots walk past the stations and repair what has stopped."],
  logs: ["Start from a maintenance log", "Upload an export, and go on to a budget for the year."],
};

/**
 * Plain titles for the examples, by file name, in the order offered. One without a title goes by its name.
 * @type {Record<string, string>}
 */
export const EXAMPLE_TITLES = {
  looms: "A hall of 60 looms",
  "two-shifts": "Presses and lathes, two shifts",
  factory: "A factory with trades and planned work",
  depot: "A bus depot with a store and call-outs",
  bottling: "Two bottling lines",
  "friday-evening": "A Friday evening",
  "long-weekend": "A long weekend, with dates and what-ifs",
  "early-and-late": "Early and late shifts",
  "fitters-or-spares": "Pumps: fitters or spares?",
  "which-parts": "Which parts to stock?",
  "mechanic-or-conveyor": "A mechanic or a longer conveyor?",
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

/** @typedef {Partial<Question> & {hasWhatIfs?: boolean}} Extras */

/** @type {(name: string, text: string, form: Field, view: View<any>, extras?: Extras) => [string, Question]} */
function question(name, text, form, view, { hasWhatIfs, settingsOf = name, ...extras } = {}) {
  const plain = together(keptFields, form);
  const whatIfs = hasWhatIfs ? withWhatIfs(plain, name.endsWith("/compare")) : null;
  /** @type {Question} */
  const usual = {
    text,
    view,
    settingsOf,
    field: whatIfs?.field ?? plain,
    changes: whatIfs?.changes,
    draftOf: (request, like) =>
      whatIfs?.draftOf(settingsOf, request, like) ?? draftOf(plain, settingsOf, request, like),
    rules: () => [],
    start: {},
    isHidden: false,
  };
  return [name, { ...usual, ...extras }];
}

/** @type {(plant: string, form: Field) => [string, Question]} */
const comparison = (plant, form) =>
  question(`${plant}/compare`, "What if…?", form, comparisonView, {
    hasWhatIfs: true,
    settingsOf: `${plant}/evaluate`,
    start: { base: {} },
  });

/**
 * A job gives a log's form back as text, with each file's name in place of the file.
 * @type {(request: Json) => Draft}
 */
function draftOfLog({ file, assets, check, ...settings }) {
  /** @type {(part: unknown) => unknown} */
  const asFile = (part) => (typeof part === "string" ? { name: part } : part);
  const draft = draftOf(logForm, "logs/fit", { ...without(settings, "strict"), ...(file && { file: asFile(file) }) });
  return { ...draft, assets: asFile(assets), check: /^(true|1|on|yes)$/i.test(check) };
}

const SEARCH = { rules: neededCosts };
const WHAT_IFS = { hasWhatIfs: true };

/** @type {Record<string, Question>} */
export const QUESTIONS = Object.fromEntries([
  question("repairman/staffing", "How many repairmen?", repairmanForms.staffing, staffingView, SEARCH),
  question("repairman/evaluate", "How does this crew cope?", repairmanForms.evaluate, evaluationView),
  question("repairman/plan", "Which roster and spares?", repairmanForms.plan, planView, SEARCH),
  question("repairman/budget", "What is the budget for a year?", repairmanForms.budget, budgetView, {
    ...SEARCH,
    settingsOf: "repairman/plan",
  }),
  question("repairman/forecast", "What will the next hours bring?", repairmanForms.forecast, forecastView, WHAT_IFS),
  question("repairman/pooling", "One crew, or several small ones?", repairmanForms.pooling, poolingView),
  question("repairman/trace", "What does a random run look like?", repairmanForms.trace, traceView),
  comparison("repairman", repairmanForms.evaluate),
  question("queue/staffing", "How many repairmen?", queueForms.staffing, staffingView, SEARCH),
  question("queue/evaluate", "How does this crew cope?", queueForms.evaluate, evaluationView),
  question("queue/replay", "What would a crew have done?", queueForms.replay, ledgerView, WHAT_IFS),
  question("queue/trace", "What does a random run look like?", queueForms.trace, ledgerView),
  comparison("queue", queueForms.evaluate),
  question("patrol/staffing", "How many repairmen, in which zones?", patrolForms.staffing, staffingView, SEARCH),
  question("patrol/evaluate", "How do these repairmen cope?", patrolForms.evaluate, evaluationView),
  question("patrol/layout", "Which station goes where?", patrolForms.layout, layoutView),
  comparison("patrol", patrolForms.evaluate),
  question("logs/fit", "What model does my log imply?", logForm, logView, {
    draftOf: draftOfLog,
    start: { check: true },
  }),
  question("logs/preview", "What is in my file?", logForm, previewView, { draftOf: draftOfLog, isHidden: true }),
]);

/** @type {(name: unknown) => name is string} */
export const isOperation = (name) => Object.hasOwn(QUESTIONS, `${name}`);
/** @type {(operation: string) => string} */
export const plantOf = (operation) => operation.split("/")[0];
/** @type {(plant: string) => string[]} */
export const operationsOf = (plant) => Object.keys(QUESTIONS).filter((name) => plantOf(name) === plant);

/** Give the place of a whole draft under a question. @type {(operation: string, draft: Draft) => Place} */
export const placeOf = (operation, draft) => topOf(draft, QUESTIONS[operation].settingsOf);

/** Name a plant by what it holds, for a list of jobs and for a file. @type {(request: Json) => string} */
export function plantName(request) {
  const plant = request.base ?? request;
  /** @type {Json[]} */
  const parts = plant.machines ?? plant.stations ?? plant.classes ?? [];
  return plant.file?.name ?? [...new Set(parts.map(({ name }) => name).filter(Boolean))].slice(0, 3).join(", ");
}
