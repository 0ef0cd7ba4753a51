// Earlier answers: the jobs that the service keeps, and what this browser was answered at once.

import { button, byId, el, fill, messageOf } from "../dom.js";
import { QUESTIONS, isOperation } from "../plants/questions.js";
import { listJobs } from "../service/api.js";
import { upgradedAsked } from "./released.js";
import { forgetAll, load, store } from "./storage.js";

const ANSWERS_KEPT = 40;
const STATUSES = { queued: "Waiting", running: "Running", succeeded: "Done", failed: "Failed", canceled: "Canceled" };

/** @typedef {import("./address.js").Link & {sentence: string, time: number}} Entry */

/** @type {() => Promise<Entry[]>} */
const loadAnswers = async () => ((await load("earlier")) ?? []).map(upgradedAsked);

/**
 * Note an answer with its `sentence`. That of a job is kept by the service, so only its sentence is noted.
 * @type {(inquiry: Inquiry, name: string, sentence: string) => Promise<void>}
 */
export async function noteAnswer({ operation, request, jobId, today, label }, name, sentence) {
  const others = (await loadAnswers()).filter((one) =>
    jobId ? one.jobId !== jobId : one.sentence !== sentence || one.label !== label,
  );
  const answer = { operation, request: jobId ? null : request, jobId, today, name, label, sentence, time: Date.now() };
  await store({ earlier: [answer, ...others].slice(0, ANSWERS_KEPT) });
}

/**
 * Show the list. `open` is called with the entry that is chosen.
 * @type {(open: (entry: Entry) => unknown) => Promise<void>}
 */
export async function showEarlier(open) {
  const dialog = byId("earlier-dialog", HTMLDialogElement);
  const [list, more, message] = ["list", "more", "message"].map((part) => byId(`earlier-${part}`));
  let answers = await loadAnswers();
  /** @type {Api["JobSummary"][]} */
  const jobs = [];

  /** @type {(entry: Entry) => Child} */
  function line(entry) {
    const choose = () => {
      dialog.close();
      open(entry);
    };
    const time = new Date(entry.time).toLocaleString("en-GB", { dateStyle: "medium", timeStyle: "short" });
    const heading = [entry.label, QUESTIONS[entry.operation].text].filter(Boolean).join(": ");
    return el(
      "li",
      {},
      button([el("strong", {}, heading), el("time", {}, time), el("span", {}, entry.sentence)], choose),
    );
  }

  function draw() {
    /** @type {(job: Api["JobSummary"]) => Entry} */
    const ofJob = ({ id, operation, label, status, created_at: created }) => {
      const noted = answers.find(({ jobId }) => jobId === id);
      return {
        operation,
        request: null,
        jobId: id,
        label: label ?? "",
        sentence: STATUSES[status],
        ...noted,
        time: Date.parse(created),
      };
    };
    const entries = [...answers.filter(({ jobId }) => !jobId), ...jobs.map(ofJob)].filter(({ operation }) =>
      isOperation(operation),
    );
    fill(list, entries.sort((a, b) => b.time - a.time).map(line));
    message.textContent ||= entries.length ? "" : "Nothing has been calculated yet.";
  }

  /** @type {(offset: number) => Promise<void>} */
  async function fetchJobs(offset) {
    message.textContent = "";
    try {
      const page = await listJobs(offset);
      jobs.push(...page.jobs);
      Object.assign(more, { hidden: page.next_offset === null, onclick: () => fetchJobs(page.next_offset ?? 0) });
    } catch (problem) {
      message.textContent = `The service's jobs cannot be listed. ${messageOf(problem)}`;
    }
    draw();
  }

  byId("earlier-forget").onclick = async () => {
    await forgetAll();
    answers = [];
    message.textContent =
      "They are deleted, but a tab that stays in use stores its work again. The service still has its jobs.";
    draw();
  };
  more.hidden = true;
  await fetchJobs(0);
  dialog.showModal();
}
