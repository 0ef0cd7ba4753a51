// From a log to a plant: choose the files, follow the form with a preview, answer the reader's questions, and carry
// the fit on. The plant remembers the fit and the answers, under `FROM_LOG`. So a corrected fit or a newer export
// changes only what the log says, and leaves alone whatever the user has typed since.

import { tell } from "./controls.js";
import { changesBetween, merge } from "./draft/changes.js";
import { FROM_LOG, plantIn } from "./draft/identity.js";
import { isBlank } from "./form/fields.js";
import { counted } from "./format.js";
import { isSame, isWithin, without } from "./json.js";
import { alterDesk, calculate, checkpoint, desks, draw, drawAnswer, form, wordsForForm } from "./page.js";
import { FIT, PREVIEW, previewOf } from "./plants/log-fields.js";
import { QUESTIONS, placeOf, plantOf } from "./plants/questions.js";
import { Inquiry } from "./service/inquiry.js";
import { askOrPrompt } from "./steps.js";
import { formOf, learn, readingIn, takeSettings } from "./work/log-settings.js";

const PAUSE_IN_TYPING_MS = 400;
/** The key under which a log's draft keeps the settings of the sheets that are not on show. */
const OTHER_SHEETS = "(other sheets)";

/**
 * What a plant remembers of its log.
 * @typedef {object} FromLog
 * @property {string} source The question whose request the fit gave.
 * @property {Json} request That request.
 * @property {Draft} fitted The plant as the fit gave it, with the ids that it has in the draft.
 * @property {boolean} isTimesOnly The plant was the user's own, and the log gives it only its times.
 * @property {Json} answers The form that reads the log.
 * @property {Maybe<File>} assets
 * @property {string} file The export's name.
 * @property {number} breakdowns
 * @property {number} openQuestions
 * @property {string[]} disagreements The measures in which the model and the log differ beyond chance.
 */

const logDraft = () => desks.of("logs").draft;
/** @type {() => Maybe<FromLog>} */
const remembered = () => desks.of("repairman").draft[FROM_LOG];

/** The latest preview. It runs beside a fit, and neither cancels the other. @type {Inquiry | null} */
let preview = null;
/** The draft that it is for. @type {Draft | null} */
let previewed = null;
let timer = 0;

/**
 * Give the preview as an inquiry, for a desk that has no other answer to show.
 * @type {(desk: Desk) => Inquiry | null}
 */
export function previewToShow({ operation, draft }) {
  if (operation !== "logs/fit" || !(draft.file instanceof Blob)) return null;
  if (previewed === draft && (preview?.problem || !previewOf(draft))) return preview;
  const shown = new Inquiry({ operation: "logs/preview", request: formOf(draft) }, () => {});
  if (previewOf(draft)) return Object.assign(shown, { status: "succeeded", result: previewOf(draft) });
  previewSoon();
  return shown;
}

/** Fetch the first rows and the columns for the form as it stands. */
export function previewNow() {
  clearTimeout(timer);
  const log = logDraft();
  const request = without(formOf(log), "check", "plant", "assets");
  if (!(log.file instanceof Blob) || (previewed === log && isSame(preview?.request, request) && !preview?.problem))
    return;
  if (!preview?.isFinished) preview?.cancel();
  previewed = log;
  preview = new Inquiry({ operation: "logs/preview", request }, (inquiry) => {
    if (inquiry !== preview) return;
    const isNews = inquiry.result && !isSame(inquiry.result, log[PREVIEW]);
    if (isNews) log[PREVIEW] = inquiry.result;
    if (desks.current.draft !== log) return;
    if (isNews) form.draw();
    if (desks.current.inquiry) return void desks.store();
    drawAnswer();
    const atFile = inquiry.problem?.errors.filter(({ pointer }) => pointer === "/file") ?? [];
    form.blame(atFile.map(wordsForForm()));
  });
  preview.run();
}

export function previewSoon() {
  clearTimeout(timer);
  timer = setTimeout(previewNow, PAUSE_IN_TYPING_MS);
}

/** Put into the log's draft what a fit of its file found. @param {Inquiry} inquiry */
export function learnFrom({ request, result }) {
  const log = logDraft();
  const isOfDraft = log.file?.name === request?.file?.name && log.file?.lastModified === request?.file?.lastModified;
  if (!result || !isOfDraft || (log.sheet || null) !== (request?.sheet ?? null)) return;
  learn(log, /** @type {Api["LogFit"]} */ (result));
  if (desks.plant === "logs") form.draw();
}

/**
 * Take a new export. How the last one was read says nothing about it, unless the user says so.
 * @type {(file: File, assets?: File) => void}
 */
export function chooseLog(file, assets) {
  const [snapshot, last] = [desks.snapshot("logs"), logDraft()];
  const settings = readingIn(formOf(last));
  const isExample = last.file?.name === "example-log.csv";
  alterDesk("logs", (desk) => {
    desk.draft = {
      file,
      assets: assets ?? (isExample ? null : last.assets),
      time_unit: last.time_unit,
      check: last.check,
    };
  });
  const useAgain = () => {
    tell("The last file's settings are in the form again.");
    takeSettings(logDraft(), settings);
    draw();
    previewNow();
  };
  /** @type {Action | Falsy} */
  const asLastTime = remembered() && ["Read it as a newer export of my plant", () => readNewer(file)];
  if (Object.keys(settings).length)
    checkpoint("The last file's settings were cleared.", snapshot, asLastTime || ["Use them again", useAgain]);
  else if (last.file || asLastTime) checkpoint("The new file is in use.", snapshot, asLastTime);
  previewNow();
}

/** Read a newer export with the answers that the plant has kept, and show what has changed. @param {File} file */
export function readNewer(file) {
  const known = remembered();
  if (!known) return;
  const change = (/** @type {Desk} */ desk) => {
    const { time_unit: unit } = known.request;
    desk.draft = {
      file,
      assets: known.assets,
      time_unit: unit,
      check: desk.draft.check,
      plant: JSON.stringify(known.request),
    };
    takeSettings(desk.draft, without(known.answers, "from_date", "to_date"));
    return `It is read with your answers about “${known.file}”.`;
  };
  alterDesk("logs", change);
  calculate();
  previewNow();
}

/**
 * Give the request of the user's own plant, if there is a whole one whose times a fit could renew.
 * @type {() => Json | null}
 */
export function plantToRenew() {
  const { draft, example } = desks.of("repairman");
  if (draft[FROM_LOG] || example !== null) return draft[FROM_LOG]?.request ?? null;
  /** @type {Fault[]} */
  const faults = [];
  const request = QUESTIONS["repairman/evaluate"].field.read(placeOf("repairman/evaluate", plantIn(draft)), faults);
  return faults.length ? null : request;
}

/** Put the settings of the sheet on show away, and bring out those of another. @param {string} name */
export function turnToSheet(name) {
  const log = logDraft();
  /** @type {(sheet: string) => string} */
  const keyOf = (sheet) => sheet || log["(detected sheet)"];
  if (isBlank(log.sheet)) log["(detected sheet)"] = previewOf(log)?.sheet;
  const own = [...Object.keys(readingIn(formOf(log))).filter((key) => !["sheet", "timezone"].includes(key)), FIT];
  const sheets = (log[OTHER_SHEETS] ??= {});
  sheets[keyOf(log.sheet)] = Object.fromEntries(own.map((key) => [key, log[key]]));
  for (const key of own) delete log[key];
  Object.assign(log, sheets[keyOf(name)]);
}

/** The ticks belong to the columns that decided, so choosing another such column ends them. */
export function forgetTicks() {
  const log = logDraft();
  if (log.taken_as || log.breakdown_types) checkpoint("The ticks were cleared, since another column now decides.");
  Object.assign(log, { taken_as: null, breakdown_types: null, [FIT]: { ...log[FIT], counted: [] } });
}

/**
 * Take an answer to one of the reader's questions, and read the log again.
 * @type {(settings: Json, label: string) => void}
 */
export function answerQuestion(settings, label) {
  checkpoint(`You answered “${label}”.`);
  takeSettings(logDraft(), settings);
  form.draw();
  calculate();
  previewSoon();
}

/** @param {string} key */
export const goToLogField = (key) => form.goTo(`/${key}`);

/**
 * Go to one of the fields for hours. If it is empty, it starts from the hours that were found.
 * @type {(key: string, hours: string) => void}
 */
export function correctHours(key, hours) {
  if (!isBlank(logDraft()[key])) return goToLogField(key);
  logDraft()[key] = hours;
  form.restructured(`/${key}`, `/${key}`);
}

/** @type {(path: string) => boolean} */
const isTime = (path) => /\/(uptime|repair_time)$/.test(path);

/**
 * Two fits are of one plant if they count in one unit, and share the name of a group or have none.
 * @type {(one: Draft, other: Draft) => boolean}
 */
function isSamePlant(one, other) {
  /** @type {(plant: Draft) => unknown[]} */
  const names = (plant) => (plant.machines ?? [{}]).map((/** @type {Draft} */ group) => group.name);
  const isInOneUnit = (one.time_unit ?? "hour") === (other.time_unit ?? "hour");
  return isInOneUnit && names(one).some((name) => names(other).includes(name));
}

/**
 * Bring a fit's plant into a desk's draft, and say what happened.
 * @type {(desk: Desk, source: string, request: Json, isRenewal: boolean) => {text: string, fitted: Draft, isTimesOnly: boolean}}
 */
function bringIn(desk, source, request, isRenewal) {
  /** @type {Maybe<FromLog>} */
  const known = desk.draft[FROM_LOG];
  const before = known?.source === source ? known.fitted : isRenewal ? plantIn(desk.draft) : null;
  const after = QUESTIONS[source].draftOf(request, before ?? undefined);
  if (!before || !isSamePlant(before, after)) {
    const costs = known &&
      isSamePlant(known.fitted, after) && {
        repairman_cost: desk.draft.repairman_cost,
        downtime_cost: desk.draft.downtime_cost,
      };
    const isLoss = desk.example === null;
    desk.take(source, { ...structuredClone(after), ...costs });
    return {
      text: `The log's plant is in the form${isLoss ? ", in place of the one that was there" : ""}.`,
      fitted: after,
      isTimesOnly: false,
    };
  }
  const isTimesOnly = known ? known.isTimesOnly : true;
  // Crews from the log would put out of use the shifts that the user typed.
  const hasOwnShifts =
    !before.crews && Object.keys(changesBetween(before, desk.draft)).some((path) => isWithin(path, "/shifts"));
  /** @type {(path: string) => boolean} */
  const isWanted = (path) => (isRenewal || isTimesOnly ? isTime(path) : !(hasOwnShifts && isWithin(path, "/crews")));
  const passedOver = merge(desk.draft, before, after, isWanted).length;
  const fitted = structuredClone(before);
  merge(fitted, before, after, isWanted);
  const kept = passedOver ? `, even in ${counted(passedOver, "place")} where the log now says otherwise` : "";
  return { text: `Your plant has the log's new figures. What you typed is kept${kept}.`, fitted, isTimesOnly };
}

/**
 * Carry a fit's `request`, which is one for `source`, on to a question. `caveats` say what it leaves out.
 * @type {(inquiry: Inquiry, request: Json, source: string, operation: string, caveats: string[]) => void}
 */
export function carryFit(inquiry, request, source, operation, caveats) {
  const [fit, sent] = [/** @type {Api["LogFit"]} */ (inquiry.result), inquiry.request ?? {}];
  const change = (/** @type {Desk} */ desk) => {
    const { text, fitted, isTimesOnly } = bringIn(
      desk,
      source,
      request,
      Boolean(sent.plant) && plantOf(source) === "repairman",
    );
    /** @type {FromLog} */
    const fromLog = {
      source,
      request,
      fitted,
      isTimesOnly,
      // A fit's own form would turn its open guesses into answers.
      answers: readingIn(fit.settled ? (fit.form ?? {}) : sent),
      assets: sent.assets instanceof File ? sent.assets : null,
      file: sent.file?.name ?? sent.file ?? "",
      breakdowns: fit.breakdowns,
      openQuestions: fit.questions?.length ?? 0,
      disagreements: (fit.check ?? []).filter(({ agrees }) => !agrees).map(({ measure }) => measure),
    };
    desk.draft[FROM_LOG] = fromLog;
    const weeks = fit.calendar?.weeks_per_year;
    if (weeks && source !== "queue/replay" && isBlank(desk.draft.weeks_per_year))
      desk.draft.weeks_per_year = Number(weeks.toFixed(2));
    Object.assign(desk, { operation, example: null });
    return [text, ...caveats].join(" ");
  };
  alterDesk(plantOf(operation), change, true);
  askOrPrompt("The log's plant is in the form.");
}
