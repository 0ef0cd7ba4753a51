// All of the user's work: a desk for each kind of plant, and the steps that can be undone. It is stored as it changes.

import { isOperation, plantOf } from "../plants/questions.js";
import { Inquiry } from "../service/inquiry.js";
import { Desk } from "./desk.js";
import { loadWork, storeWork } from "./storage.js";

const STEPS_KEPT = 20;

export class Desks {
  #desks = {};
  #steps = { undo: [], redo: [] };
  #isStoring = false;
  #hasChanged = false;
  plant = "repairman";

  /** `onInquiry(inquiry)` hears of every step of any desk's inquiry, and `onUnstored()` of a failure to store. */
  constructor({ onInquiry, onUnstored }) {
    Object.assign(this, { onInquiry, onUnstored });
    addEventListener("pagehide", () => this.#hasChanged && storeWork(this.#toRecord()));
  }

  get current() {
    return this.of(this.plant);
  }

  of(plant) {
    return (this.#desks[plant] ??= new Desk(plant));
  }

  /** Bring back the stored work, and tell whether there was any. */
  async restore() {
    const work = await loadWork();
    if (!work || !work.desks.every(({ operation }) => isOperation(operation))) return false;
    for (const record of work.desks) this.#put(record);
    // The tab that this work was copied from may still be waiting for its jobs.
    for (const { inquiry } of Object.values(this.#desks)) if (work.isCopy && inquiry) inquiry.isOwn = false;
    [this.plant, this.#steps] = [work.plant, work.steps];
    return true;
  }

  /** Store the work. Changes that come while it is being written are written next. */
  async store() {
    this.#hasChanged = true;
    if (this.#isStoring) return;
    this.#isStoring = true;
    while (this.#hasChanged) {
      this.#hasChanged = false;
      if (!(await storeWork(this.#toRecord()))) this.onUnstored();
    }
    this.#isStoring = false;
  }

  /** Open an inquiry on the present desk, in place of the last, whose job nobody would then see. */
  inquire(question) {
    this.dropInquiry();
    return (this.current.inquiry = new Inquiry(question, this.onInquiry));
  }

  dropInquiry() {
    if (this.current.inquiry?.isOwn) this.current.inquiry.cancel();
    this.current.inquiry = null;
  }

  /** Give the state of a plant's desk, to pass to `addStep` once a change has succeeded. */
  snapshot(plant = this.plant) {
    return structuredClone(this.of(plant).toRecord());
  }

  addStep(snapshot) {
    this.#steps = { undo: [...this.#steps.undo, snapshot].slice(-STEPS_KEPT), redo: [] };
  }

  /** Whether there is a step to "undo", or to "redo". */
  can(direction) {
    return this.#steps[direction].length > 0;
  }

  /** Take a step, and turn to the desk that it changed. */
  step(direction) {
    const record = this.#steps[direction].pop();
    this.plant = plantOf(record.operation);
    this.#steps[direction === "undo" ? "redo" : "undo"].push(this.snapshot());
    this.#put(record);
  }

  #put({ inquiry, ...record }) {
    const desk = Object.assign(this.of(plantOf(record.operation)), record);
    desk.inquiry = inquiry && new Inquiry(inquiry, this.onInquiry);
    desk.inquiry?.resume(inquiry);
  }

  #toRecord() {
    return { plant: this.plant, desks: Object.values(this.#desks).map((desk) => desk.toRecord()), steps: this.#steps };
  }
}
