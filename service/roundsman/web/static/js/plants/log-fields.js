// The fields of a log whose choices come from the file: its sheets, its columns, and the values in them.

import { el, linkButton, messageOf } from "../dom.js";
import { checkbox, choice, controlId, isBlank, labelled, select } from "../form/fields.js";
import { when } from "../form/groups.js";
import { counted } from "../format.js";
import { present } from "../json.js";
import { getExampleFile } from "../service/api.js";

/** The keys under which a log's draft holds the file's preview, and what its last fit found. */
export const PREVIEW = "(preview)";
export const FIT = "(fit)";

const NO_COLUMN = "none";
const TABLE_FILES = ".csv,.tsv,.txt,.xlsx,.xlsm,.xls,.ods,.json,.jsonl,.ndjson";

/** @type {(value: string) => string} */
export const valueName = (value) => value || "(empty)";
/** @type {(log: Draft) => Maybe<Api["LogPreview"]>} */
export const previewOf = (log) => log[PREVIEW];

/**
 * Make a control that picks a table's file. The bytes are copied at once, since a browser refuses to send a file
 * that has changed on disk.
 * @type {(onChoose: (file: Promise<File>) => unknown) => HTMLInputElement}
 */
export function fileControl(onChoose) {
  const onchange = () => {
    const [file] = control.files ?? [];
    if (file) onChoose(file.arrayBuffer().then((bytes) => new File([bytes], file.name)));
    control.value = "";
  };
  const control = el("input", { type: "file", accept: TABLE_FILES, onchange });
  return control;
}

/**
 * Hand a file on once it has been read, or say beside its field why it cannot be.
 * @type {(form: Form, key: string, take: (file: File) => unknown) => (file: Promise<File>) => unknown}
 */
const whenRead = (form, key, take) => (file) =>
  file.then(take, (error) => form.blame([{ pointer: `/${key}`, detail: messageOf(error) }]));

/** @type {(log: Draft, key: string, label: string, hint: string, control: HTMLElement, ...after: Child[]) => Child} */
function fileField(log, key, label, hint, control, ...after) {
  const hasFile = log[key] instanceof Blob;
  const field = labelled(`/${key}`, label, control, {
    hint: hasFile ? ["In use: ", el("strong", {}, log[key].name), after] : hint,
    wide: true,
  });
  field.classList.toggle("has-file", hasFile);
  return field;
}

/** @type {Field} */
export const logFile = {
  covers: [{ path: "file", label: "Export" }],
  draw({ owner: log }, form) {
    const control = fileControl(whenRead(form, "file", form.actions.log.chooseLog));
    const hint = "A CSV, Excel, ODS or JSON file, with a row for each work order, event or state.";
    return fileField(log, "file", "Export of work orders or stops", hint, control);
  },
  read({ owner: log }, faults) {
    if (!(log.file instanceof Blob)) faults.push({ pointer: "/file", detail: "Choose a file." });
    return { file: log.file };
  },
  describe: ({ owner: log }) => [{ pointer: "/file", label: "Export", text: log.file?.name ?? null }],
};

/** @type {Field} */
export const assetsFile = {
  covers: [{ path: "assets", label: "Asset list" }],
  draw({ owner: log }, form) {
    /** @type {(file: File | null) => void} */
    const take = (file) => {
      log.assets = file;
      form.restructured("/assets");
    };
    const hint = "A row for each machine. With it, those that never broke are counted too.";
    const remover = linkButton("Remove", () => take(null), { "aria-label": "Remove the asset list" });
    const useExample = () =>
      whenRead(form, "file", async (file) =>
        form.actions.log.chooseLog(file, await getExampleFile("example-assets.csv")),
      )(getExampleFile("example-log.csv"));
    return [
      fileField(
        log,
        "assets",
        "Asset list, if you have one",
        hint,
        fileControl(whenRead(form, "assets", take)),
        " ",
        remover,
      ),
      el("div", { class: "wide" }, linkButton("Use a synthetic example", useExample, { id: "example-log" })),
    ];
  },
  read({ owner: log }, faults) {
    if (log.assets && !(log.assets instanceof Blob))
      faults.push({ pointer: "/assets", detail: `Choose “${log.assets.name}” again.` });
    return log.assets ? { assets: log.assets } : {};
  },
  describe: ({ owner: log }) => [{ pointer: "/assets", label: "Asset list", text: log.assets?.name ?? null }],
};

const KEEP_PLANT = "Keep my plant, and only renew its times";

/** The plant that the fit is to renew, as the text of its request. @type {Field} */
export const keptPlant = {
  covers: [{ path: "plant", label: KEEP_PLANT }],
  draw: ({ owner: log }, form) =>
    Boolean(log.plant || form.actions.log.plantToRenew()) &&
    checkbox("/plant", KEEP_PLANT, log.plant, (on) => {
      log.plant = on ? JSON.stringify(form.actions.log.plantToRenew()) : null;
      form.restructured("/plant");
    }),
  read: ({ owner: log }) => (log.plant ? { plant: log.plant } : {}),
  describe: ({ owner: log }) => [{ pointer: "/plant", label: KEEP_PLANT, text: log.plant ? "yes" : null }],
};

const sheet = choice(
  "sheet",
  "Sheet",
  ({ owner: log }) => [
    ["", "Detect"],
    ...(previewOf(log)?.sheets ?? []).map((name) => /** @type {[string, string]} */ ([name, name])),
  ],
  { wide: true },
);

/** Each sheet is a table of its own, with settings of its own. */
export const sheets = when((log) => (previewOf(log)?.sheets.length ?? 0) > 1 || !isBlank(log.sheet), {
  ...sheet,
  draw(place, form) {
    const drawn = /** @type {HTMLElement} */ (sheet.draw(place, form));
    const turn = (/** @type {Event} */ { target }) =>
      form.actions.log.turnToSheet(/** @type {HTMLSelectElement} */ (target).value);
    drawn.addEventListener("change", turn, { capture: true });
    return drawn;
  },
});

/**
 * A column, picked from the file's. With `canJoin`, several make one, such as a date and a time.
 * @type {(key: string, label: string, options?: {canJoin?: boolean, wide?: boolean}) => Field}
 */
export function column(key, label, { canJoin = false, wide = false } = {}) {
  /** @type {(log: Draft) => string[]} */
  const partsOf = (log) => (isBlank(log[key]) ? [""] : [log[key]].flat());
  /** @type {(log: Draft) => string} */
  const valueOf = (log) => partsOf(log).filter(Boolean).join(" + ");
  return {
    covers: [{ path: key, label }],
    draw({ owner: log, at }, form) {
      const [columns, parts, pointer] = [previewOf(log)?.columns ?? [], partsOf(log), `${at}/${key}`];
      const found = columns
        .filter(({ role }) => role === key)
        .map(({ name }) => name)
        .join(" + ");
      const names = [...new Set([...columns.map(({ name }) => name), ...parts])].filter(
        (name) => name && name !== NO_COLUMN,
      );
      const isOpen = canJoin && parts.length < 3 && !["", NO_COLUMN].includes(parts[parts.length - 1]);
      const [first, ...others] = (isOpen ? [...parts, ""] : parts).map((part, index) => {
        const options = new Map(
          index
            ? [["", "Nothing more"]]
            : [
                ["", found && !part ? `Detect: ${found}` : "Detect"],
                [NO_COLUMN, "There is none"],
              ],
        );
        for (const name of names) options.set(name, name);
        return select(options, part, (name) => {
          const rest = name && name !== NO_COLUMN ? parts.slice(index + 1) : [];
          log[key] = [...parts.slice(0, index), name, ...rest].filter(Boolean);
          if (key === "type_column") form.actions.log.forgetTicks();
          form.restructured(pointer);
        });
      });
      const field = labelled(pointer, label, first, { wide });
      for (const [index, other] of others.entries()) {
        other.id = `${controlId(pointer)}:${index + 1}`;
        other.ariaLabel = `${label}, joined with`;
        field.append(el("div", { class: "joined" }, "+", other));
      }
      return field;
    },
    read: ({ owner: log }) => (valueOf(log) ? { [key]: valueOf(log) } : {}),
    describe: ({ owner: log, at }) => [{ pointer: `${at}/${key}`, label, text: valueOf(log) || null }],
  };
}

/** @typedef {Api["CountedValue"]["taken_as"]} Kind */
/** @typedef {Record<string, Record<string, Kind>>} TakenAs For each column that decides, the kind of each value. */

/** @type {Record<Kind, string>} */
export const KINDS = { breakdown: "A breakdown", planned: "Planned work", other: "Left out" };

/**
 * Give the kinds as the user set them, and where they did not, as the last fit took them.
 * @type {(log: Draft) => TakenAs}
 */
function kindsOf(log) {
  /** @type {TakenAs} */
  const kinds = structuredClone(log.taken_as ?? {});
  for (const { column: name, value, taken_as: kind } of log[FIT]?.counted ?? []) (kinds[name] ??= {})[value] ??= kind;
  return kinds;
}

const LABEL = "What counts";

/** A checkbox for each value of each column that decides. All of them hold together. @type {Field} */
export const valueTicks = {
  covers: [{ path: "taken_as", label: LABEL }],
  load({ owner: log }) {
    if (typeof log.taken_as === "string") log.taken_as = JSON.parse(log.taken_as);
  },
  draw({ owner: log }, form) {
    const kinds = kindsOf(log);
    /** @type {Api["CountedValue"][]} */
    const found = log[FIT]?.counted ?? [];
    const blocks = Object.entries(kinds).map(([name, values], block) => {
      const ofColumn = new Map(found.filter((one) => one.column === name).map((one) => [one.value, one]));
      const lines = [...(ofColumn.size ? ofColumn.keys() : Object.keys(values))].map((value, index) => {
        const [id, kind, rows] = [
          `${controlId("/taken_as")}:${block}:${index}`,
          values[value],
          ofColumn.get(value)?.rows,
        ];
        /** @type {(next: string) => void} */
        const set = (next) => {
          values[value] = /** @type {Kind} */ (next);
          Object.assign(log, { taken_as: kinds, breakdown_types: null });
          form.restructured("/taken_as");
        };
        const unticked = ofColumn.get(value)?.taken_as === "planned" ? "planned" : "other";
        const onchange = () => set(kind === "breakdown" ? unticked : "breakdown");
        const box = el("input", { type: "checkbox", id, checked: kind === "breakdown", onchange });
        const rest = select(
          [
            ["other", KINDS.other],
            ["planned", KINDS.planned],
          ],
          kind,
          set,
        );
        Object.assign(rest, { id: `${id}:kind`, ariaLabel: `Take “${valueName(value)}” as` });
        const size = rows !== undefined && el("small", {}, counted(rows, "row"));
        return el(
          "div",
          { class: "value" },
          el("label", {}, box, el("span", {}, valueName(value), " ", size)),
          kind !== "breakdown" && rest,
        );
      });
      return el("fieldset", { class: "values wide" }, el("legend", {}, `Tick the breakdowns in “${name}”`), lines);
    });
    const hint = blocks.length
      ? blocks.length > 1 && "A row counts if it is ticked in every column."
      : "After Calculate, the values that decided are listed here, to be ticked.";
    return el(
      "div",
      { class: "list wide", "data-pointer": "/taken_as" },
      blocks,
      hint && el("p", { class: "hint" }, hint),
    );
  },
  read: ({ owner: log }) => (log.taken_as ? { taken_as: JSON.stringify(log.taken_as) } : {}),
  describe({ owner: log }) {
    const columns = Object.entries(/** @type {TakenAs} */ (log.taken_as ?? {})).map(([name, values]) => {
      const ticked = present(Object.entries(values).map(([value, kind]) => kind === "breakdown" && valueName(value)));
      return `${ticked.length > 12 ? counted(ticked.length, "value") : ticked.join(", ") || "nothing"} in “${name}”`;
    });
    return [{ pointer: "/taken_as", label: LABEL, text: columns.join(", with ") || null }];
  },
};
