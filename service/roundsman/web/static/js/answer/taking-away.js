// The buttons that take an answer away: on paper, as a link, and as CSV.

import { button, el, linkButton, saveFile } from "../dom.js";
import { isUpload } from "../service/api.js";
import { isSeparate } from "../service/separate-runs.js";
import { canLink, linkToAnswer } from "../work/address.js";
import { copyLink } from "../work/copy.js";

/** Make a button whose action may fail, with the place for the reason beside it. */
function attempt(makeButton, label, action) {
  const failure = el("span", { class: "fault", role: "alert" });
  const onclick = async () => {
    failure.textContent = "";
    await action().catch((problem) => (failure.textContent = problem.message));
  };
  return el("span", {}, makeButton(label, onclick), failure);
}

export const linkCopier = (inquiry, makeButton = button) =>
  attempt(makeButton, "Copy link", async () => copyLink(await linkToAnswer(inquiry)));

export function takingAway(inquiry) {
  const { operation } = inquiry;
  const download = async () => saveFile(await inquiry.csv(), `${operation.replace("/", "-")}.csv`);
  return el(
    "div",
    { class: "buttons links" },
    linkButton("Print", () => print()),
    canLink(inquiry) && linkCopier(inquiry, linkButton),
    !isUpload(operation) && !isSeparate(operation) && attempt(linkButton, "Download CSV", download),
  );
}
