// Turn a request into a draft. Whatever the form cannot show is kept, mentioned, and sent along unchanged.

import { el, linkButton } from "../dom.js";
import { KEPT, identify } from "../draft/identity.js";
import { shortened } from "../format.js";
import { below, isObject } from "../json.js";
import { topOf } from "./groups.js";

/** @type {(value: any) => boolean} */
const isEmpty = (value) => value === null || value === "" || (typeof value === "object" && !Object.keys(value).length);

/**
 * Make the draft of a request, for a question. Things that the draft `like` has too get their ids from there.
 * Throw a TypeError if the request has another shape than `field` needs.
 * @type {(field: Field, question: string, request: Json, like?: Draft) => Draft}
 */
export function draftOf(field, question, request, like) {
  const draft = identify(structuredClone(request), like);
  /** @type {Fault[]} */
  const faults = [];
  field.load?.(topOf(draft, question));
  const shown = field.read(topOf(draft, question), faults);
  const covered = new Set(field.covers.map(({ path }) => path));
  const holders = new Set([...covered].map((path) => path.slice(0, Math.max(0, path.lastIndexOf(".")))));

  /** @type {(original: Json, owner: Draft, read: Json, at: string, path: string[]) => void} */
  function setApart(original, owner, read, at, path) {
    for (const [key, value] of Object.entries(original)) {
      const inner = Array.isArray(original) ? path : [...path, key];
      if (Object.hasOwn(read, key)) {
        const hasParts = holders.has(inner.join(".")) && (isObject(value) || isObject(value?.[0]));
        if (hasParts) setApart(value, owner[key], read[key], below(at, key), inner);
      } else if (!faults.some(({ pointer }) => pointer.startsWith(below(at, key)))) {
        // A known field that is not read has its default, unless another field hides it.
        if (covered.has(inner.join(".")) && (isEmpty(value) || typeof value === "boolean")) continue;
        owner[KEPT] = { ...owner[KEPT], [key]: value };
        delete owner[key];
      }
    }
  }

  setApart(request, draft, shown, "", []);
  return draft;
}

/** @typedef {{owner: Draft, key: string, pointer: string}} Kept */

/** List what is kept anywhere in a draft. @type {(owner: any, at: string) => Kept[]} */
function keptIn(owner, at) {
  if (!isObject(owner) && !(Array.isArray(owner) && isObject(owner[0]))) return [];
  const own = Object.keys(/** @type {Draft} */ (owner)[KEPT] ?? {}).map((key) => ({
    owner,
    key,
    pointer: below(at, key),
  }));
  const parts = Object.entries(owner).filter(([key]) => !key.includes("("));
  return [...own, ...parts.flatMap(([key, part]) => keptIn(part, below(at, key)))];
}

/** @type {(draft: Draft) => number} */
export const countKept = (draft) => keptIn(draft, "").length;

/** Name a kept field as its file does, but counting from 1. @type {(pointer: string, at: string) => string} */
const nameOf = (pointer, at) =>
  pointer
    .slice(at.length + 1)
    .replace(/\/(\d+)(?=\/)/g, (_, index) => ` ${Number(index) + 1}`)
    .replaceAll("/", " › ");

/** @type {(kept: Kept) => string} */
const valueText = ({ owner, key }) => shortened(JSON.stringify(owner[KEPT][key]), 120);

/**
 * The notice that lists them. It stands first in every plant's form, and reads those of the top level.
 * @type {Field}
 */
export const keptFields = {
  covers: [],
  draw({ owner, at }, form) {
    const lines = keptIn(owner, at).map((kept) => {
      const remove = () => {
        form.actions.checkpoint(`“${kept.key}” was removed.`);
        delete kept.owner[KEPT][kept.key];
        form.restructured(kept.pointer);
      };
      const remover = linkButton("Remove", remove, { "aria-label": `Remove ${kept.key}` });
      const code = el("code", {}, `${nameOf(kept.pointer, at)}: ${valueText(kept)}`);
      return el("li", { "data-pointer": kept.pointer }, code, " ", remover);
    });
    const text = "The form has no place for these fields. They are kept, and sent and saved with the rest.";
    return (
      lines.length > 0 &&
      el("div", { class: "section" }, el("div", { class: "notice kept" }, text, el("ul", {}, lines)))
    );
  },
  read: ({ owner }) => Object.fromEntries(Object.entries(owner[KEPT] ?? {}).filter(([, value]) => value !== null)),
  describe({ owner, at }) {
    const inputs = keptIn(owner, at).map((kept) => ({
      pointer: kept.pointer,
      label: nameOf(kept.pointer, at),
      text: valueText(kept),
    }));
    return [{ label: "Fields that the form does not show", inputs }];
  },
};
