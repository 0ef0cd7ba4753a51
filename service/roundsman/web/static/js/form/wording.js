// Put the service's faults and warnings in the form's own words. The service writes for programmers: it names
// fields as the API does, and points at them with JSON pointers that count from 0.

import { coversOf } from "./groups.js";
import { trailText, trailTo } from "./inputs.js";
import { inScenarioForm } from "./scenarios.js";

const PHRASES = [
  [/This field is required\. Add it\./, "Fill this in."],
  [/, without quotes/, ""],
  [/a positive number, at least \S+\.$/, "a positive number."],
  [/(within zone|^Group) (\d+)/, (_, words, index) => `${words} ${Number(index) + 1}`],
  [/The queue, repairman and replay requests/, "The stream and the replay"],
  [/No request allows/, "No model here allows"],
  [/\b([Tt])he request('s)?\b/g, "$1he plant$2"],
];

/** What the service's words for parts of a result are called on the page. */
const RESULT_TERMS = {
  "requests.plant": "the plant's full model",
  "requests.repairman": "the simple model of the machines",
  "requests.queue": "the stream of breakdowns",
  "requests.replay": "the replay",
  "rows.skipped": "“Rows left out”",
  counted: "“What counted as a breakdown”",
  holds_while: "“How sure is this?”",
  mean_wait: "the mean wait",
  done_share: "the share done",
  "repairman/plan": "the question “Which roster and spares?”",
};

const POINTER = /`?(?<![\w/])(\/[a-z_]+(?:\/[\w~]+)*)`?/g;

const sharedSteps = (path, steps) => path.split(".").findIndex((step, index) => step !== steps[index]);

/** Make the function that rewords `{pointer, detail}` and adds its `place`. `inputs` describe what was asked. */
export function wording(fields, inputs) {
  const covers = coversOf(fields);
  const placeOf = (pointer) => trailText(trailTo(pointer, inputs));

  /** Of the fields that go by an API name, take the one nearest to the fault. */
  function termFor(name, pointer) {
    const steps = pointer
      .replace(/^\/scenarios\/\d+\/set/, "/base")
      .split("/")
      .filter((step) => /^\D/.test(step));
    const nearness = ({ path }) => (sharedSteps(path, steps) + 1 || Infinity) - path.length / 1000;
    const named = covers.filter(({ path, label }) => label && `.${path}`.endsWith(`.${name}`));
    const label = named.sort((a, b) => nearness(b) - nearness(a))[0]?.label;
    const option = covers.find(({ options }) => options && Object.hasOwn(options, name))?.options[name];
    if (label ?? option) return `“${label ?? option}”`;
    return Object.hasOwn(RESULT_TERMS, name) ? RESULT_TERMS[name] : `\`${name}\``;
  }

  return (fault) => {
    const { pointer, detail } = inScenarioForm({ pointer: fault.pointer ?? "", detail: fault.detail });
    const worded = PHRASES.reduce((text, [phrase, plain]) => text.replace(phrase, plain), detail)
      .replace(POINTER, (whole, inner) => {
        const place = placeOf(inner) || placeOf(`/base${inner}`);
        return place ? `“${place}”` : whole;
      })
      .replace(/`([^`]*)`/g, (_, name) => termFor(name, pointer))
      .replace(/(^|\. )the /g, "$1The ");
    return { pointer, place: placeOf(pointer), detail: worded };
  };
}
