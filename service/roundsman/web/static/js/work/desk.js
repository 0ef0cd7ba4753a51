// A desk holds the work on one kind of plant: the question, the draft, and the last inquiry.
// All questions about a plant share one draft, and turning to another question changes nothing in it.

import { ID, NAME, isId } from "../draft/identity.js";
import { isBlank } from "../form/fields.js";
import { EXAMPLE_TITLES, QUESTIONS, operationsOf, placeOf, plantOf } from "../plants/questions.js";
import { examplesOf } from "../service/schema.js";

const RANGE = ["min_repairmen", "max_repairmen"];

/**
 * List an operation's examples: those that have a title first, in the order of the titles.
 * @param {string} operation
 */
export function examplesFor(operation) {
  /** @type {(example: {name: string}) => number} */
  const rank = ({ name }) => Object.keys(EXAMPLE_TITLES).indexOf(name) + 1 || Infinity;
  return examplesOf(operation).sort((a, b) => rank(a) - rank(b) || 0);
}

/**
 * Give the labels of the keys of a draft that a question's form shows.
 * @type {(operation: string) => Map<string, string>}
 */
const labelsOf = (operation) =>
  new Map(QUESTIONS[operation].field.covers.map(({ path, label = path }) => [path.replace(/^base\./, ""), label]));

/** Whether a part of a draft holds anything that the user gave. @type {(value: any) => boolean} */
const holdsAnything = (value) =>
  value && typeof value === "object"
    ? Object.entries(value).some(([key, part]) => ![ID, "type"].includes(key) && holdsAnything(part))
    : !isBlank(value) && value !== false && !isId(value);

export class Desk {
  /** @type {Draft} */
  draft = {};
  /** The name of the example that the draft still equals. @type {string | null} */
  example = null;
  /** Whether the user chose that example, or only met it. */
  isExampleChosen = false;
  /** Whether the draft's range of crew sizes came with an example, and has not been looked at since. */
  hasExampleRange = false;
  /** @type {Inquiry | null} */
  inquiry = null;
  isStale = false;

  /** @param {string} plant */
  constructor(plant) {
    this.operation = operationsOf(plant)[0];
    this.loadExample();
  }

  get question() {
    return QUESTIONS[this.operation];
  }

  get place() {
    return placeOf(this.operation, this.draft);
  }

  /** What the user calls the plant. @returns {string} */
  get name() {
    return this.draft[NAME]?.trim() ?? "";
  }

  /** Put in a named example of the present question, or its first. @param {string} [name] */
  loadExample(name) {
    const examples = examplesFor(this.operation);
    const example = examples.find((one) => one.name === name) ?? examples.at(0);
    this.load(this.operation, example?.value ?? this.question.start);
    this.example = example?.name ?? null;
    this.hasExampleRange = this.operation.endsWith("/staffing") && RANGE.some((key) => key in this.draft);
  }

  /**
   * Put a request in the form, in place of the plant. If it cannot be shown this throws, and nothing has changed.
   * @param {string} operation @param {Json} request
   */
  load(operation, request, name = "") {
    this.take(operation, { ...QUESTIONS[operation].draftOf(request), [NAME]: name });
  }

  /** As `load`, for a draft. @param {string} operation @param {Draft} draft */
  take(operation, draft) {
    QUESTIONS[operation].field.describe(placeOf(operation, draft));
    Object.assign(this, { operation, draft, example: null, isExampleChosen: false, hasExampleRange: false });
  }

  /**
   * Ask another question. An untouched example gives way to one of the new question. One that the user chose stays,
   * if the new question has no example of that name and asks for at most one more figure.
   * @param {string} operation
   */
  changeQuestion(operation) {
    const { example, isExampleChosen } = this;
    this.operation = operation;
    if (example === null) return;
    const names = examplesFor(operation).map(({ name }) => name);
    /** @type {Fault[]} */
    const faults = [];
    this.question.field.read(this.place, faults);
    if (names.includes(example) || (names.length && (!isExampleChosen || faults.length > 1))) {
      this.loadExample(example);
      this.isExampleChosen = isExampleChosen && this.example === example;
    } else this.example = null;
  }

  /**
   * Take note of an edit. An example's range of crew sizes suits only the example, so the first edit clears it,
   * unless that edit is to the range. Tell whether it did.
   * @param {string} pointer
   */
  edited(pointer) {
    const clears = this.hasExampleRange && !RANGE.includes(pointer.slice(1));
    if (clears) for (const key of RANGE) delete this.draft[key];
    Object.assign(this, { example: null, isStale: true, hasExampleRange: false });
    return clears;
  }

  /** List the labels of what the draft holds for other questions only. */
  setAside() {
    const used = labelsOf(this.operation);
    const all = new Map(operationsOf(plantOf(this.operation)).flatMap((operation) => [...labelsOf(operation)]));
    const unused = Object.keys(this.draft).filter((key) => !used.has(key) && holdsAnything(this.draft[key]));
    return unused.flatMap((key) => all.get(key) ?? []);
  }

  /** @returns {Json} */
  toRecord() {
    return { ...this, inquiry: this.inquiry?.toRecord() ?? null };
  }
}
