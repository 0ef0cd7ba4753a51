// Start the page: connect its controls, bring back the stored work, and open the link that it was called with.
//
//   plants/   the questions, and the one description of every request's fields
//   form/     the kinds of field, and how a form is drawn, read and put into words
//   answer/   the panel, its charts and tables, and a view for each kind of answer
//   service/  calls to the public API
//   work/     what is kept: desks, files, links and earlier answers

import { showNote } from "./answer/panel.js";
import { addPlantChoices, drawExamples, tell } from "./controls.js";
import { byId } from "./dom.js";
import { calculate, changeQuestion, desks, draw, form, reopen, replaceDesk, step } from "./page.js";
import { plantName, plantOf } from "./plants/questions.js";
import { readAddress } from "./work/address.js";
import { copyCurl } from "./work/copy.js";
import { showEarlier } from "./work/earlier.js";
import { readPlant, savePlant } from "./work/files.js";

/** Give the form's request, or show what cannot be read and give null. */
function completeRequest() {
  const { request, faults } = form.read();
  return form.blame(faults) ? null : request;
}

/** Turn to a question, with the work that its desk holds. */
function turnTo(operation) {
  desks.plant = plantOf(operation);
  if (desks.current.operation !== operation && desks.plant !== "logs") changeQuestion(operation);
  draw();
}

/** Go to a place that the page itself put in the history, or else open the address as a link. */
async function arrive(place, hasWork) {
  if (place?.operation && hasWork) return turnTo(place.operation);
  try {
    const link = readAddress();
    if (link?.request || link?.jobId)
      await reopen({ ...link, isFromLink: true }, hasWork && "The link replaced what the page held.");
    else turnTo(link?.operation ?? desks.current.operation);
  } catch {
    draw();
    showNote("The link is damaged", "Its request cannot be read, so the form does not hold it.");
  }
}

addPlantChoices((plant) => {
  desks.plant = plant;
  tell();
  draw(true);
});

byId("question").onchange = ({ target }) => {
  changeQuestion(target.value);
  tell();
  draw(true);
};

byId("example").onchange = ({ target: { value } }) =>
  replaceDesk(desks.plant, "The example replaced the figures in the form.", (desk) => {
    desk.loadExample(value);
    desk.isExampleChosen = true;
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
  const name =
    request && (await savePlant(desk.operation, request, desk.name || plantName(request) || "plant", desk.setAside()));
  if (!name) return;
  desk.name = name;
  drawExamples(desk);
  desks.store();
};

byId("open").onclick = () => byId("open-file").click();

byId("open-file").onchange = async ({ target }) => {
  const [file] = target.files;
  try {
    const { operation, request, name } = await readPlant(file, desks.current.operation);
    replaceDesk(plantOf(operation), `“${name}” is open.`, (desk) => desk.load(operation, request, name));
  } catch (error) {
    tell(`“${file.name}” cannot be opened. ${error.message.replaceAll("`", "")}`);
  }
  target.value = "";
};

byId("undo").onclick = () => step("undo");
byId("earlier").onclick = () =>
  showEarlier((entry) => reopen(entry, "The earlier answer replaced what the page held."));

addEventListener("popstate", ({ state }) => arrive(state, true));

await arrive(history.state, await desks.restore());
