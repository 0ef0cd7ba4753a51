// Draw a field over a draft, read a request from it, and put faults beside the fields that they blame.

import { el, fill, prose } from "../dom.js";
import { controlId } from "./fields.js";
import { together, topOf } from "./groups.js";

const MOST_FAULTS = 20;
const CONTROLS = "input, select, textarea";

/**
 * What fields ask of the page.
 * @typedef {object} Actions
 * @property {(pointer: string) => void} edited
 * @property {(text: string) => void} checkpoint Makes the change that follows one that can be undone.
 * @property {typeof import("../log-steps.js")} log
 */

export class Form {
  /** @type {Field} */
  #field = together();
  #place = topOf({}, "");
  /** @type {Map<string, HTMLDetailsElement>} */
  #folds = new Map();
  /** @type {Map<string, number>} */
  #shownItems = new Map();
  /** @type {(() => unknown)[]} */
  #watchers = [];
  /** @type {(() => boolean)[]} */
  #isOutdated = [];
  /** While a what-if's copy of the plant is on show, this turns each edit of it into a change. */
  keepEdit = () => {};

  /** @param {HTMLElement} element @param {Actions} actions */
  constructor(element, actions) {
    this.element = element;
    this.actions = actions;
  }

  /** @param {Field} field @param {Place} place */
  show(field, place) {
    if (field !== this.#field || place.plant !== this.#place.plant) {
      this.#folds.clear();
      this.#shownItems.clear();
    }
    [this.#field, this.#place] = [field, place];
    this.draw();
  }

  /** Return the request as the form shows it, and the faults of fields that cannot be read. */
  read() {
    for (const message of this.element.querySelectorAll(".fault")) message.remove();
    for (const control of this.element.querySelectorAll("[aria-invalid]")) control.removeAttribute("aria-invalid");
    /** @type {Fault[]} */
    const faults = [];
    return { request: this.#field.read(this.#place, faults), faults: faults.slice(0, MOST_FAULTS) };
  }

  /** Show faults, and go to the first. Tell whether any of them found its field. @param {Fault[]} faults */
  blame(faults) {
    if (!faults.length) return false;
    this.#showItemsOn(faults[0].pointer);
    this.draw();
    const placed = faults.filter((fault) => this.#mark(fault));
    if (placed.length) this.#focus(placed[0].pointer);
    return placed.length > 0;
  }

  /** Open whatever hides the field at `pointer`, and go to it. @param {string} pointer */
  goTo(pointer) {
    this.#showItemsOn(pointer);
    this.draw();
    this.#focus(pointer);
  }

  /** Take note of an edit to the field at `pointer`. @param {string} pointer */
  edited(pointer) {
    this.keepEdit();
    if (this.#isOutdated.some((isOutdated) => isOutdated())) this.draw();
    else for (const watcher of this.#watchers) watcher();
    this.actions.edited(pointer);
  }

  /**
   * Draw again after an edit that changes which fields there are, and go to `next` if it is given.
   * @param {string} pointer @param {string} [next]
   */
  restructured(pointer, next) {
    this.keepEdit();
    if (next) this.goTo(next);
    else this.draw();
    this.actions.edited(pointer);
  }

  /** Call `update` now and after every edit, until the form is drawn again. @param {() => unknown} update */
  watch(update) {
    this.#watchers.push(update);
    update();
  }

  /** Give the value of a condition, and draw again when an edit changes it. @param {() => boolean} condition */
  dependOn(condition) {
    const value = condition();
    this.#isOutdated.push(() => condition() !== value);
    return value;
  }

  /**
   * Make a part that folds, and stays as the user left it. While closed, it shows the text of `summary()`.
   * @param {string} name @param {boolean} startsOpen @param {Child} heading @param {() => string} summary @param {Child} contents
   */
  fold(name, startsOpen, heading, summary, contents) {
    const settings = el("small");
    const describe = () => void (details.open || (settings.textContent = summary()));
    const details = el("details", { open: this.#folds.get(name)?.open ?? startsOpen, ontoggle: describe });
    this.#folds.set(name, details);
    describe();
    return fill(details, el("summary", {}, el("span", {}, heading), settings), contents);
  }

  /** Return the index of an item that the list at `pointer` must show, if there is one. @param {string} pointer */
  shownItem(pointer) {
    return this.#shownItems.get(pointer);
  }

  /** @param {string} pointer @param {number} index */
  turn(pointer, index) {
    this.#shownItems.set(pointer, index);
    this.draw();
  }

  /** Draw the draft, keeping the focus and the caret where they were. */
  draw() {
    const { id, selectionStart, selectionEnd } = /** @type {Partial<HTMLInputElement>} */ (
      document.activeElement ?? {}
    );
    [this.#watchers, this.#isOutdated, this.keepEdit] = [[], [], () => {}];
    fill(this.element, this.#field.draw(this.#place, this));
    const control = /** @type {Maybe<HTMLInputElement>} */ (id ? document.getElementById(id) : null);
    control?.focus({ preventScroll: true });
    if (typeof selectionStart === "number") control?.setSelectionRange?.(selectionStart, selectionEnd ?? null);
  }

  /** @param {string} pointer */
  #focus(pointer) {
    const place = this.#placeOf(pointer);
    const control = place?.querySelector(CONTROLS) ?? place?.querySelector("button");
    if (!(control instanceof HTMLElement)) return;
    unfold(control);
    control.focus({ preventScroll: true });
    (place?.querySelector(":scope > .fault") ?? control).scrollIntoView({ block: "center" });
  }

  /** The plant as it is shows in place of a what-if, and counts as what-if -1. @param {string} pointer */
  #showItemsOn(pointer) {
    if (!pointer.startsWith("/scenarios")) this.#shownItems.set("/scenarios", -1);
    for (const step of pointer.matchAll(/\/(\d+)(?=\/|$)/g)) {
      this.#shownItems.set(pointer.slice(0, step.index), Number(step[1]));
    }
  }

  /** Find the field at `pointer`, or else the nearest one that holds it. @param {string} pointer */
  #placeOf(pointer) {
    for (let at = pointer; at; at = at.slice(0, at.lastIndexOf("/"))) {
      const place = this.element.querySelector(`[data-pointer="${CSS.escape(at)}"]`);
      if (place instanceof HTMLElement) return place;
    }
    return null;
  }

  /** @param {Fault} fault */
  #mark({ pointer, detail }) {
    const place = this.#placeOf(pointer);
    if (!place) return false;
    const at = place.dataset.pointer ?? "";
    const entry = pointer.slice(at.length).match(/^\/(\d+)/);
    const where = entry && !place.matches(".ticks, .list") && `Entry ${Number(entry[1]) + 1}: `;
    const message = el("p", { class: "fault", id: `${controlId(at)}:fault` }, where, prose(detail));
    (place.closest(".row, .block") ?? place).append(message);
    document.getElementById(controlId(at))?.setAttribute("aria-invalid", "true");
    unfold(place);
    return true;
  }
}

/** @param {Element} element */
function unfold(element) {
  for (let fold = element.closest("details"); fold; fold = fold.parentElement?.closest("details") ?? null)
    fold.open = true;
}
