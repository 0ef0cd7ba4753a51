// Draw a list of fields over a draft, read a request from it, and put faults beside the fields they blame.

import { byId, el, fill, prose } from "../dom.js";
import { controlId } from "./fields.js";
import { drawAll, readAll } from "./groups.js";

const MOST_FAULTS = 20;
const CONTROLS = "input, select, textarea";

export class Form {
  #folds = new Map();
  #shownItems = new Map();
  #watchers = [];

  /** `actions` is what fields ask of the page: `edited`, `checkpoint`, `chooseLog` and `previewLog`. */
  constructor(element, actions) {
    Object.assign(this, { element, actions });
  }

  get timeUnit() {
    return this.draft.time_unit ?? "hour";
  }

  show(fields, draft) {
    Object.assign(this, { fields, draft });
    this.#folds.clear();
    this.#shownItems.clear();
    this.draw();
  }

  /** Return the request as the form shows it, and the faults of fields that cannot be read. */
  read() {
    for (const message of this.element.querySelectorAll(".fault")) message.remove();
    for (const control of this.element.querySelectorAll("[aria-invalid]")) control.removeAttribute("aria-invalid");
    const faults = [];
    return { request: readAll(this.fields, this.draft, "", faults), faults: faults.slice(0, MOST_FAULTS) };
  }

  /** Show faults, and go to the first. Tell whether any of them found its field. */
  blame(faults) {
    if (!faults.length) return false;
    this.#showItemsOn(faults[0].pointer);
    this.draw();
    const placed = faults.filter(({ pointer, detail }) => this.#mark(pointer, detail));
    if (placed.length) this.#focus(placed[0].pointer);
    return placed.length > 0;
  }

  /** Open whatever hides the field at `pointer`, and go to it. */
  goTo(pointer) {
    this.#showItemsOn(pointer);
    this.draw();
    this.#focus(pointer);
  }

  /** Take note of an edit to the field at `pointer`. */
  edited(pointer) {
    for (const watcher of this.#watchers) watcher();
    this.actions.edited(pointer);
  }

  /** Draw again after an edit that changes which fields there are, and go to `next` if it is given. */
  restructured(pointer, next) {
    if (next) this.goTo(next);
    else this.draw();
    this.actions.edited(pointer);
  }

  /** Call `update` now and after every edit, until the form is drawn again. */
  watch(update) {
    this.#watchers.push(update);
    update();
  }

  /** Make a part that folds, and stays as the user left it. While closed, it shows the text of `summary()`. */
  fold(name, startsOpen, heading, summary, contents) {
    const settings = el("small");
    const describe = () => details.open || (settings.textContent = summary());
    const details = el("details", { open: this.#folds.get(name)?.open ?? startsOpen, ontoggle: describe });
    this.#folds.set(name, details);
    describe();
    return fill(details, el("summary", {}, el("span", {}, heading), settings), contents);
  }

  setOpen(name, open) {
    this.#folds.get(name).open = open;
  }

  /** Return the index of an item that the list at `pointer` must show, if there is one. */
  shownItem(pointer) {
    return this.#shownItems.get(pointer);
  }

  turn(pointer, index) {
    this.#shownItems.set(pointer, index);
    this.draw();
  }

  /** Draw the draft, keeping the focus and the caret where they were. */
  draw() {
    const { id, selectionStart, selectionEnd } = document.activeElement ?? {};
    this.#watchers = [];
    fill(this.element, drawAll(this.fields, this.draft, "", this));
    if (!id) return;
    byId(id)?.focus({ preventScroll: true });
    if (typeof selectionStart === "number") byId(id)?.setSelectionRange?.(selectionStart, selectionEnd);
  }

  #focus(pointer) {
    const place = this.#placeOf(pointer);
    const control = place?.querySelector(CONTROLS) ?? place?.querySelector("button");
    if (!control) return;
    unfold(control);
    control.focus({ preventScroll: true });
    (place.querySelector(":scope > .fault") ?? control).scrollIntoView({ block: "center" });
  }

  /** In a comparison the base shows in place of a scenario, and counts as scenario -1. */
  #showItemsOn(pointer) {
    if (/^\/base(\/|$)/.test(pointer)) this.#shownItems.set("/scenarios", -1);
    for (const step of pointer.matchAll(/\/(\d+)(?=\/|$)/g)) {
      this.#shownItems.set(pointer.slice(0, step.index), Number(step[1]));
    }
  }

  /** Find the field at `pointer`, or else the nearest one that holds it. */
  #placeOf(pointer) {
    for (let at = pointer; at; at = at.slice(0, at.lastIndexOf("/"))) {
      const place = this.element.querySelector(`[data-pointer="${CSS.escape(at)}"]`);
      if (place) return place;
    }
    return null;
  }

  #mark(pointer, detail) {
    const place = this.#placeOf(pointer);
    if (!place) return false;
    const id = controlId(place.dataset.pointer);
    const entry = pointer.slice(place.dataset.pointer.length).match(/^\/(\d+)/);
    const where = entry && !place.matches(".ticks, .list") && `Entry ${Number(entry[1]) + 1}: `;
    (place.closest(".row, .block") ?? place).append(
      el("p", { class: "fault", id: `${id}:fault` }, where, prose(detail)),
    );
    byId(id)?.setAttribute("aria-invalid", "true");
    unfold(place);
    return true;
  }
}

function unfold(element) {
  for (let fold = element.closest("details"); fold; fold = fold.parentElement.closest("details")) fold.open = true;
}
