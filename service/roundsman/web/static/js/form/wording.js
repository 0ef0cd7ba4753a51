// Put the service's faults and warnings in a planner's words. The service writes for programmers: it names fields as
// the API does, and points at them with JSON pointers that count from 0. Where a message has a code that is known
// here, the page has its own sentence. In any other, each field's name gives way to its label in the form.

import { below, stepsOf } from "../json.js";
import { trailText, trailTo } from "./inputs.js";

/**
 * The page's sentence for a code, from the service's own and from the label of the field at fault.
 * @type {Record<string, (detail: string, label: string) => string>}
 */
const BY_CODE = {
  missing: () => "Fill this in.",
  int_type: () => "Type a whole number.",
  int_parsing: () => "Type a whole number.",
  int_from_float: () => "Type a whole number.",
  float_type: () => "Type a number.",
  bool_type: (_, label) => `Tick or untick “${label}”.`,
  literal_error: (_, label) => `Choose “${label}” from its list.`,
  union_tag_invalid: () => "Choose a distribution from the list.",
  too_short: () => "Give at least one.",
  sensitivity_incomplete: () =>
    "Not all limits under “How sure is this?” could be found, since the plant could not be worked out with its times changed that much.",
};

/** @type {[RegExp, string | ((whole: string, ...parts: string[]) => string)][]} */
const PHRASES = [
  [/a positive number, at least \S+\.$/, "a positive number."],
  [/(within zone|^Group) (\d+)/, (_, words, index) => `${words} ${Number(index) + 1}`],
  [/\b([Ss])et\s+(`\w+`) to true or false/g, (_, first, name) => `${first === "S" ? "C" : "c"}hoose one under ${name}`],
  [/The requests count/, "The model counts"],
  [/(\d{4}-\d\d-\d\d)\.\.(?=\d{4}-.*\?$)/g, "$1 to "],
  [/No request allows/, "No model here allows"],
  [/\b([Tt])he request('s)?\b/g, "$1he plant$2"],
  [/\bscenario/g, "what-if"],
];

/** What the service's words for parts of a result are called on the page. @type {Record<string, string>} */
const RESULT_TERMS = {
  "requests.plant": "the plant's full model",
  "requests.repairman": "the simple model of the machines",
  "requests.queue": "the stream of breakdowns",
  "requests.replay": "the replay",
  "rows.skipped": "“Rows left out”",
  counted: "“What counted as a breakdown”",
  best: "the model",
  changes: "“What has changed”",
  holds_while: "“How sure is this?”",
  mean_wait: "the mean wait",
  done_share: "the share done",
  "cost.total": "the total cost",
  "repairman/plan": "the question “Which roster and spares?”",
};

const POINTER = /`?(?<![\w/])(\/[a-z_]+(?:\/[\w~*]+)*)`?/g;

/**
 * The service blames a what-if's change, or a varied number, under its pointer. Move the fault to the form's field.
 * @type {(fault: {pointer: string, detail: string}, request: Maybe<Json>) => {pointer: string, detail: string}}
 */
function inForm({ pointer, detail }, request) {
  const [, place, cause = detail] =
    detail.match(/^This scenario makes an invalid request, at (?:(\/\S*)|its top): (.*)$/s) ?? [];
  const [first, second, third, ...rest] = stepsOf(pointer);
  /** @type {(at: string, map: Maybe<Json>, key: string) => string} */
  const row = (at, map, key) => `${at}/${Math.max(0, Object.keys(map ?? {}).indexOf(key))}/value`;
  if (first === "vary" && second?.startsWith("/"))
    return { pointer: row("/vary", request?.vary, second), detail: cause };
  if (first !== "scenarios" || second === undefined) return { pointer, detail };
  const [at, isChange] = [`/scenarios/${second}`, rest[0]?.startsWith("/")];
  if (third === "scale" && isChange)
    return { pointer: row(`${at}/scale`, request?.scenarios?.[second]?.scale, rest[0]), detail: cause };
  const inner = place ?? (isChange && rest.slice(1).reduce(below, rest[0]));
  return { pointer: inner ? `${at}/set${inner}` : pointer, detail: cause };
}

/**
 * Make the function that rewords a message, and adds its `place`. `inputs` describe the `request` that was asked.
 * @type {(field: Field, inputs: Input[], request: Maybe<Json>) => Reword}
 */
export function wording({ covers }, inputs, request) {
  /** @type {(pointer: string) => string} */
  const placeOf = (pointer) => trailText(trailTo(pointer, inputs));

  /**
   * Of the fields that go by an API name, take the one nearest to the fault.
   * @type {(name: string, pointer: string) => string}
   */
  function termFor(name, pointer) {
    const steps = stepsOf(pointer.replace(/^\/scenarios\/\d+\/set/, "/base")).filter((step) => /^\D/.test(step));
    /** @type {(cover: Cover) => number} */
    const nearness = ({ path }) =>
      (path.split(".").findIndex((step, index) => step !== steps[index]) + 1 || 1000) - path.length / 1000;
    const named = covers.filter(({ path, label }) => label && `.${path}`.endsWith(`.${name}`));
    const label = named.sort((a, b) => nearness(b) - nearness(a))[0]?.label;
    const option = covers.find(({ options }) => options && Object.hasOwn(options, name))?.options?.[name];
    if (label ?? option) return `“${label ?? option}”`;
    return Object.hasOwn(RESULT_TERMS, name) ? RESULT_TERMS[name] : `“${name.replaceAll("_", " ")}”`;
  }

  return (fault) => {
    const { pointer, detail } = inForm({ pointer: fault.pointer ?? "", detail: fault.detail }, request);
    const own =
      fault.code &&
      Object.hasOwn(BY_CODE, fault.code) &&
      BY_CODE[fault.code](detail, trailTo(pointer, inputs).at(-1) ?? "this");
    const worded = PHRASES.reduce(
      (text, [phrase, plain]) => text.replace(phrase, /** @type {string} */ (plain)),
      own || detail,
    )
      .replace(POINTER, (whole, inner) => {
        const place = placeOf(inner) || placeOf(`/base${inner}`);
        return place ? `“${place}”` : whole;
      })
      .replace(/`([^`]*)`/g, (_, name) => termFor(name, pointer))
      .replace(/(^|\. )the /g, "$1The ");
    return { pointer, place: placeOf(pointer), detail: worded, code: fault.code };
  };
}
