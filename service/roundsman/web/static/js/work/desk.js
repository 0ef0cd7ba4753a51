// A desk holds the work on one kind of plant: the question, the draft of its request, and the last inquiry.
// All questions about a plant share one draft, so that nothing has to be typed twice.

import { coversOf, describeAll, readAll } from "../form/groups.js";
import { isSet, lifted } from "../form/inputs.js";
import { without } from "../json.js";
import { EXAMPLE_TITLES, QUESTIONS, operationsOf, plantOf } from "../plants/questions.js";
import { examplesOf } from "../service/schema.js";

const RANGE = ["min_repairmen", "max_repairmen"];

/** List an operation's examples: those that have a title first, in the order of the titles. */
export function examplesFor(operation) {
  const rank = ({ name }) => Object.keys(EXAMPLE_TITLES).indexOf(name) + 1 || Infinity;
  return examplesOf(operation).sort((a, b) => rank(a) - rank(b) || 0);
}

/** List the keys of a draft that a question's form shows. */
const keysOf = (operation) =>
  coversOf(QUESTIONS[operation].fields).map(({ path }) => path.replace(/^base\./, "").split(".")[0]);

export class Desk {
  /** The name of the example that the draft still equals, or null. */
  example = null;
  /** Whether the user chose that example, or only met it. */
  isExampleChosen = false;
  /** Whether the draft's range of crew sizes came with an example, and has not been looked at since. */
  hasExampleRange = false;
  /** What the user calls the plant: the name under which it was saved or opened. */
  name = "";
  inquiry = null;
  isStale = false;

  constructor(plant) {
    [this.operation] = operationsOf(plant);
    this.loadExample();
  }

  get question() {
    return QUESTIONS[this.operation];
  }

  /** Put in a named example of the present question, or its first. */
  loadExample(name) {
    const examples = examplesFor(this.operation);
    const example = examples.find((one) => one.name === name) ?? examples[0];
    this.load(this.operation, example?.value ?? this.question.start);
    const hasExampleRange = this.operation.endsWith("/staffing") && RANGE.some((key) => key in this.draft);
    Object.assign(this, { example: example?.name ?? null, hasExampleRange });
  }

  /** Put a request in the form. If it cannot be shown this throws, and nothing has changed. */
  load(operation, request, name = "") {
    const draft = QUESTIONS[operation].draftOf(request);
    describeAll(QUESTIONS[operation].fields, draft, "", "hour");
    Object.assign(this, { operation, draft, name, example: null, isExampleChosen: false, hasExampleRange: false });
  }

  /** Go on from an answer with another request about the same plant. What only other questions ask for stays. */
  continueWith(operation, request) {
    const { draft, name, hasExampleRange } = this;
    this.#swapOwnFields(this.operation, "others");
    const replaced = keysOf(operation);
    this.load(operation, request, name);
    Object.assign(this, {
      draft: { ...without(draft, ...replaced, "(kept)", "(scenarios)"), ...this.draft },
      hasExampleRange,
    });
  }

  /** Ask another question about the same draft. */
  turnTo(operation) {
    this.#swapOwnFields(this.operation, "others");
    this.operation = operation;
    this.#swapOwnFields("others", operation);
  }

  /**
   * As `turnTo`, but an untouched example gives way to one of the new question. One that the user chose stays,
   * if the new question has no example of that name and asks for at most one more figure.
   */
  changeQuestion(operation) {
    const { example, isExampleChosen } = this;
    this.turnTo(operation);
    if (example === null) return;
    const names = examplesFor(operation).map(({ name }) => name);
    const faults = [];
    readAll(this.question.fields, this.draft, "", faults);
    if (names.includes(example) || (names.length && (!isExampleChosen || faults.length > 1))) {
      this.loadExample(example);
      this.isExampleChosen = isExampleChosen && this.example === example;
    } else this.example = null;
  }

  /**
   * Take note of an edit. An example's range of crew sizes suits only the example, so the first edit clears it,
   * unless that edit is to the range. Tell whether it did.
   */
  edited(pointer) {
    const clears = this.hasExampleRange && !RANGE.includes(pointer.slice(1));
    if (clears) for (const key of RANGE) delete this.draft[key];
    Object.assign(this, { example: null, isStale: true, hasExampleRange: false });
    return clears;
  }

  /** List the labels of what the draft holds for other questions only. */
  setAside() {
    const plant = plantOf(this.operation);
    const used = keysOf(this.operation);
    const unused = Object.keys(this.draft).filter((key) => !used.includes(key) && !key.includes("("));
    const rest = structuredClone(Object.fromEntries(unused.map((key) => [key, this.draft[key]])));
    const labels = operationsOf(plant)
      .filter((operation) => !QUESTIONS[operation].isComparison)
      .flatMap((operation) => {
        const { fields } = QUESTIONS[operation];
        const set = lifted(describeAll(fields, rest, "", "hour"))
          .filter(isSet)
          .map(({ pointer }) => pointer.split("/")[1]);
        return coversOf(fields).filter(({ path }) => unused.includes(path) && set.includes(path) && this.draft[path]);
      });
    return [...new Set(labels.map(({ label }) => label))];
  }

  toRecord() {
    return { ...this, inquiry: this.inquiry?.toRecord() ?? null };
  }

  /** Some values belong to one question, such as a run's length. Put those of `from` away, and bring out those of `to`. */
  #swapOwnFields(from, to) {
    for (const { owner, key, isPassedOn } of this.question.ownFields(this.draft)) {
      const kept = isPassedOn && to === "others" ? owner[key] : undefined;
      owner[`${key} (${from})`] = owner[key];
      owner[key] = owner[`${key} (${to})`] ?? kept;
      if (owner[key] === undefined) delete owner[key];
    }
  }
}
