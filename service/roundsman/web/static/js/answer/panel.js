// The answer panel: a note, a job's progress, a problem, or the answer itself.

import { button, byId, el, fill, prose } from "../dom.js";
import { loadCharts, releaseCharts } from "./pictures/chart.js";
import { report } from "./report.js";
import { linkCopier } from "./taking-away.js";
import { questionCard } from "./views/log/questions.js";

const panel = byId("answer");

/** The page's own titles, by the last step of a problem's type. @type {Record<string, string>} */
const TITLES = {
  "invalid-request": "Something in the form needs correcting",
  "not-found": "The service no longer has this job",
  unauthorized: "This service needs a key",
  "no-solver": "This plant has to be simulated",
};

/** The inquiry whose progress is on show, and its parts. They change in place, so that Cancel keeps the focus. */
let watched =
  /** @type {{inquiry: Inquiry, bar: HTMLProgressElement, text: HTMLElement, buttons: HTMLElement} | null} */ (null);

/** @type {(title: string, text: string, offer?: Action | Falsy) => void} */
export function showNote(title, text, offer) {
  show(title, el("p", { class: "quiet" }, text), offer && el("div", { class: "buttons" }, button(...offer)));
}

/**
 * Show an inquiry as it stands. Once it is answered, return the answer's sentence.
 * @type {(inquiry: Inquiry, desk: Desk, wordsForForm: () => Reword) => string | undefined}
 */
export function showInquiry(inquiry, desk, wordsForForm) {
  if (inquiry.status === "succeeded") {
    const { sentence, heading, lead, body } = report(inquiry, desk);
    show(sentence, lead, body).before(heading);
    return sentence;
  }
  if (inquiry.problem) showProblem(inquiry.problem, wordsForForm());
  else if (inquiry.status !== "canceled") showProgress(inquiry, desk.name);
  else if (inquiry.isFromLink)
    showNote("This question takes a while", "The form holds the link's plant. Press Calculate to start.");
  else showNote("The job was canceled", "Press Calculate to start again.");
}

/** Say that the panel no longer belongs to the form. */
export function markStale() {
  if (panel.querySelector(".outdated")) return;
  panel.firstElementChild?.classList.toggle("stale", !watched);
  const text = "The form has changed since this was asked. Press Calculate to bring it up to date.";
  panel.prepend(el("p", { class: "notice outdated" }, text));
}

/** Fill the panel, and give its headline. @type {(headline: string, lead: Child, ...body: Child[]) => HTMLElement} */
function show(headline, lead, ...body) {
  const hadFocus = panel.contains(document.activeElement);
  watched = null;
  releaseCharts(panel);
  // Each figure stays on one line with its margin.
  const title = el("h2", { tabindex: -1 }, headline.replaceAll(" ± ", "\u00a0±\u00a0"));
  fill(panel, el("div", { class: "stack report" }, el("div", { class: "stack tight" }, title, lead), body));
  byId("announcement").textContent = headline;
  if (hadFocus) title.focus({ preventScroll: true });
  return title;
}

/** @type {(inquiry: Inquiry, name: string) => void} */
function showProgress(inquiry, name) {
  const waiting = inquiry.status === "queued" ? "Waiting for its turn…" : "Calculating…";
  const headline = inquiry.sequel
    ? "Setting the advice against today's crew…"
    : inquiry.operation === "logs/preview"
      ? "Reading the file…"
      : waiting;
  if (watched?.inquiry !== inquiry) {
    const cancel = button("Cancel", () => {
      cancel.textContent = "Canceling…";
      inquiry.cancel();
    });
    const [bar, text] = [el("progress", { "aria-label": "Progress" }), el("p", { class: "quiet" })];
    const buttons = el("div", { class: "buttons" }, cancel, linkCopier(inquiry, name));
    show(headline, [bar, text], buttons);
    watched = { inquiry, bar, text, buttons };
  }
  fill(/** @type {Element} */ (panel.querySelector("h2")), headline);
  watched.buttons.hidden = !inquiry.jobId && !inquiry.sequel;
  if (watched.buttons.hidden) return;
  loadCharts();
  watched.bar.value = inquiry.progress;
  watched.text.textContent = inquiry.isOutOfTouch
    ? "The service does not answer at the moment. The job is safe, and this page keeps asking."
    : `${Math.floor(100 * inquiry.progress)}% done. You can reload this page, or come back by its link.`;
}

/** @type {(problem: import("../service/api.js").Problem, reword: Reword) => void} */
function showProblem({ type, title, message, errors, questions }, reword) {
  if (questions.some(({ answers }) => answers.length)) {
    return void show("The log cannot be read until this is settled", questionCard(questions, reword, false));
  }
  const notices = (errors.length ? errors : [{ detail: message }]).map(reword);
  show(
    TITLES[type.replace("/problems/", "")] ?? title,
    notices.map(({ place, detail }) =>
      el("p", { class: "notice problem" }, place && el("strong", {}, `${place}: `), prose(detail)),
    ),
  );
}
