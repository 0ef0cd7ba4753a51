// What the page does when the user acts. It ties the desks, the form and the answer panel together.

import { markStale, showInquiry, showNote } from "./answer/panel.js";
import { drawControls, drawExamples, tell } from "./controls.js";
import { byId } from "./dom.js";
import { Form } from "./form/form.js";
import { describeAll } from "./form/groups.js";
import { wording } from "./form/wording.js";
import { PREVIEW } from "./plants/log-fields.js";
import { QUESTIONS, comparisonFor, plantName, plantOf } from "./plants/questions.js";
import { Problem, getJobRequest, isUpload } from "./service/api.js";
import { Inquiry } from "./service/inquiry.js";
import { withoutDefaults } from "./service/schema.js";
import { writeAddress } from "./work/address.js";
import { Desks } from "./work/desks.js";
import { noteAnswer } from "./work/earlier.js";
import { draftForFile, learn, previewRequest, settingsOf } from "./work/logs.js";

const onUnstored = () => tell("This browser cannot keep your work over a reload. Save the plant as a file.");

export const desks = new Desks({ onInquiry, onUnstored });
export const form = new Form(byId("fields"), { edited, checkpoint, chooseLog, previewLog });

/** The inquiries that the user is waiting for. The end of any other does not move the focus or the view. */
const awaited = new WeakSet();

/** Show the present desk. `isNewPlace` makes it a step that Back returns from. */
export function draw(isNewPlace = false) {
  const desk = desks.current;
  writeAddress(desk, isNewPlace);
  drawControls(desk);
  form.show(desk.question.fields, desk.draft);
  byId("undo").disabled = !desks.can("undo");
  drawAnswer();
}

function drawAnswer() {
  const desk = desks.current;
  writeAddress(desk);
  desks.store();
  if (!desk.inquiry) return showNote(desk.question.text, nextStep(desk));
  const context = { name: desk.name, preview: desk.draft[PREVIEW], go: { carry, whatIf, amend }, wordsForForm };
  const sentence = showInquiry(desk.inquiry, context);
  if (desk.isStale) markStale();
  return sentence;
}

function nextStep({ operation, example, question }) {
  if (isUpload(operation)) return "Choose an export of work orders or events. Its first rows will show here.";
  if (question.isComparison)
    return "The form holds a copy of the plant. Change it, then press Calculate to see both side by side.";
  if (example === null) return "Check the figures in the form, then press Calculate.";
  return "The form holds an example. Press Calculate to see its answer, or put in your own figures first.";
}

/** Give the function that puts a fault in the words of the form as it stands. */
function wordsForForm() {
  const { question, draft } = desks.current;
  return wording(question.fields, describeAll(question.fields, draft, "", form.timeUnit));
}

function onInquiry(inquiry) {
  const desk = desks.current;
  const hasLearnt = isUpload(inquiry.operation) && learn(desks.of("logs").draft, inquiry);
  if (hasLearnt && desks.plant === "logs") form.draw();
  if (inquiry !== desk.inquiry) return inquiry.isFinished && desks.store();
  const sentence = drawAnswer();
  if (!inquiry.isFinished || !awaited.has(inquiry)) return;
  if (sentence && inquiry.operation !== "logs/preview") noteAnswer(inquiry, sentence);
  const faults = (!desk.isStale && inquiry.problem?.errors) || [];
  if (!desk.isStale && !form.blame(faults.map(wordsForForm()))) revealAnswer();
}

function revealAnswer() {
  const { top } = byId("answer").getBoundingClientRect();
  if (top < 0 || top > innerHeight / 2) byId("answer").scrollIntoView();
}

function edited(pointer) {
  const desk = desks.current;
  if (desk.edited(pointer)) {
    form.draw();
    drawControls(desk);
    tell("The example's range of crew sizes was cleared, so that every size is considered.");
  }
  drawExamples(desk);
  if (desk.inquiry && desk.inquiry.operation !== "logs/preview") markStale();
  else desk.isStale = false;
  desks.store();
}

function inquire(question) {
  desks.current.isStale = false;
  const inquiry = desks.inquire({ label: desks.current.name || plantName(question.request ?? {}), ...question });
  awaited.add(inquiry);
  drawAnswer();
  return inquiry;
}

/** Read the form, and list what must be put right before it can be sent. */
function readForm() {
  const { request, faults } = form.read();
  return { request, faults: faults.length ? faults : desks.current.question.rules(request) };
}

export function calculate() {
  const { request, faults } = readForm();
  const inquiry = inquire({ operation: desks.current.operation, request: faults.length ? null : request });
  if (faults.length)
    return inquiry.fail(new Problem({ title: "The form is not complete", detail: "", errors: faults }));
  inquiry.run();
  revealAnswer();
}

/** Make the change that is about to happen one that can be undone. */
function checkpoint(text, snapshot = desks.snapshot(), ...offers) {
  desks.addStep(snapshot);
  byId("undo").disabled = false;
  tell(text, ["Undo", () => step("undo")], ...offers);
}

export function step(direction) {
  desks.step(direction);
  draw();
  if (direction === "undo") tell("It is as it was before.", ["Redo", () => step("redo")]);
  else tell("The change is made again.", ["Undo", () => step("undo")]);
  byId("status").querySelector("button").focus({ preventScroll: true });
}

/** Have `change(desk)` replace what a plant's desk holds, in a way that can be undone, and turn to that desk. */
export function replaceDesk(plant, text, change, isNewPlace = plant !== desks.plant) {
  const snapshot = desks.snapshot(plant);
  change(desks.of(plant));
  desks.plant = plant;
  desks.dropInquiry();
  if (text) checkpoint(text, snapshot);
  draw(isNewPlace);
}

/** Ask another question. A finished answer goes, and a running job goes on, marked as stale. */
export function changeQuestion(operation) {
  const desk = desks.current;
  desk.changeQuestion(operation);
  if (desk.inquiry?.isFinished) desk.inquiry = null;
  desk.isStale = true;
}

/** Put a request from an answer in the form. `source` is the operation that would take it as it is. */
function bring(source, request, text, operation = source) {
  const isSamePlant = plantOf(source) === desks.plant;
  const change = (desk) => {
    if (isSamePlant) desk.continueWith(source, request);
    else desk.load(source, request);
    if (operation !== source) desk.turnTo(operation);
  };
  replaceDesk(plantOf(source), text, change, true);
}

/** Take a plant from an answer on to another question, and ask it unless something is still needed. */
function carry({ operation, source = operation, request, text }) {
  bring(source, request, text, operation);
  const [lacking] = readForm().faults;
  if (!lacking) return calculate();
  showNote(text, "It has no costs yet. Add them, or a target, then press Calculate.");
  form.goTo(lacking.pointer);
}

/** Start a comparison with a copy of the plant. From a comparison, add one more what-if. */
function whatIf(operation, base, scenarios = []) {
  const request = { base, scenarios: [...scenarios, {}] };
  bring(
    operation.endsWith("/compare") ? operation : comparisonFor(operation),
    request,
    "The plant was copied for a what-if.",
  );
  form.goTo(`/scenarios/${scenarios.length}/name`);
}

/** Set some fields from an answer. Go to the field at `pointer`, or without one calculate again. */
function amend(fields, pointer) {
  Object.assign(desks.current.draft, fields);
  if (pointer) return Object.keys(fields).length ? form.restructured(pointer, pointer) : form.goTo(pointer);
  form.draw();
  calculate();
}

/** Show a link or an earlier answer: `{operation, request, jobId, isAsked, isFromLink}`. Throw if it is damaged. */
export async function reopen({ operation, request, jobId, label, isAsked = true, isFromLink = false }, text) {
  const asked = request ?? (jobId ? await requestOfJob(operation, jobId) : null);
  const question = isUpload(operation) ? "logs/fit" : operation;
  const { inquiry } = desks.of(plantOf(operation));
  // Looking at another answer is no reason to cancel a job. It stays among the earlier answers.
  if (inquiry && !inquiry.isFinished) inquiry.isOwn = false;
  const change = (desk) =>
    asked ? desk.load(question, asked) : desk.operation !== question && desk.changeQuestion(question);
  replaceDesk(plantOf(operation), text, change, !isFromLink);
  if (isAsked) inquire({ operation, request: asked, jobId, isOwn: !jobId, isFromLink, ...(label && { label }) }).run();
  if (asked?.file instanceof Blob && operation === question) previewLog();
}

/** Fetch a job's request. Give null if the service no longer has it, or if the form cannot show it. */
async function requestOfJob(operation, jobId) {
  try {
    const request = withoutDefaults(operation, await getJobRequest(jobId));
    QUESTIONS[operation].draftOf(request);
    return request;
  } catch {
    return null;
  }
}

function chooseLog(file) {
  const desk = desks.of("logs");
  const [snapshot, settings] = [desks.snapshot("logs"), settingsOf(desk.draft)];
  const hasSettings = Object.keys(settings).length > 0;
  replaceDesk("logs", null, () => (desk.draft = draftForFile(file, desk.draft)));
  const useAgain = () => {
    tell("The last file's settings are in the form again.");
    Object.assign(desk.draft, settings);
    draw();
    previewLog();
  };
  if (hasSettings) checkpoint("The last file's settings were cleared.", snapshot, ["Use them again", useAgain]);
  else if (snapshot.draft.file) checkpoint("The new file replaced the last.", snapshot);
  previewLog();
}

/** Fetch the first rows and the columns. They take the answer's place unless a fit is there. */
function previewLog() {
  const desk = desks.current;
  if (!(desk.draft.file instanceof Blob)) return;
  const question = { operation: "logs/preview", request: previewRequest(desk.draft) };
  (desk.inquiry?.operation === "logs/fit" ? new Inquiry(question, onInquiry) : inquire(question)).run();
}
