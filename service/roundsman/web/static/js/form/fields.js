// Single fields. A form is a list of fields, written once in `../plants/`, and each field has four parts:
//
//   covers                    the request fields that it stands for, as `{path, label, options}`
//   draw(owner, at, form)     shows its part of the draft object `owner`, which is found at JSON pointer `at`
//   read(owner, at, faults)   returns its part of the request
//   describe(owner, at, unit) returns its part in words, as a list of inputs (see `inputs.js`)
//
// A draft is a request in which a value may still be the text that was typed. Keys with brackets, such as
// "shifts (off)", are the page's own and are never sent.

import { el } from "../dom.js";
import { given, shortened } from "../format.js";
import { Unreadable, parseNumber, parseNumbers, parseShare } from "./numbers.js";

export const TIME = (unit) => `${unit}s`;
export const RATE = (unit) => `per ${unit}`;
export const SHARE = () => "0 to 1";

const LONGEST_DESCRIPTION = 400;

export const controlId = (pointer) => `field${pointer}`;
export const isBlank = (value) => `${value ?? ""}`.trim() === "";

/** Write a number for editing. One that was fitted is shown to six digits, and sent whole until it is edited. */
const editable = (value) =>
  typeof value === "number" && !Number.isInteger(value) && `${value}`.length > 12
    ? `${Number(value.toPrecision(6))}`
    : `${value}`;

/** A field that is typed in. `absent` says what an empty one means; without it the field must be filled in. */
export function typed(key, label, options) {
  const {
    parse,
    write = editable,
    tell,
    tag = "input",
    inputmode,
    unit,
    absent,
    example,
    hint,
    wide,
    isNarrow,
  } = options;
  const textOf = (owner) =>
    isBlank(owner[key]) ? "" : typeof owner[key] === "string" ? owner[key] : write(owner[key]);

  function read(owner, at, faults) {
    try {
      if (!isBlank(owner[key])) {
        return { [key]: typeof owner[key] === "string" ? parse(owner[key].trim(), owner) : owner[key] };
      }
      if (absent === undefined) throw new Unreadable("Fill this in.");
    } catch (error) {
      if (!(error instanceof Unreadable)) throw error;
      faults.push({ pointer: `${at}/${key}`, detail: error.message });
    }
    return {};
  }

  function inWords(owner, timeUnit) {
    const value = read(owner, "", [])[key];
    const text = value === undefined ? textOf(owner) : (tell ?? write)(value);
    if (!text || text === absent) return null;
    const unitName = unit && unit !== SHARE ? ` ${unit(timeUnit)}` : "";
    return shortened(text, LONGEST_DESCRIPTION) + (text === "1" ? unitName.replace(/s$/, "") : unitName);
  }

  return {
    covers: [{ path: key, label }],
    draw(owner, at, form) {
      const oninput = () => {
        owner[key] = control.value;
        form.edited(`${at}/${key}`);
      };
      const placeholder = example?.(owner) ?? absent;
      const control = el(tag, { inputmode, placeholder, spellcheck: "false", oninput });
      control.value = textOf(owner);
      const unitName = unit?.(form.timeUnit);
      const isBox = tag === "textarea";
      if (isBox) control.rows = control.value.length > 90 ? 3 : 1;
      if (isBox || isNarrow) {
        return labelled(`${at}/${key}`, unit ? `${label} (${unitName})` : label, control, { hint, wide: isBox });
      }
      return labelled(`${at}/${key}`, label, control, { unit: unitName, hint, wide });
    },
    read,
    describe: (owner, at, timeUnit) => [{ pointer: `${at}/${key}`, label, text: inWords(owner, timeUnit), absent }],
  };
}

export const text = (key, label, options) => typed(key, label, { parse: String, absent: "", ...options });

const tellNumber = (value) => (typeof value === "number" ? given(value) : `${value}`);

export const number = (key, label, options) =>
  typed(key, label, { parse: parseNumber, tell: tellNumber, inputmode: "decimal", ...options });

export const share = (key, label, options) => number(key, label, { parse: parseShare, unit: SHARE, ...options });

/** Write a long list by its length, range and mean. */
function tellNumbers(values) {
  const list = [values].flat();
  if (list.length <= 24) return list.map(tellNumber).join(", ");
  const sorted = list.toSorted((a, b) => a - b);
  const mean = list.reduce((sum, value) => sum + value, 0) / list.length;
  return `${given(list.length)} values from ${tellNumber(sorted[0])} to ${tellNumber(sorted.at(-1))}, on average ${given(mean)}`;
}

export function numbers(key, label, options) {
  const write = (list) => [list].flat().map(editable).join(", ");
  return typed(key, label, { parse: parseNumbers, write, tell: tellNumbers, tag: "textarea", ...options });
}

/**
 * One of `options`, an object from value to label, or a function of the owner that gives one. The first is the
 * service's default. `isStated` has even that one named among the inputs. `parse` turns a choice into its value.
 */
export function choice(key, label, options, { hint, wide, isStated, parse = String } = {}) {
  const optionsOf = (owner) => {
    const known = new Map(typeof options === "function" ? options(owner) : Object.entries(options));
    return isBlank(owner[key]) || known.has(`${owner[key]}`) ? known : known.set(`${owner[key]}`, `${owner[key]}`);
  };
  return {
    covers: [{ path: key, label, options: typeof options === "function" ? {} : options }],
    draw(owner, at, form) {
      const control = select(optionsOf(owner), `${owner[key]}`, (value) => {
        owner[key] = parse(value);
        form.restructured(`${at}/${key}`);
      });
      return labelled(`${at}/${key}`, label, control, { hint, wide });
    },
    read: (owner) => (isBlank(owner[key]) ? {} : { [key]: owner[key] }),
    describe(owner, at) {
      const known = optionsOf(owner);
      const [absent] = known.values();
      const chosen = known.get(`${owner[key]}`) ?? absent;
      return [{ pointer: `${at}/${key}`, label, text: chosen !== absent || isStated ? chosen : null, absent }];
    },
  };
}

/** A checkbox. It is sent only if it differs from the service's default, `isOn`. */
export function flag(key, label, { isOn = false } = {}) {
  const isTicked = (owner) => Boolean(owner[key] ?? isOn);
  const word = (value) => (value ? "yes" : "no");
  return {
    covers: [{ path: key, label }],
    draw: (owner, at, form) =>
      checkbox(`${at}/${key}`, label, isTicked(owner), (checked) => {
        owner[key] = checked;
        form.edited(`${at}/${key}`);
      }),
    read: (owner) => (isTicked(owner) === isOn ? {} : { [key]: !isOn }),
    describe: (owner, at) => [
      { pointer: `${at}/${key}`, label, text: isTicked(owner) === isOn ? null : word(!isOn), absent: word(isOn) },
    ],
  };
}

/** `options` is a list or a map of `[value, label]`. */
export function select(options, current, onChoose) {
  const entries = [...options].map(([value, label]) => new Option(label, value, false, value === current));
  return el("select", { onchange: ({ target }) => onChoose(target.value) }, entries);
}

export function checkbox(pointer, label, checked, onToggle) {
  const onchange = ({ target }) => onToggle(target.checked);
  const control = el("input", { type: "checkbox", id: controlId(pointer), checked: Boolean(checked), onchange });
  return el("div", { class: "field flag wide", "data-pointer": pointer }, el("label", {}, control, label));
}

/** A row of checkboxes, one for each `[value, label]`. `onChange` gets the values that are ticked. */
export function ticks(pointer, legend, options, ticked, onChange, kind = "") {
  const boxes = options.map(([value], index) =>
    el("input", { type: "checkbox", id: `${controlId(pointer)}:${index}`, checked: ticked.includes(value) }),
  );
  const onchange = () => onChange(options.filter((_, index) => boxes[index].checked).map(([value]) => value));
  return el(
    "fieldset",
    { class: `ticks wide ${kind}`, "data-pointer": pointer, onchange },
    el("legend", {}, legend),
    el(
      "div",
      {},
      options.map(([, label], index) => el("label", {}, boxes[index], el("span", {}, label))),
    ),
  );
}

/** Put a label, a unit and a hint around a control. */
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
