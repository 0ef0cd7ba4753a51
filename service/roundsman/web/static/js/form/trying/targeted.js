// Lists whose rows each pick one figure of the plant: the factors of a what-if, and the numbers that are varied.
// A row holds the figure's path, so it stays with that figure whatever else is added, moved or removed.

import { ID, newId, pathOf, pointerOf } from "../../draft/identity.js";
import { isObject, matchesOf, stepsOf, valueAt } from "../../json.js";
import { isBlank, labelled, select } from "../fields.js";
import { topOf } from "../groups.js";
import { trailText, withTrails } from "../inputs.js";
import { rows } from "../lists.js";

/**
 * @typedef {object} Targeting
 * @property {string} key The request's map, from pointer to value.
 * @property {string} title
 * @property {string} noun What a row is called.
 * @property {string} label The label of the list of figures.
 * @property {Field} value The field of the key "value".
 * @property {Field} plantField The fields whose figures can be picked.
 * @property {(input: import("../inputs.js").Labelled) => unknown} canPick
 */

/** The lists whose items can be picked all at once, with what one is called. */
const EVERY = { parts: "part", machines: "group", equipment: "kind of equipment" };

/** @type {(targeting: Targeting) => Field} */
export function targetedRows({ key, title, noun, label, value, plantField, canPick }) {
  /** @type {(place: Place) => string} */
  const keyAt = ({ question }) => `${key} (${question})`;

  /** Give the labels of the figures that can be picked, by path. @type {(place: Place) => Map<string, string>} */
  function figuresAt({ plant, question }) {
    const figures = new Map();
    for (const { pointer, trail } of withTrails(plantField.describe(topOf(plant, question))).filter(canPick)) {
      const [list, index, ...rest] = stepsOf(pointer);
      const one = Object.entries(EVERY).find(([name]) => name === list)?.[1];
      if (one && index === "0" && rest.length === 1 && plant[list].length > 1) {
        figures.set(`/${list}/*/${rest[0]}`, trailText([`Every ${one}`, ...trail.slice(1)]));
      }
      figures.set(pathOf(plant, pointer), trailText(trail));
    }
    return figures;
  }

  /**
   * Name a figure that a request picked, and the form would not offer.
   * @type {(place: Place, path: string) => string}
   */
  const strayLabel = ({ plant }, path) =>
    pointerOf(plant, path)?.slice(1).replaceAll("/", " › ") ?? "(something that was removed)";

  /** Describing the whole plant is slow, so all rows of one call share the work. */
  let figures = new Map();

  /** @type {Field} */
  const target = {
    covers: [],
    draw(place, form) {
      const { owner: row, at } = place;
      const options = new Map(figures);
      if (!options.has(row.path)) options.set(row.path ?? "", row.path ? strayLabel(place, row.path) : "Choose…");
      const control = select(options, row.path ?? "", (path) => {
        row.path = path;
        form.restructured(`${at}/pointer`);
      });
      const refresh = () => {
        const now = figuresAt(place);
        for (const option of control.options) option.text = now.get(option.value) ?? option.text;
      };
      control.addEventListener("focus", refresh);
      return labelled(`${at}/pointer`, label, control, { wide: true });
    },
    read({ owner: row, at, plant }, faults) {
      const pointer = isBlank(row.path) ? null : pointerOf(plant, row.path);
      const detail = row.path ? "What was chosen here has been removed. Choose again." : "Choose a figure.";
      if (!pointer || !matchesOf(plant, pointer).length) faults.push({ pointer: `${at}/pointer`, detail });
      return { pointer };
    },
    describe: (place) => [
      {
        pointer: `${place.at}/pointer`,
        label,
        text: figures.get(place.owner.path) ?? strayLabel(place, place.owner.path ?? "/?"),
      },
    ],
  };

  const list = rows(key, title, noun, [target, value], { canBeEmpty: true, kind: "block" });
  /** The place in which the list finds its rows under the request's key. @type {(place: Place) => Place} */
  const ofRows = (place) => ({ ...place, owner: { [key]: (place.owner[keyAt(place)] ??= []) } });
  /** @type {(place: Place) => void} */
  const learnFigures = (place) => void (figures = ofRows(place).owner[key].length ? figuresAt(place) : new Map());

  return {
    covers: [{ path: key, label: title }],
    load(place) {
      const { owner, plant } = place;
      if (!isObject(owner[key])) return;
      /**
       * A star that the form offers stays, and so does a name that ties several shifts together.
       * @type {(pointer: string) => string[]}
       */
      const pathsOf = (pointer) => {
        const [name, step, ...rest] = stepsOf(pointer);
        const isOffered = name in EVERY && step === "*" && rest.length === 1 && valueAt(plant, `/${name}`)?.length > 1;
        const matches = matchesOf(plant, pointer);
        const isTie = matches.length > 1 && !pointer.includes("/*");
        return isOffered || isTie || !matches.length ? [pointer] : matches.map((match) => pathOf(plant, match));
      };
      const picked = Object.entries(owner[key]).flatMap(([pointer, given]) =>
        pathsOf(pointer).map((path) => ({ path, value: given })),
      );
      owner[keyAt(place)] = picked.map((row) => ({ ...row, [ID]: newId() }));
      delete owner[key];
    },
    draw(place, form) {
      learnFigures(place);
      return list.draw(ofRows(place), form);
    },
    read(place, faults) {
      /** @type {Json[]} */
      const read = list.read(ofRows(place), faults)[key] ?? [];
      const twice = read.findIndex(
        ({ pointer }, index) => pointer && read.findIndex((row) => row.pointer === pointer) < index,
      );
      if (twice >= 0)
        faults.push({ pointer: `${place.at}/${key}/${twice}/pointer`, detail: "This is listed twice. Remove one." });
      return read.length ? { [key]: Object.fromEntries(read.map((row) => [row.pointer, row.value])) } : {};
    },
    describe(place) {
      learnFigures(place);
      const inputs = (list.describe(ofRows(place))[0].inputs ?? []).map(
        ({ pointer, inputs: [picked, typed] = [] }) => ({
          pointer,
          label: picked.text ?? "",
          text: typed.text ?? "?",
        }),
      );
      return [{ pointer: `${place.at}/${key}`, title, inputs }];
    },
  };
}
