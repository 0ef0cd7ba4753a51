// The buttons that take an answer away: on paper, as a link, and as CSV.

import { button, el, linkButton, messageOf, saveFile } from "../dom.js";
import { isUpload } from "../service/api.js";
import { linkToAnswer } from "../work/address.js";
import { copyLink } from "../work/copy.js";

/**
 * Make a button whose action may fail, with the place for the reason beside it.
 * @type {(makeButton: typeof button, label: string, action: () => Promise<void>) => Child}
 */
function attempt(makeButton, label, action) {
  const failure = el("span", { class: "fault", role: "alert" });
  const onclick = async () => {
    failure.textContent = "";
    await action().catch((problem) => (failure.textContent = messageOf(problem)));
  };
  return el("span", {}, makeButton(label, onclick), failure);
}

/** `name` is the plant's. @type {(inquiry: Inquiry, name: string, makeButton?: typeof button) => Child} */
export const linkCopier = (inquiry, name, makeButton = button) =>
  attempt(makeButton, "Copy link", async () => copyLink(await linkToAnswer(inquiry, name)));

/** @type {(inquiry: Inquiry, name: string) => Child} */
export function takingAway(inquiry, name) {
  const { operation } = inquiry;
  const download = async () => saveFile(await inquiry.csv(), `${operation.replace("/", "-")}.csv`);
  return el(
    "div",
    { class: "buttons links" },
    linkButton("Print", () => print()),
    linkCopier(inquiry, name, linkButton),
    !isUpload(operation) && attempt(linkButton, "Download CSV", download),
  );
}
