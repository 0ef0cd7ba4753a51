// The field for a random time: a choice among the distributions, and the parameters of the one chosen.

import { el } from "../dom.js";
import { isObject } from "../json.js";
import { RATE, SHARE, TIME, count, labelled, number, numbers, select } from "./fields.js";
import { coversWithin, grid, optional, readObject, together, when, within } from "./groups.js";

const mean = number("mean", "Mean", { unit: TIME });
const cv = number("cv", "Variation (SD ÷ mean)");
const low = number("low", "Shortest", { unit: TIME });
const high = number("high", "Longest", { unit: TIME });
const weibullShape = number("shape", "Shape");
const probabilities = numbers("probabilities", "Probability of each", { unit: SHARE });

/**
 * Each way to give a distribution, with its label and parameters. "type:key" is the variant that has that key.
 * @type {Record<string, [string, ...Field[]]>}
 */
const SHAPES = {
  exponential: ["Exponential", mean],
  "exponential:rate": ["Exponential, by rate", number("rate", "Rate", { unit: RATE })],
  constant: ["Constant", number("value", "Time", { unit: TIME })],
  triangular: ["Triangular", low, number("mode", "Most likely", { unit: TIME }), high],
  uniform: ["Uniform", low, high],
  lognormal: ["Lognormal", mean, cv],
  gamma: ["Gamma", mean, cv],
  erlang: ["Erlang", mean, count("phases", "Phases")],
  weibull: ["Weibull", mean, weibullShape],
  "weibull:scale": ["Weibull, by scale", number("scale", "Scale", { unit: TIME }), weibullShape],
  hyperexponential: ["Hyperexponential", numbers("means", "Mean of each branch", { unit: TIME }), probabilities],
  "hyperexponential:rates": [
    "Hyperexponential, by rates",
    numbers("rates", "Rate of each branch", { unit: RATE }),
    probabilities,
  ],
  discrete: ["Table of times", numbers("values", "Times", { unit: TIME }), probabilities],
  empirical: [
    "Observed times",
    numbers("samples", "Times", { unit: TIME, hint: "You can paste a column from a spreadsheet." }),
  ],
};
const VARIANTS = ["rate", "rates", "scale"];

const LABELS = new Map(Object.entries(SHAPES).map(([shape, [label]]) => [shape, label]));
const PARAMETERS = new Map(Object.entries(SHAPES).map(([shape, [, ...fields]]) => [shape, together(...fields)]));
const COVERS = [
  { path: "type", label: "Distribution", options: Object.fromEntries(LABELS) },
  ...together(...PARAMETERS.values()).covers,
];

/** @type {(time: Draft) => string} */
const typeOf = (time) => time.type ?? "exponential";
/** @type {(time: Draft) => Field} */
const parametersOf = (time) => PARAMETERS.get(shapeOf(time)) ?? together();

/** @type {(time: Draft) => string} */
function shapeOf(time) {
  const variant = VARIANTS.find((name) => (time[name] ?? null) !== null && LABELS.has(`${typeOf(time)}:${name}`));
  return variant ? `${typeOf(time)}:${variant}` : typeOf(time);
}

/**
 * Change the distribution. What was typed stays, and the mean carries over between mean, time and rate.
 * @type {(time: Draft, shape: string) => void}
 */
function reshape(time, shape) {
  const [type, variant] = shape.split(":");
  /** @type {(value: any) => number | ""} */
  const inverse = (value) => (value > 0 ? Number((1 / value).toPrecision(12)) : "");
  const average = { constant: time.value, "exponential:rate": inverse(time.rate) }[shapeOf(time)] ?? time.mean;
  for (const name of VARIANTS)
    if ((time[name] ?? null) !== null) [time[`${name} (off)`], time[name]] = [time[name], null];
  if (variant) time[variant] = variant === "rate" ? inverse(average) : (time[`${variant} (off)`] ?? "");
  Object.assign(time, { type, mean: average, value: average });
}

/**
 * `shortLabel` stands for the label where many inputs are summed up.
 * @type {(key: string, label: string, shortLabel?: string) => Field}
 */
export function randomTime(key, label, shortLabel) {
  /** @type {(parent: Place) => Place} */
  const placeIn = (parent) => {
    const place = within(parent, key);
    place.owner.type ??= "exponential";
    return place;
  };
  return {
    covers: coversWithin(key, label, { covers: COVERS }),
    draw(parent, form) {
      const place = placeIn(parent);
      const { owner: time, at } = place;
      const shapes = LABELS.has(shapeOf(time)) ? LABELS : new Map(LABELS).set(shapeOf(time), shapeOf(time));
      const chooser = select(shapes, shapeOf(time), (shape) => {
        reshape(time, shape);
        form.restructured(at);
      });
      return el(
        "fieldset",
        { class: "random-time wide", "data-pointer": at },
        el("legend", {}, label),
        grid(labelled(`${at}/type`, "Distribution", chooser), parametersOf(time).draw(place, form)),
      );
    },
    read(parent, faults) {
      const place = placeIn(parent);
      return { [key]: { type: typeOf(place.owner), ...readObject(parametersOf(place.owner), place, faults) } };
    },
    describe(parent) {
      const place = placeIn(parent);
      const [type, inputs] = [typeOf(place.owner), parametersOf(place.owner).describe(place)];
      const values = inputs.map(
        ({ label: name = "", text }) => `${name.replace(/ \(.*/, "").toLowerCase()} ${text ?? "?"}`,
      );
      const text = [type === "weibull" ? "Weibull" : type, ...values].join(", ");
      return [{ pointer: place.at, label, shortLabel, text, inputs, isRandomTime: true }];
    },
  };
}

/** A random time that a checkbox switches on. @type {(key: string, switchLabel: string, label: string) => Field} */
export const optionalTime = (key, switchLabel, label) => optional(key, switchLabel, randomTime(key, label));

/**
 * A time that is typed as one number. A request may give a distribution in its place, which is then shown.
 * @type {(key: string, label: string, absent: string) => Field}
 */
export const knownTime = (key, label, absent) =>
  together(
    when((owner) => !isObject(owner[key]), number(key, label, { unit: TIME, absent })),
    when((owner) => isObject(owner[key]), randomTime(key, label)),
  );
