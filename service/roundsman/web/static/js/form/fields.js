// Single fields. A form is a list of fields, written once in `../plants/`. `Field` in `../types.d.ts` has their parts.

import { el } from "../dom.js";
import { textWithoutIds } from "../draft/identity.js";
import { given, shortened } from "../format.js";
import { Unreadable, parseCount, parseNumber, parseNumbers, parseShare } from "./numbers.js";

/** @typedef {(timeUnit: string) => string} Unit */
/** @type {Unit} */
export const TIME = (unit) => `${unit}s`;
/** @type {Unit} */
export const RATE = (unit) => `per ${unit}`;
/** @type {Unit} */
export const SHARE = () => "0 to 1";

const LONGEST_DESCRIPTION = 400;

/** @type {(pointer: string) => string} */
export const controlId = (pointer) => `field${pointer}`;
/** @type {(value: unknown) => boolean} */
export const isBlank = (value) => `${value ?? ""}`.trim() === "";
/** @type {(place: Place) => string} */
export const timeUnitAt = ({ plant }) => plant.time_unit ?? "hour";

/**
 * Write a number for editing. One that was fitted is shown to six digits, and sent whole until it is edited.
 * @type {(value: unknown) => string}
 */
const editable = (value) =>
  typeof value === "number" && !Number.isInteger(value) && `${value}`.length > 12
    ? `${Number(value.toPrecision(6))}`
    : `${value}`;

/**
 * @typedef {object} Typing
 * @property {(text: string, place: Place) => any} [parse] Throws `Unreadable`.
 * @property {(value: any) => string} [write] Gives the text to edit.
 * @property {(value: any) => string} [tell] Gives the text for a report, if that differs.
 * @property {string} [absent] What an empty field means. Without it the field must be filled in.
 * @property {(owner: Draft) => string} [example] Shown in an empty field, in place of `absent`.
 * @property {Unit} [unit]
 * @property {string} [hint]
 * @property {boolean} [isOwn] Each question has a value of its own.
 * @property {boolean} [isPassedOn] A request's own value is also the plant's.
 * @property {boolean} [isNumber]
 * @property {boolean} [isBox]
 * @property {boolean} [isNarrow] The unit stands in the label.
 * @property {boolean} [wide]
 */
/** @typedef {(key: string, label: string, options?: Typing) => Field} TypedField */

/** A field that is typed in. @type {TypedField} */
export function typed(key, label, options = {}) {
  const { parse = String, write = editable, tell = write, unit, absent, example, hint, wide } = options;
  const { isOwn, isPassedOn, isNumber, isBox, isNarrow } = options;
  /** @type {(place: Place) => string} */
  const keyAt = ({ question }) => (isOwn ? `${key} (${question})` : key);

  /** @type {(place: Place) => string} */
  function textAt(place) {
    const value = place.owner[keyAt(place)];
    return isBlank(value) ? "" : typeof value === "string" ? value : write(value);
  }

  /** @type {Field["read"]} */
  function read(place, faults) {
    const value = place.owner[keyAt(place)];
    try {
      if (!isBlank(value))
        return { [key]: typeof value === "string" ? parse(value.trim(), place) : JSON.parse(textWithoutIds(value)) };
      if (absent === undefined) throw new Unreadable("Fill this in.", "missing");
    } catch (error) {
      if (!(error instanceof Unreadable)) throw error;
      faults.push({ pointer: `${place.at}/${key}`, detail: error.message, code: error.code });
    }
    return {};
  }

  /** @type {(place: Place) => string | null} */
  function inWords(place) {
    const value = read(place, [])[key];
    const text = value === undefined ? textAt(place) : tell(value);
    if (!text || text === absent) return null;
    const unitName = unit && unit !== SHARE ? ` ${unit(timeUnitAt(place))}` : "";
    return shortened(text, LONGEST_DESCRIPTION) + (text === "1" ? unitName.replace(/s$/, "") : unitName);
  }

  return {
    covers: [{ path: key, label }],
    load(place) {
      if (!isOwn || !(key in place.owner)) return;
      place.owner[keyAt(place)] = place.owner[key];
      if (!isPassedOn) delete place.owner[key];
    },
    draw(place, form) {
      const pointer = `${place.at}/${key}`;
      const oninput = () => {
        place.owner[keyAt(place)] = control.value;
        form.edited(pointer);
      };
      const placeholder = example?.(place.owner) ?? absent;
      const inputmode = isNumber && "decimal";
      const control = el(isBox ? "textarea" : "input", { inputmode, placeholder, spellcheck: "false", oninput });
      control.value = textAt(place);
      const unitName = unit?.(timeUnitAt(place));
      if (isBox) control.setAttribute("rows", control.value.length > 90 ? "3" : "1");
      if (!isBox && !isNarrow) return labelled(pointer, label, control, { unit: unitName, hint, wide });
      return labelled(pointer, unit ? `${label} (${unitName})` : label, control, { hint, wide: isBox });
    },
    read,
    describe: (place) => [{ pointer: `${place.at}/${key}`, label, text: inWords(place), absent, isNumber }],
  };
}

/** @type {TypedField} */
export const text = (key, label, options) => typed(key, label, { absent: "", ...options });

/** @type {(value: unknown) => string} */
const tellNumber = (value) => (typeof value === "number" ? given(value) : `${value}`);

/** @type {TypedField} */
export const number = (key, label, options) =>
  typed(key, label, { parse: parseNumber, tell: tellNumber, isNumber: true, ...options });

/** A whole number. @type {TypedField} */
export const count = (key, label, options) => number(key, label, { parse: parseCount, ...options });

/** @type {TypedField} */
export const share = (key, label, options) => number(key, label, { parse: parseShare, unit: SHARE, ...options });

/** Write a long list by its length, range and mean. @type {(values: number | number[]) => string} */
function tellNumbers(values) {
  const list = [values].flat();
  if (list.length <= 24) return list.map(tellNumber).join(", ");
  const sorted = list.toSorted((a, b) => a - b);
  const mean = list.reduce((sum, value) => sum + value, 0) / list.length;
  return `${given(list.length)} values from ${tellNumber(sorted[0])} to ${tellNumber(sorted.at(-1))}, on average ${given(mean)}`;
}

/** @type {TypedField} */
export function numbers(key, label, options) {
  /** @type {(list: number | number[]) => string} */
  const write = (list) => [list].flat().map(editable).join(", ");
  return typed(key, label, { parse: parseNumbers, write, tell: tellNumbers, isBox: true, ...options });
}

/** @typedef {[value: string, label: string][]} Options */

/**
 * One of `options`, by value. The first is the service's default; `isStated` has even that one named in a report.
 * @param {string} key @param {string} label
 * @param {Record<string, string> | ((place: Place) => Options)} options
 * @param {{hint?: string, wide?: boolean, isStated?: boolean}} [look] @returns {Field}
 */
export function choice(key, label, options, { hint, wide, isStated } = {}) {
  /** @type {(place: Place) => Map<string, string>} */
  const optionsAt = (place) => {
    const known = new Map(typeof options === "function" ? options(place) : Object.entries(options));
    const value = `${place.owner[key] ?? ""}`;
    return !value || known.has(value) ? known : known.set(value, value);
  };
  return {
    covers: [{ path: key, label, options: typeof options === "function" ? {} : options }],
    draw(place, form) {
      const pointer = `${place.at}/${key}`;
      const control = select(optionsAt(place), `${place.owner[key]}`, (value) => {
        place.owner[key] = value;
        form.restructured(pointer);
      });
      return labelled(pointer, label, control, { hint, wide });
    },
    read: ({ owner }) => (isBlank(owner[key]) ? {} : { [key]: owner[key] }),
    describe(place) {
      const known = optionsAt(place);
      const [absent] = known.values();
      const chosen = known.get(`${place.owner[key]}`) ?? absent;
      return [{ pointer: `${place.at}/${key}`, label, text: chosen !== absent || isStated ? chosen : null, absent }];
    },
  };
}

/**
 * A checkbox. It is sent only if it differs from the service's default, `isOn`.
 * @type {(key: string, label: string, options?: {isOn?: boolean}) => Field}
 */
export function flag(key, label, { isOn = false } = {}) {
  /** @type {(place: Place) => boolean} */
  const isTicked = ({ owner }) => Boolean(owner[key] ?? isOn);
  const [usual, other] = isOn ? ["yes", "no"] : ["no", "yes"];
  return {
    covers: [{ path: key, label }],
    draw: (place, form) =>
      checkbox(`${place.at}/${key}`, label, isTicked(place), (checked) => {
        place.owner[key] = checked;
        form.restructured(`${place.at}/${key}`);
      }),
    read: (place) => (isTicked(place) === isOn ? {} : { [key]: !isOn }),
    describe: (place) => [
      { pointer: `${place.at}/${key}`, label, text: isTicked(place) === isOn ? null : other, absent: usual },
    ],
  };
}

/**
 * Some of `options`, as a row of checkboxes. `usual` are those that the service takes if none are sent.
 * @type {(key: string, label: string, options: Record<string, string>, usual: string[]) => Field}
 */
export const severalOf = (key, label, options, usual) => ({
  covers: [{ path: key, label, options }],
  draw: ({ owner, at }, form) =>
    ticks(`${at}/${key}`, label, Object.entries(options), owner[key] ?? usual, (ticked) => {
      owner[key] = ticked;
      form.edited(`${at}/${key}`);
    }),
  read({ owner, at }, faults) {
    if (owner[key]?.length === 0) faults.push({ pointer: `${at}/${key}`, detail: "Tick at least one." });
    return owner[key] ? { [key]: owner[key] } : {};
  },
  describe({ owner, at }) {
    /** @type {(values: string[]) => string} */
    const words = (values) => values.map((value) => options[value]).join(", ");
    return [{ pointer: `${at}/${key}`, label, text: owner[key] ? words(owner[key]) : null, absent: words(usual) }];
  },
});

/** @type {(options: Iterable<[string, string]>, current: string, onChoose: (value: string) => void) => HTMLSelectElement} */
export function select(options, current, onChoose) {
  const entries = [...options].map(([value, label]) => new Option(label, value, false, value === current));
  const control = el("select", { onchange: () => onChoose(control.value) }, entries);
  return control;
}

/** @type {(pointer: string, label: string, checked: unknown, onToggle: (checked: boolean) => void) => HTMLElement} */
export function checkbox(pointer, label, checked, onToggle) {
  const onchange = () => onToggle(control.checked);
  const control = el("input", { type: "checkbox", id: controlId(pointer), checked: Boolean(checked), onchange });
  return el("div", { class: "field flag wide", "data-pointer": pointer }, el("label", {}, control, label));
}

/**
 * A row of checkboxes. `onChange` gets the values that are ticked.
 * @type {(pointer: string, legend: string, options: Options, ticked: string[], onChange: (ticked: string[]) => void) => HTMLElement}
 */
export function ticks(pointer, legend, options, ticked, onChange) {
  const boxes = options.map(([value], index) =>
    el("input", { type: "checkbox", id: `${controlId(pointer)}:${index}`, checked: ticked.includes(value) }),
  );
  const onchange = () => onChange(options.filter((_, index) => boxes[index].checked).map(([value]) => value));
  return el(
    "fieldset",
    { class: "ticks wide", "data-pointer": pointer, onchange },
    el("legend", {}, legend),
    el(
      "div",
      {},
      options.map(([, label], index) => el("label", {}, boxes[index], el("span", {}, label))),
    ),
  );
}

/**
 * Put a label, a unit and a hint around a control.
 * @type {(pointer: string, label: string, control: HTMLElement, look?: {unit?: string, hint?: Child, wide?: boolean}) => HTMLElement}
 */
export function labelled(pointer, label, control, { unit, hint, wide } = {}) {
  const id = (control.id = controlId(pointer));
  control.setAttribute("aria-describedby", `${id}:unit ${id}:hint ${id}:fault`);
  return el(
    "div",
    { class: wide ? "field wide" : "field", "data-pointer": pointer },
    el("label", { for: id }, label),
    unit ? el("div", { class: "with-unit" }, control, el("span", { id: `${id}:unit` }, unit)) : control,
    hint && el("p", { class: "hint", id: `${id}:hint` }, hint),
  );
}
