// The fields of a log whose choices come from the file: its sheets, its columns, and the values in them.

import { el, linkButton } from "../dom.js";
import { choice, controlId, isBlank, labelled, select, ticks } from "../form/fields.js";
import { note, section, when } from "../form/groups.js";
import { number } from "../format.js";
import { getExampleLog } from "../service/api.js";

/** The keys under which a draft holds the file's preview, and what its last fit found. */
export const PREVIEW = "(preview)";
export const FIT = "(fit)";

const NO_COLUMN = "none";

export const valueName = (value) => value || "(empty)";

export const logFile = {
  covers: [{ path: "file", label: "File" }],
  draw(log, at, form) {
    const choose = async (getFile) => {
      try {
        form.actions.chooseLog(await getFile());
      } catch (problem) {
        form.blame([{ pointer: "/file", detail: problem.message }]);
      }
    };
    // The bytes are copied at once, since a browser refuses to send a file that has changed on disk. The control
    // is then drawn afresh, so that choosing the same file again counts as a change.
    const copy = async (file) => new File([await file.arrayBuffer()], file.name);
    const onchange = () => control.files[0] && choose(() => copy(control.files[0]));
    const control = el("input", {
      type: "file",
      accept: ".csv,.tsv,.txt,.xlsx,.xlsm,.xls,.ods,.json,.jsonl,.ndjson",
      onchange,
    });
    const hasFile = log.file instanceof Blob;
    const hint = hasFile
      ? ["In use: ", el("strong", {}, log.file.name)]
      : "A row for each work order, event or state. The usual column names are recognised.";
    const field = labelled("/file", "CSV, Excel, ODS or JSON file", control, { hint, wide: true });
    field.classList.toggle("has-file", hasFile);
    const example = linkButton("Use a synthetic example log", () => choose(getExampleLog), { id: "example-log" });
    return [field, el("div", { class: "wide" }, example)];
  },
  read(log, _, faults) {
    if (!(log.file instanceof Blob)) faults.push({ pointer: "/file", detail: "Choose a file." });
    return { file: log.file };
  },
  describe: (log) => [{ pointer: "/file", label: "File", text: log.file?.name ?? null }],
};

/** Have a change to `field` bring a new preview, since it decides what the table is. */
export const rereading = (field) => ({
  ...field,
  draw(log, at, form) {
    const drawn = field.draw(log, at, form);
    drawn.addEventListener("change", () => form.actions.previewLog());
    return drawn;
  },
});

const sheetChoices = (log) => [["", "Detect"], ...(log[PREVIEW]?.sheets ?? []).map((name) => [name, name])];

export const sheets = when(
  (log) => log[PREVIEW]?.sheets.length > 1 || !isBlank(log.sheet),
  rereading(choice("sheet", "Sheet", sheetChoices, { wide: true })),
);

/** A column, picked from the file's. With `canJoin`, several make one, such as a date and a time. */
export function column(key, label, { canJoin = false, wide = false } = {}) {
  const partsOf = (log) => (isBlank(log[key]) ? [""] : [log[key]].flat());
  const valueOf = (log) => partsOf(log).filter(Boolean).join(" + ");
  return {
    covers: [{ path: key, label }],
    draw(log, at, form) {
      const [columns, parts, pointer] = [log[PREVIEW]?.columns ?? [], partsOf(log), `${at}/${key}`];
      const found = columns
        .filter(({ role }) => role === key)
        .map(({ name }) => name)
        .join(" + ");
      const names = [...new Set([...columns.map(({ name }) => name), ...parts])].filter(
        (name) => name && name !== NO_COLUMN,
      );
      const picker = (part, index) => {
        const first = index
          ? [["", "Nothing more"]]
          : [
              ["", found ? `Detect: ${found}` : "Detect"],
              [NO_COLUMN, "There is none"],
            ];
        return select([...first, ...names.map((name) => [name, name])], part, (name) => {
          const rest = name && name !== NO_COLUMN ? parts.slice(index + 1) : [];
          log[key] = [...parts.slice(0, index), name, ...rest].filter(Boolean);
          if (key === "type_column") delete log.breakdown_types;
          form.restructured(pointer);
        });
      };
      const isOpen = canJoin && parts.length < 3 && !["", NO_COLUMN].includes(parts.at(-1));
      const [first, ...others] = (isOpen ? [...parts, ""] : parts).map(picker);
      const field = labelled(pointer, label, first, { wide });
      for (const [index, other] of others.entries()) {
        other.id = `${controlId(pointer)}:${index + 1}`;
        other.ariaLabel = `${label}, joined with`;
        field.append(el("div", { class: "joined" }, "+", other));
      }
      return field;
    },
    read: (log) => (valueOf(log) ? { [key]: valueOf(log) } : {}),
    describe: (log, at) => [{ pointer: `${at}/${key}`, label, text: valueOf(log) || null }],
  };
}

/** List the columns that decide what a breakdown is, as `[name, values]`: those of the last fit, and the chosen one. */
function decidingColumns(log) {
  const columns = Map.groupBy(log[FIT]?.counted ?? [], (value) => value.column);
  const chosen = log[PREVIEW]?.columns.find(({ name }) => name === chosenColumn(log));
  if (chosen?.values && !columns.has(chosen.name)) columns.set(chosen.name, chosen.values);
  return [...columns];
}

const chosenColumn = (log) => [log.type_column].flat()[0];

/** The service takes the values as one row of CSV, which is also how an earlier job gives them back. */
const quoted = (value) => (/[",]|^$/.test(value) ? `"${value.replaceAll('"', '""')}"` : value);

function tickedValues({ breakdown_types: values }) {
  if (typeof values !== "string") return values;
  const cells = values.match(/"(?:[^"]|"")*"|[^,\s][^,]*/g) ?? [];
  return cells.map((cell) => (cell.startsWith('"') ? cell.slice(1, -1).replaceAll('""', '"') : cell.trim()));
}

const LABEL = "Values that are breakdowns";

const valueTicks = {
  covers: [{ path: "breakdown_types", label: LABEL }],
  draw(log, _, form) {
    const block = ([name, values], index) => {
      const taken = values.filter((value) => value.taken_as === "breakdown").map(({ value }) => value);
      const ticked = (name === chosenColumn(log) && tickedValues(log)) || taken;
      const options = values.map(({ value, rows }) => [
        value,
        [valueName(value), el("small", {}, `${number(rows)} ${rows === 1 ? "row" : "rows"}`)],
      ]);
      const onChange = (chosen) => {
        Object.assign(log, { type_column: [name], breakdown_types: chosen });
        form.restructured("/breakdown_types");
      };
      return ticks(
        `/breakdown_types/${index}`,
        `Tick the breakdowns in “${name}”`,
        options,
        ticked,
        onChange,
        "values",
      );
    };
    const blocks = decidingColumns(log).map(block);
    const stated = tickedValues(log) && `${LABEL}: ${tickedValues(log).map(valueName).join(", ")}.`;
    const hint = stated || "After Calculate, the values that decided are listed here, to be ticked.";
    return el(
      "div",
      { class: "list wide", "data-pointer": "/breakdown_types" },
      blocks.length ? blocks : el("p", { class: "hint" }, hint),
    );
  },
  read(log, _, faults) {
    const values = tickedValues(log);
    if (values?.length === 0) faults.push({ pointer: "/breakdown_types", detail: "Tick at least one value." });
    return values ? { breakdown_types: values.map(quoted).join(",") } : {};
  },
  describe: (log) => [
    { pointer: "/breakdown_types", label: LABEL, text: tickedValues(log)?.map(valueName).join(", ") || null },
  ],
};

/** The section that says which rows are breakdowns. It shows once there is a file. */
export const breakdownValues = (typeColumn) =>
  when(
    (log) => log.file || log.type_column || log.breakdown_types,
    section(
      "What is a breakdown",
      valueTicks,
      when((log) => decidingColumns(log).length > 1, note("Your ticks hold for one column at a time.")),
      typeColumn,
    ),
  );
