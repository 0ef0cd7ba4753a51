// All of the user's work: a desk for each kind of plant, and the steps that can be undone. It is stored as it changes.

import { isOperation, plantOf } from "../plants/questions.js";
import { Inquiry } from "../service/inquiry.js";
import { Desk } from "./desk.js";
import { upgradedWork } from "./released.js";
import { loadWork, storeWork } from "./storage.js";

const STEPS_KEPT = 20;
/** The form of the stored work. Work without a number is in the first form; see `released.js`. */
const FORMAT = 2;

/** @typedef {"undo" | "redo"} Direction */

export class Desks {
  /** @type {Record<string, Desk>} */
  #desks = {};
  /** @type {Record<Direction, Json[]>} */
  #steps = { undo: [], redo: [] };
  #isStoring = false;
  #hasChanged = false;
  plant = "repairman";

  /**
   * @param {(inquiry: Inquiry) => void} onInquiry Hears of every step of any desk's inquiry.
   * @param {() => void} onUnstored Hears of a failure to store.
   */
  constructor(onInquiry, onUnstored) {
    this.onInquiry = onInquiry;
    this.onUnstored = onUnstored;
    addEventListener("pagehide", () => this.#hasChanged && storeWork(this.#toRecord()));
  }

  get current() {
    return this.of(this.plant);
  }

  /** @param {string} plant */
  of(plant) {
    return (this.#desks[plant] ??= new Desk(plant));
  }

  /** Bring back the stored work, and tell whether there was any. */
  async restore() {
    const stored = await loadWork();
    const work = stored && (stored.format ? stored : upgradedWork(stored));
    if (!work?.desks.every((/** @type {Json} */ { operation }) => isOperation(operation))) return false;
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

  /** Put the present desk's inquiry away. Its job is canceled, since nobody would see it. */
  dropInquiry() {
    if (this.current.inquiry?.isOwn) this.current.inquiry.cancel();
    this.current.inquiry = null;
  }

  /** Give the state of a plant's desk, to pass to `addStep` once a change has succeeded. */
  snapshot(plant = this.plant) {
    return structuredClone(this.of(plant).toRecord());
  }

  /** @param {Json} snapshot */
  addStep(snapshot) {
    this.#steps = { undo: [...this.#steps.undo, snapshot].slice(-STEPS_KEPT), redo: [] };
  }

  /** @param {Direction} direction */
  can(direction) {
    return this.#steps[direction].length > 0;
  }

  /** Take a step, and turn to the desk that it changed. @param {Direction} direction */
  step(direction) {
    const record = this.#steps[direction].pop();
    if (!record) return;
    this.plant = plantOf(record.operation);
    this.#steps[direction === "undo" ? "redo" : "undo"].push(this.snapshot());
    this.#put(record);
  }

  /** @param {Json} record */
  #put({ inquiry, ...record }) {
    const desk = Object.assign(this.of(plantOf(record.operation)), record);
    desk.inquiry = inquiry && new Inquiry(inquiry, this.onInquiry);
    desk.inquiry?.resume(inquiry);
  }

  #toRecord() {
    const desks = Object.values(this.#desks).map((desk) => desk.toRecord());
    return { format: FORMAT, plant: this.plant, desks, steps: this.#steps };
  }
}
