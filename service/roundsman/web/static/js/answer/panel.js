// The answer panel: a note, a job's progress, a problem, or the answer itself.

import { button, byId, el, fill, prose } from "../dom.js";
import { loadCharts, releaseCharts } from "./chart.js";
import { report } from "./report.js";
import { linkCopier } from "./taking-away.js";

const panel = byId("answer");

const TITLES = {
  "The request is not valid": "Something in the form needs correcting",
  "Not found": "The service no longer has this job",
};
const WAITING = { sending: "Calculating…", queued: "Waiting for its turn…", running: "Calculating…" };

/** The inquiry whose progress is on show. Its bar moves in place, so that the Cancel button keeps the focus. */
let watched = null;

export function showNote(title, text) {
  show(title, el("p", { class: "quiet" }, text));
}

/** Show an inquiry as it stands. Once it is answered, return the answer's sentence. */
export function showInquiry(inquiry, context) {
  if (inquiry.status === "succeeded") {
    const { sentence, heading, lead, body } = report(inquiry, context);
    show(sentence, lead, body);
    panel.querySelector("h2").before(heading);
    return sentence;
  }
  if (inquiry.status === "failed") showProblem(inquiry.problem, context.wordsForForm());
  else if (inquiry.status !== "canceled") showProgress(inquiry);
  else if (inquiry.isFromLink && !inquiry.jobId)
    showNote("This question takes a while", "The form holds the link's plant. Press Calculate to start.");
  else showNote("The job was canceled", "Press Calculate to start again.");
  return null;
}

/** Say that the panel no longer belongs to the form. */
export function markStale() {
  if (panel.querySelector(".outdated")) return;
  panel.firstElementChild.classList.toggle("stale", !watched);
  const text = "The form has changed since this was asked. Press Calculate to bring it up to date.";
  panel.prepend(el("p", { class: "notice outdated" }, text));
}

function show(headline, lead, ...body) {
  const hadFocus = panel.contains(document.activeElement);
  watched = null;
  releaseCharts(panel);
  const opening = el("div", { class: "stack tight" }, el("h2", { tabindex: -1 }, unbroken(headline)), lead);
  fill(panel, el("div", { class: "stack report" }, opening, body));
  byId("announcement").textContent = headline;
  if (hadFocus) panel.querySelector("h2").focus();
}

/** Keep each figure on one line with its margin. */
const unbroken = (text) => text.replaceAll(" ± ", "\u00a0±\u00a0");

function showProgress(inquiry) {
  if (watched !== inquiry) {
    const cancel = ({ target }) => {
      target.textContent = "Canceling…";
      inquiry.cancel();
    };
    show(
      WAITING[inquiry.status],
      [el("progress", { "aria-label": "Progress" }), el("p", { class: "quiet" })],
      el("div", { class: "buttons" }, button("Cancel", cancel), linkCopier(inquiry)),
    );
    watched = inquiry;
  }
  panel.querySelector("h2").textContent = WAITING[inquiry.status];
  panel.querySelector(".buttons").hidden = !inquiry.jobId;
  if (!inquiry.jobId) return;
  loadCharts();
  panel.querySelector("progress").value = inquiry.progress;
  panel.querySelector(".quiet").textContent = inquiry.isOutOfTouch
    ? "The service does not answer at the moment. The job is safe, and this page keeps asking."
    : `${Math.floor(100 * inquiry.progress)}% done. You can reload this page, or come back by its link.`;
}

function showProblem({ title = "The page met a fault", message, errors = [] }, reword) {
  const notice = ({ place, detail }) =>
    el("p", { class: "notice problem" }, place && el("strong", {}, `${place}: `), prose(detail));
  show(TITLES[title] ?? title, (errors.length ? errors : [{ detail: message }]).map(reword).map(notice));
}
