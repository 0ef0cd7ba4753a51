// Turn a request into a draft. Whatever the form cannot show is kept, mentioned, and sent along unchanged.

import { el, linkButton } from "../dom.js";
import { shortened } from "../format.js";
import { below, isObject } from "../json.js";
import { KEPT, coversOf, readAll } from "./groups.js";

const isEmpty = (value) => value === null || value === "" || (typeof value === "object" && !Object.keys(value).length);

/** Make the draft of a request. Throw a TypeError if it has another shape than the fields need. */
export function draftOf(fields, request) {
  const [draft, faults] = [structuredClone(request), []];
  const shown = readAll(fields, draft, "", faults);
  const covers = new Map(coversOf(fields).map((cover) => [cover.path, cover]));

  function setApart(original, owner, read, at, path) {
    for (const [key, value] of Object.entries(original)) {
      const inner = Array.isArray(original) ? path : [...path, key];
      const cover = covers.get(inner.join("."));
      if (Object.hasOwn(read, key)) {
        if (isObject(value) || (Array.isArray(value) && isObject(value[0])))
          setApart(value, owner[key], read[key], below(at, key), inner);
      } else if (!faults.some(({ pointer }) => pointer === below(at, key))) {
        // A known field that is not read has its default, unless another field hides it.
        if (cover && (isEmpty(value) || typeof value === "boolean")) continue;
        owner[KEPT] = { ...owner[KEPT], [key]: value };
        delete owner[key];
      }
    }
  }

  setApart(request, draft, shown, "", []);
  return draft;
}

/** List what is kept anywhere in a draft, as `{owner, key, pointer}`. */
function keptIn(owner, at) {
  if (!isObject(owner) && !(Array.isArray(owner) && isObject(owner[0]))) return [];
  const own = Object.keys(owner[KEPT] ?? {}).map((key) => ({ owner, key, pointer: below(at, key) }));
  const parts = Object.entries(owner).filter(([key]) => !key.includes("("));
  return [...own, ...parts.flatMap(([key, part]) => keptIn(part, below(at, key)))];
}

export const countKept = (draft) => keptIn(draft, "").length;

/** Name a kept field as its file does, but counting from 1. */
const nameOf = (pointer, at) =>
  pointer
    .slice(at.length + 1)
    .replace(/\/(\d+)(?=\/)/g, (_, index) => ` ${Number(index) + 1}`)
    .replaceAll("/", " › ");
const valueText = ({ owner, key }) => shortened(JSON.stringify(owner[KEPT][key]), 120);

/** The notice that lists them. It stands first in every plant's form, and reads those of the top level. */
export const keptFields = {
  covers: [],
  draw(draft, at, form) {
    const line = (kept) => {
      const remove = () => {
        form.actions.checkpoint(`“${kept.key}” was removed.`);
        delete kept.owner[KEPT][kept.key];
        form.restructured(kept.pointer);
      };
      const remover = linkButton("Remove", remove, { "aria-label": `Remove ${kept.key}` });
      return el(
        "li",
        { "data-pointer": kept.pointer },
        el("code", {}, `${nameOf(kept.pointer, at)}: ${valueText(kept)}`),
        " ",
        remover,
      );
    };
    const all = keptIn(draft, at);
    const text = "The form has no place for these fields. They are kept, and sent and saved with the rest.";
    return (
      all.length > 0 &&
      el("div", { class: "section" }, el("div", { class: "notice kept" }, text, el("ul", {}, all.map(line))))
    );
  },
  read: (draft) => draft[KEPT] ?? {},
  describe(draft, at) {
    const input = (kept) => ({ pointer: kept.pointer, label: nameOf(kept.pointer, at), text: valueText(kept) });
    return [{ label: "Fields that the form does not show", inputs: keptIn(draft, at).map(input) }];
  },
};
