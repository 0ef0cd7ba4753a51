// The field for a random time: a choice among the distributions, and the parameters of the one chosen.

import { el } from "../dom.js";
import { RATE, SHARE, TIME, labelled, number, numbers, select } from "./fields.js";
import { coversWithin, describeAll, drawAll, grid, readObject } from "./groups.js";

const mean = number("mean", "Mean", { unit: TIME });
const cv = number("cv", "Variation (SD ÷ mean)");
const low = number("low", "Shortest", { unit: TIME });
const high = number("high", "Longest", { unit: TIME });
const probabilities = numbers("probabilities", "Probability of each", { unit: SHARE });

/** Each way to give a distribution, as `type` or `type:variant`, with its label and parameters. */
const SHAPES = {
  exponential: ["Exponential", mean],
  "exponential:rate": ["Exponential, by rate", number("rate", "Rate", { unit: RATE })],
  constant: ["Constant", number("value", "Time", { unit: TIME })],
  triangular: ["Triangular", low, number("mode", "Most likely", { unit: TIME }), high],
  uniform: ["Uniform", low, high],
  lognormal: ["Lognormal", mean, cv],
  gamma: ["Gamma", mean, cv],
  erlang: ["Erlang", mean, number("phases", "Phases")],
  weibull: ["Weibull", number("scale", "Scale", { unit: TIME }), number("shape", "Shape")],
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

const LABELS = Object.entries(SHAPES).map(([shape, [label]]) => [shape, label]);
const TYPE = { covers: [{ path: "type", label: "Distribution", options: Object.fromEntries(LABELS) }] };

/** `shortLabel` stands for the label where many inputs are summed up. */
export function randomTime(key, label, shortLabel) {
  return {
    covers: coversWithin(key, label, [TYPE, ...Object.values(SHAPES).flatMap((shape) => shape.slice(1))]),
    draw(owner, parent, form) {
      const [time, at] = [(owner[key] ??= {}), `${parent}/${key}`];
      const shapes = isKnown(time) ? LABELS : [...LABELS, [shapeOf(time), shapeOf(time)]];
      const chooser = select(shapes, shapeOf(time), (shape) => {
        owner[key] = reshaped(time, shape);
        form.restructured(at);
      });
      return el(
        "fieldset",
        { class: "random-time wide", "data-pointer": at },
        el("legend", {}, label),
        grid(labelled(`${at}/type`, "Distribution", chooser), drawAll(parametersOf(time), time, at, form)),
      );
    },
    read(owner, at, faults) {
      const time = owner[key] ?? {};
      return { [key]: { type: typeOf(time), ...readObject(parametersOf(time), time, `${at}/${key}`, faults) } };
    },
    describe(owner, at, unit) {
      const time = owner[key] ?? {};
      const inputs = describeAll(parametersOf(time), time, `${at}/${key}`, unit);
      const values = inputs.map((input) => `${input.label.replace(/ \(.*/, "").toLowerCase()} ${input.text ?? "?"}`);
      const text = [typeOf(time) === "weibull" ? "Weibull" : typeOf(time), ...values].join(", ");
      return [{ pointer: `${at}/${key}`, label, shortLabel, text, inputs, isRandomTime: true }];
    },
  };
}

const typeOf = (time) => time.type ?? "exponential";
const isKnown = (time) => Object.hasOwn(SHAPES, shapeOf(time));
const parametersOf = (time) => (isKnown(time) ? SHAPES[shapeOf(time)].slice(1) : []);

function shapeOf(time) {
  const variant = ["rate", "rates"].find(
    (name) => (time[name] ?? null) !== null && `${typeOf(time)}:${name}` in SHAPES,
  );
  return variant ? `${typeOf(time)}:${variant}` : typeOf(time);
}

/** Change the distribution. What was typed stays, and the mean carries over between mean, time and rate. */
function reshaped(time, shape) {
  const [type, variant] = shape.split(":");
  const { rate, rates, ...kept } = time;
  const inverse = (value) => (value > 0 ? Number((1 / value).toPrecision(12)) : "");
  const average = { constant: time.value, "exponential:rate": inverse(rate) }[shapeOf(time)] ?? time.mean;
  const ofVariant = { rate: { rate: inverse(average) }, rates: { rates: "" } }[variant];
  return { ...kept, type, mean: average, value: average, ...ofVariant };
}
