// Start the page: connect its controls, bring back the stored work, and open the link that it was called with.
//
//   draft/    the one plant that all questions share, and changes to it. Start reading at `draft/identity.js`.
//   plants/   the questions, and the one description of every request's fields
//   form/     the kinds of field, and how a form is drawn, read and put into words
//   answer/   the panel, its charts and tables, and a view for each kind of answer
//   service/  calls to the public API
//   work/     what is kept: desks, files, links and earlier answers

import { addPlantChoices, drawExamples, tell } from "./controls.js";
import { byId, messageOf } from "./dom.js";
import { NAME } from "./draft/identity.js";
import { valueAt, withSet } from "./json.js";
import { previewNow } from "./log-steps.js";
import {
  alterDesk,
  calculate,
  changeQuestion,
  desks,
  draw,
  drawAnswer,
  form,
  holdNote,
  inquire,
  step,
} from "./page.js";
import { QUESTIONS, isOperation, plantName, plantOf } from "./plants/questions.js";
import { getJobRequest, isUpload, routeOf } from "./service/api.js";
import { withoutDefaults } from "./service/schema.js";
import { takeToday } from "./service/today.js";
import { readAddress } from "./work/address.js";
import { copyCurl } from "./work/copy.js";
import { showEarlier } from "./work/earlier.js";
import { readPlant, savePlant } from "./work/files.js";
import { upgradedOperation } from "./work/released.js";

/** Give the form's request, with the seed of the answer on show. If it has faults, show them and give null. */
function completeRequest() {
  const { request, faults } = form.read();
  if (form.blame(faults)) return null;
  const at = `${request.base ? "/base" : ""}/simulation/seed`;
  const seed = valueAt(desks.current.inquiry?.request, at);
  return seed === undefined || desks.current.isStale ? request : withSet(request, { [at]: seed });
}

/** Turn to a question, with the work that its desk holds. @param {string} operation */
function turnTo(operation) {
  desks.plant = plantOf(operation);
  if (desks.current.operation !== operation && desks.plant !== "logs") changeQuestion(operation);
  draw();
}

/**
 * Fetch a job's request. Give null if the service no longer has it, or if the form cannot show it.
 * @type {(operation: string, jobId: string) => Promise<Json | null>}
 */
async function requestOfJob(operation, jobId) {
  try {
    const request = withoutDefaults(routeOf(operation), await getJobRequest(jobId));
    QUESTIONS[operation].draftOf(request);
    return request;
  } catch {
    return null;
  }
}

/**
 * Show a link or an earlier answer. Throw if it is damaged.
 * @type {(link: import("./work/address.js").Link, text: string | false) => Promise<void>}
 */
async function reopen(
  { operation, request: given, jobId, today, name = "", label, isAsked = true, isFromLink = false },
  text,
) {
  const request = given ?? (jobId ? await requestOfJob(operation, jobId) : null);
  const question = isUpload(operation) ? "logs/fit" : operation;
  const { inquiry } = desks.of(plantOf(operation));
  // Looking at another answer is no reason to cancel a job. It stays among the earlier answers.
  if (inquiry && !inquiry.isFinished) inquiry.isOwn = false;
  const change = (/** @type {Desk} */ desk) => {
    if (!request) desk.changeQuestion(question);
    else desk.load(question, request, name);
    if (request && today) takeToday(desk.draft, today);
    return text;
  };
  alterDesk(plantOf(operation), change, !isFromLink);
  if (isAsked) inquire({ operation, request, jobId, today, isOwn: !jobId, isFromLink, ...(label && { label }) }).run();
  if (isUpload(operation)) previewNow();
}

/**
 * Say that a link brought no plant. The reader's own answer stays out of sight, lest it be taken for the link's.
 * @type {(title: string, text: string) => void}
 */
function withoutLinksPlant(title, text) {
  const own = desks.current.example === null ? "your own earlier work" : "an example";
  holdNote(title, `${text} The form holds ${own}.`, desks.current.inquiry && ["Show my own last answer", () => draw()]);
}

/**
 * Go to a place that the page itself put in the history, or else open the address as a link.
 * @type {(place: Maybe<Json>, hasWork: boolean) => Promise<void>}
 */
async function arrive(place, hasWork) {
  const known = upgradedOperation(place?.operation ?? "");
  if (isOperation(known) && hasWork) return turnTo(known);
  try {
    const link = readAddress();
    if (link?.request || link?.jobId)
      return await reopen({ ...link, isFromLink: true }, hasWork && "The link replaced what the page held.");
    turnTo(link?.operation ?? desks.current.operation);
    if (link && desks.current.inquiry)
      withoutLinksPlant("The link holds no plant", "It names a question only, and may have been cut short.");
  } catch {
    draw();
    withoutLinksPlant("The link is damaged", "It may have been cut short on its way. Ask for it again.");
  }
}

addPlantChoices((plant) => {
  desks.plant = plant;
  tell();
  draw(true);
});

const [questions, examples, opener] = [
  byId("question", HTMLSelectElement),
  byId("example", HTMLSelectElement),
  byId("open-file", HTMLInputElement),
];

questions.onchange = () => {
  changeQuestion(questions.value);
  tell();
  draw(true);
};

examples.onchange = () =>
  alterDesk(desks.plant, (desk) => {
    desk.loadExample(examples.value);
    desk.isExampleChosen = true;
    return "The example replaced the figures in the form.";
  });

byId("request").onsubmit = (event) => {
  event.preventDefault();
  tell();
  calculate();
};

byId("show-curl").onclick = () => {
  const request = completeRequest();
  if (request) copyCurl(desks.current.operation, request);
};

byId("save").onclick = async () => {
  const [desk, request] = [desks.current, completeRequest()];
  const name = await savePlant(desk, request, desk.name || plantName(request ?? {}) || "plant");
  if (!name) return;
  Object.assign(desk, { example: null }).draft[NAME] = name;
  drawExamples(desk);
  form.draw();
  drawAnswer();
};

byId("open").onclick = () => opener.click();

opener.onchange = async () => {
  const [file] = opener.files ?? [];
  try {
    const [{ operation, draft }, name] = [
      await readPlant(file, desks.current.operation),
      file.name.replace(/\.json$/i, ""),
    ];
    alterDesk(plantOf(operation), (desk) => {
      desk.take(operation, { ...draft, [NAME]: name });
      return `“${name}” is open.`;
    });
  } catch (error) {
    tell(`“${file.name}” cannot be opened. ${messageOf(error).replaceAll("`", "")}`);
  }
  opener.value = "";
};

byId("undo").onclick = () => step("undo");
byId("earlier").onclick = () =>
  showEarlier((entry) => reopen(entry, "The earlier answer replaced what the page held."));

addEventListener("popstate", ({ state }) => arrive(state, true));

await arrive(history.state, await desks.restore());
