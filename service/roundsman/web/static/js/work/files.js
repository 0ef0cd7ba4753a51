// Save a plant as a file, and open one. There are two kinds of file:
//
//   - A request, as the API and `roundsman run` take it.
//   - The whole plant: `{roundsman_page: 1, operation, draft}`, with every question's settings, the what-ifs and the
//     answers about its log. An asset list in it is `{file, bytes}`, the latter in Base64.

import { byId, messageOf, saveFile } from "../dom.js";
import { countKept } from "../form/kept.js";
import { listed } from "../format.js";
import { isObject } from "../json.js";
import { QUESTIONS, isOperation, operationsOf, placeOf } from "../plants/questions.js";
import { routeOf } from "../service/api.js";
import { FROM_LOG } from "../draft/identity.js";

const FORMAT = 1;

/** The field by which a request shows its kind of plant. */
const PLANT_FIELDS = { machines: "repairman", stations: "patrol", interarrival_time: "queue", breakdowns: "queue" };

/** @type {(desk: Desk) => Promise<Json>} */
async function wholePlant({ operation, draft }) {
  const copy = structuredClone(draft);
  const assets = copy[FROM_LOG]?.assets;
  if (assets instanceof File) {
    const bytes = Array.from(new Uint8Array(await assets.arrayBuffer()), (byte) => String.fromCharCode(byte));
    copy[FROM_LOG].assets = { file: assets.name, bytes: btoa(bytes.join("")) };
  }
  return { roundsman_page: FORMAT, operation, draft: copy };
}

/** @type {(saved: Json) => {operation: string, draft: Draft}} */
function fromWholePlant({ roundsman_page: format, operation, draft }) {
  if (format !== FORMAT || !isOperation(operation) || !isObject(draft))
    throw new Error("It was saved by a newer Roundsman, or is damaged.");
  const assets = draft[FROM_LOG]?.assets;
  if (assets?.file)
    draft[FROM_LOG].assets = new File([Uint8Array.from(atob(assets.bytes), (byte) => byte.charCodeAt(0))], assets.file);
  return { operation, draft };
}

/**
 * Ask for a name and a kind of file, and save it. Give the name, or null. `request` is null if the form has faults.
 * @type {(desk: Desk, request: Json | null, name: string) => Promise<string | null>}
 */
export function savePlant(desk, request, name) {
  const [dialog, field] = [byId("save-dialog", HTMLDialogElement), byId("save-name", HTMLInputElement)];
  const leftOut = [...desk.setAside(), ...(desk.draft[FROM_LOG] ? ["the answers about the log"] : [])];
  const lack = request
    ? leftOut.length > 0 && `The request leaves out: ${listed(leftOut)}.`
    : "The form is not complete, so it makes no request yet.";
  field.value = name;
  byId("save-route").textContent = routeOf(desk.operation);
  byId("save-request", HTMLButtonElement).hidden = !request;
  byId("save-request", HTMLButtonElement).type = request ? "submit" : "button";
  Object.assign(byId("save-left-out"), { hidden: !lack, textContent: lack || "" });
  dialog.returnValue = "";
  dialog.showModal();
  field.select();
  return new Promise((resolve) => {
    dialog.onclose = async () => {
      if (!dialog.returnValue) return resolve(null);
      const chosen = field.value.trim().replace(/\.json$/i, "");
      const contents = dialog.returnValue === "request" ? request : await wholePlant(desk);
      saveFile(new Blob([`${JSON.stringify(contents, null, 2)}\n`], { type: "application/json" }), `${chosen}.json`);
      resolve(chosen);
    };
  });
}

/**
 * Read a file, or throw an error that says why it is no plant.
 * @type {(file: File, present: string) => Promise<{operation: string, draft: Draft}>}
 */
export async function readPlant(file, present) {
  let request;
  try {
    request = JSON.parse(await file.text());
  } catch (error) {
    throw new Error(`It is not JSON (${messageOf(error)}). A log goes under “Start from a maintenance log”.`);
  }
  if (request?.roundsman_page) return fromWholePlant(request);
  const plant =
    isObject(request) && Object.entries(PLANT_FIELDS).find(([key]) => key in Object(request.base ?? request))?.[1];
  if (!plant) throw new Error("It lists no machines, stations or breakdowns, so it is not a plant.");
  return underBestQuestion(plant, request, present);
}

/**
 * A request does not name its question. Take the one whose form shows most of it, and asks for least besides.
 * @type {(plant: string, request: Json, present: string) => {operation: string, draft: Draft}}
 */
function underBestQuestion(plant, request, present) {
  const suitable = operationsOf(plant).filter((operation) => operation.endsWith("/compare") === "base" in request);
  const tried = suitable.map((operation) => {
    const { field, draftOf, rules } = QUESTIONS[operation];
    const draft = draftOf(request);
    /** @type {Fault[]} */
    const faults = [];
    const read = field.read(placeOf(operation, draft), faults);
    // Any plant fits a plan or a budget, and any finite run a trace, so those are taken last.
    const isRare = /(plan|budget|trace)$/.test(operation) && !(operation === present && operation.endsWith("trace"));
    const lacks = Math.min(faults.length + rules(read).length, 9);
    return {
      operation,
      draft,
      misfit: 10 * countKept(draft) + lacks + (isRare ? 0.5 : 0) + (operation === present ? 0 : 0.1),
    };
  });
  return tried.sort((a, b) => a.misfit - b.misfit)[0];
}
