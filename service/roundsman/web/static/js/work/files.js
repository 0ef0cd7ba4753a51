// Save a plant as a file, and open one. The file is a request, as the API and `roundsman run` take it.

import { byId, saveFile } from "../dom.js";
import { readAll } from "../form/groups.js";
import { countKept } from "../form/kept.js";
import { listed } from "../format.js";
import { isObject } from "../json.js";
import { QUESTIONS, operationsOf } from "../plants/questions.js";

/** The field by which a request shows its kind of plant. */
const PLANT_FIELDS = { machines: "repairman", stations: "patrol", interarrival_time: "queue", breakdowns: "queue" };

/** Ask for a name, and save the request under it. Give the name, or null. `leftOut` are labels. */
export function savePlant(operation, request, name, leftOut) {
  const [dialog, field] = [byId("save-dialog"), byId("save-name")];
  const chosen = () => field.value.trim().replace(/\.json$/i, "");
  field.value = name;
  byId("save-hint").textContent = `The file is the request that the API and “roundsman run ${operation}” take.`;
  byId("save-left-out").hidden = !leftOut.length;
  byId("save-left-out").textContent = `It leaves out what only other questions ask for: ${listed(leftOut)}.`;
  dialog.returnValue = "";
  dialog.showModal();
  field.select();
  return new Promise((resolve) => {
    dialog.onclose = () => {
      if (dialog.returnValue !== "save") return resolve(null);
      saveFile(new Blob([`${JSON.stringify(request, null, 2)}\n`], { type: "application/json" }), `${chosen()}.json`);
      resolve(chosen());
    };
  });
}

/** Read a file as `{operation, request, name}`, or throw an error that says why it is no plant. */
export async function readPlant(file, presentOperation) {
  let request;
  try {
    request = JSON.parse(await file.text());
  } catch (error) {
    throw new Error(`It is not JSON (${error.message}). A log goes under “Start from a maintenance log”.`);
  }
  const plant =
    isObject(request) && Object.entries(PLANT_FIELDS).find(([key]) => key in Object(request.base ?? request))?.[1];
  if (!plant) throw new Error("It lists no machines, stations or breakdowns, so it is not a plant.");
  return {
    operation: bestQuestion(plant, request, presentOperation),
    request,
    name: file.name.replace(/\.json$/i, ""),
  };
}

/** A request does not name its question. Take the one whose form shows most of it, and asks for least besides. */
function bestQuestion(plant, request, present) {
  const suitable = operationsOf(plant).filter((operation) => QUESTIONS[operation].isComparison === "base" in request);
  const misfit = (operation) => {
    const [{ fields, draftOf, rules }, faults] = [QUESTIONS[operation], []];
    const draft = draftOf(request);
    const read = readAll(fields, draft, "", faults);
    faults.push(...rules(read));
    // Any plant fits a plan, and any finite run a trace, so those two are taken last.
    const rarity = /plan$|trace$/.test(operation) && !(operation === present && operation.endsWith("trace")) ? 0.5 : 0;
    return 10 * countKept(draft) + Math.min(faults.length, 9) + rarity + (operation === present ? 0 : 0.1);
  };
  const misfits = new Map(suitable.map((operation) => [operation, misfit(operation)]));
  return suitable.sort((a, b) => misfits.get(a) - misfits.get(b))[0];
}
