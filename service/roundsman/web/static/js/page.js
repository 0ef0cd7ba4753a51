// What the page does when the user acts. It ties the desks, the form and the answer panel together.
// `steps.js` has the steps that lead on from an answer, and `log-steps.js` those from a log to a plant.

import { markStale, showInquiry, showNote } from "./answer/panel.js";
import { drawControls, drawExamples, tell } from "./controls.js";
import { byId } from "./dom.js";
import { FROM_LOG, plantIn } from "./draft/identity.js";
import { Form } from "./form/form.js";
import { wording } from "./form/wording.js";
import { without } from "./json.js";
import * as log from "./log-steps.js";
import { plantName } from "./plants/questions.js";
import { Problem } from "./service/api.js";
import { Inquiry } from "./service/inquiry.js";
import { todayIn } from "./service/today.js";
import { writeAddress } from "./work/address.js";
import { Desks } from "./work/desks.js";
import { noteAnswer } from "./work/earlier.js";

export const desks = new Desks(onInquiry, () =>
  tell("This browser cannot keep your work over a reload. Save the plant as a file."),
);
export const form = new Form(byId("fields"), { edited, checkpoint, log });

/** The inquiries that the user is waiting for. The end of any other does not move the focus or the view. */
const awaited = new WeakSet();
/**
 * For an inquiry that the service has not yet accepted, the running one that it is to replace.
 * @type {WeakMap<Inquiry, Inquiry>}
 */
const rivals = new WeakMap();
/**
 * What stands in the answer's place until the user goes on, such as word of a damaged link.
 * @type {Parameters<typeof showNote> | null}
 */
let notice = null;

/** Show the present desk. `isNewPlace` makes it a step that Back returns from. */
export function draw(isNewPlace = false) {
  const desk = desks.current;
  notice = null;
  writeAddress(desk, isNewPlace);
  drawControls(desk);
  form.show(desk.question.field, desk.place);
  byId("undo", HTMLButtonElement).disabled = !desks.can("undo");
  drawAnswer();
}

/** Show a note in the answer's place, and keep it there. @type {typeof showNote} */
export function holdNote(...note) {
  notice = note;
  drawAnswer();
}

/** Show the present desk's answer, and give its sentence if it has one. */
export function drawAnswer() {
  const desk = desks.current;
  writeAddress(desk);
  desks.store();
  const inquiry = desk.inquiry ?? log.previewToShow(desk);
  if (notice) return void showNote(...notice);
  if (!inquiry) return void showNote(desk.question.text, nextStep(desk));
  const sentence = showInquiry(inquiry, desk, wordsForForm);
  if (desk.isStale && desk.inquiry) markStale();
  return sentence;
}

/** @type {(desk: Desk) => string} */
function nextStep({ operation, example }) {
  if (operation === "logs/fit") return "Choose an export of work orders or stops. Its first rows will show here.";
  if (operation.endsWith("/compare"))
    return "Make the changes in the form, then press Calculate to see them beside the plant as it is.";
  if (example === null) return "Check the figures in the form, then press Calculate.";
  return "The form holds an example. Press Calculate to see its answer, or put in your own figures first.";
}

/** Give the function that puts a fault in the words of the form as it stands. */
export function wordsForForm() {
  const { question, place } = desks.current;
  return wording(question.field, question.field.describe(place), question.field.read(place, []));
}

/** @param {Inquiry} inquiry */
function onInquiry(inquiry) {
  const desk = desks.current;
  if (inquiry.operation === "logs/fit") log.learnFrom(inquiry);
  const rival = rivals.get(inquiry);
  rivals.delete(inquiry);
  if (rival && inquiry.status === "failed" && inquiry === desk.inquiry) return goOnWith(rival, inquiry.problem);
  if (rival?.isOwn) rival.cancel();
  if (inquiry !== desk.inquiry) return void (inquiry.isFinished && desks.store());
  const sentence = drawAnswer();
  if (!inquiry.isFinished || !awaited.has(inquiry)) return;
  if (sentence) noteAnswer(inquiry, desk.name, sentence);
  const faults = inquiry.problem?.questions.length ? [] : (inquiry.problem?.errors ?? []);
  if (!desk.isStale && !form.blame(faults.map(wordsForForm()))) revealAnswer();
}

/**
 * A question that is refused is no reason to give up the job that is running.
 * @type {(running: Inquiry, problem: Maybe<Problem>) => void}
 */
function goOnWith(running, problem) {
  Object.assign(desks.current, { inquiry: running, isStale: true });
  drawAnswer();
  const isShown = form.blame((problem?.errors ?? []).map(wordsForForm()));
  tell(`${isShown ? "Something in the form needs correcting." : problem?.message} The earlier job goes on meanwhile.`);
}

function revealAnswer() {
  const { top } = byId("answer").getBoundingClientRect();
  if (top < 0 || top > innerHeight / 2) byId("answer").scrollIntoView();
}

/** @param {string} pointer */
function edited(pointer) {
  const desk = desks.current;
  if (desk.edited(pointer)) {
    form.draw();
    drawControls(desk);
    tell("The example's range of crew sizes was cleared, so that every size is considered.");
  }
  drawExamples(desk);
  if (desk.inquiry && !notice) markStale();
  if (desks.plant === "logs") log.previewSoon();
  desks.store();
}

/**
 * Open an inquiry on the present desk. It takes the last one's place once the service accepts it.
 * @param {Asked} asked
 */
export function inquire(asked) {
  const desk = desks.current;
  const last = desk.inquiry && (rivals.get(desk.inquiry) ?? desk.inquiry);
  if (desk.inquiry && rivals.delete(desk.inquiry)) desk.inquiry.cancel();
  const label = desk.name || plantName(asked.request ?? {});
  const fromLog = desk.draft[FROM_LOG] && without(desk.draft[FROM_LOG], "fitted", "request", "assets");
  const inquiry = new Inquiry(
    { label, fromLog, draft: desks.plant === "logs" ? null : plantIn(desk.draft), ...asked },
    onInquiry,
  );
  if (last && !last.isFinished) rivals.set(inquiry, last);
  Object.assign(desk, { inquiry, isStale: false });
  awaited.add(inquiry);
  notice = null;
  drawAnswer();
  return inquiry;
}

/** Read the form, and list what must be put right before it can be sent. */
export function readForm() {
  const { request, faults } = form.read();
  return { request, faults: faults.length ? faults : desks.current.question.rules(request) };
}

export function calculate() {
  const { operation, draft } = desks.current;
  const { request, faults } = readForm();
  if (faults.length) {
    return inquire({ operation, request: null }).fail(
      new Problem({ title: "The form is not complete", detail: "", errors: faults }),
    );
  }
  inquire({ operation, request, today: operation === "repairman/budget" ? todayIn(draft) : null }).run();
  revealAnswer();
}

/**
 * Make the change that is about to happen one that can be undone.
 * @type {(text: string, snapshot?: Json, ...offers: (Action | Falsy)[]) => void}
 */
export function checkpoint(text, snapshot = desks.snapshot(), ...offers) {
  desks.addStep(snapshot);
  byId("undo", HTMLButtonElement).disabled = false;
  tell(text, ["Undo", () => step("undo")], ...offers);
}

/** @param {import("./work/desks.js").Direction} direction */
export function step(direction) {
  desks.step(direction);
  draw();
  if (direction === "undo") tell("It is as it was before.", ["Redo", () => step("redo")]);
  else tell("The change is made again.", ["Undo", () => step("undo")]);
  byId("status").querySelector("button")?.focus({ preventScroll: true });
}

/**
 * Have `change` alter what a plant's desk holds, and turn to that desk. If it gives a text, that says what happened,
 * and the change can be undone. If it throws, it must have changed nothing.
 * @type {(plant: string, change: (desk: Desk) => string | Falsy | void, isNewPlace?: boolean) => void}
 */
export function alterDesk(plant, change, isNewPlace = plant !== desks.plant) {
  const snapshot = desks.snapshot(plant);
  const text = change(desks.of(plant));
  desks.plant = plant;
  desks.dropInquiry();
  if (text) checkpoint(text, snapshot);
  else tell();
  draw(isNewPlace);
}

/**
 * Ask another question. A finished answer goes, and a running job goes on, marked as stale.
 * @param {string} operation
 */
export function changeQuestion(operation) {
  const desk = desks.current;
  desk.changeQuestion(operation);
  if (desk.inquiry?.isFinished) desk.inquiry = null;
  desk.isStale = true;
}
