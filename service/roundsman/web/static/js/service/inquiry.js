// One question put to the service, followed to its end. It tells `onChange` about every step.

import { messageOf } from "../dom.js";
import { Problem, cancelJob, csvOfJob, csvOfRequest, getJob, routeOf, submit } from "./api.js";
import { comparisonWithToday } from "./today.js";

const FIRST_PAUSE_MS = 100;
const LONGEST_PAUSE_MS = 1000;

export class Inquiry {
  /** @type {"sending" | Api["Job"]["status"]} */
  status = "sending";
  progress = 0;
  /** @type {Maybe<Json>} */
  result = null;
  /** @type {Maybe<Problem>} */
  problem = null;
  isOutOfTouch = false;
  #wantsCancel = false;
  /** @type {Maybe<Blob>} */
  #stored = null;
  /** The comparison with today's crew, which follows a budget's search. @type {Inquiry | null} */
  sequel = null;

  /** @param {Asked} asked @param {(inquiry: Inquiry) => void} onChange */
  constructor(
    { operation, request, draft, fromLog, today, jobId, label = "", isOwn = true, isFromLink = false },
    onChange,
  ) {
    this.operation = operation;
    this.request = request;
    this.draft = draft;
    this.fromLog = fromLog;
    this.today = today;
    this.jobId = jobId;
    this.label = label;
    this.isOwn = isOwn;
    this.isFromLink = isFromLink;
    this.onChange = onChange;
  }

  get isFinished() {
    return ["succeeded", "failed", "canceled"].includes(this.status);
  }

  async run() {
    try {
      const { job, result } = await this.#start();
      if (job && this.isFromLink && !this.jobId) {
        await cancelJob(job.id);
        this.#update({ status: "canceled" });
      } else if (job) await this.#follow(job);
      else if (result) await this.#finish(result);
    } catch (error) {
      this.fail(
        error instanceof Problem ? error : new Problem({ title: "The page met a fault", detail: messageOf(error) }),
      );
    }
  }

  /** Have the service keep an answer that it gave at once, so that a short link can bring it back. */
  async keepAsJob() {
    this.jobId ??= (await submit(this.operation, this.request ?? {}, { label: this.label, asJob: true })).job?.id;
  }

  /** Give what brings this inquiry back after a reload, or null. A blob is stored without being copied. */
  toRecord() {
    const { operation, request, draft, fromLog, today, jobId, label, isOwn, result } = this;
    if (result) this.#stored ??= new Blob([JSON.stringify(result)]);
    return jobId || this.#stored
      ? { operation, request, draft, fromLog, today, jobId, label, isOwn, answer: this.#stored }
      : null;
  }

  /** Take up the inquiry of a record, with its answer if it had one. @param {{answer?: Maybe<Blob>}} record */
  async resume({ answer }) {
    this.#stored = answer;
    const result = await answer
      ?.text()
      .then(JSON.parse)
      .catch(() => null);
    if (result) this.#update({ status: "succeeded", result });
    else await this.run();
  }

  /** @param {Problem} problem */
  fail(problem) {
    this.#update({ status: "failed", problem });
  }

  /** Cancel the job, as soon as there is one and the service can be reached. */
  cancel() {
    this.#wantsCancel = true;
    this.sequel?.cancel();
  }

  /** Fetch the answer as CSV. An answer that was no job is computed again. */
  csv() {
    return this.jobId ? csvOfJob(this.jobId) : csvOfRequest(this.operation, this.request ?? {});
  }

  /**
   * Fetch the job, or post the request. A job that has expired is asked for again, if its request is known.
   * @returns {ReturnType<typeof submit>}
   */
  async #start() {
    try {
      if (this.jobId) return { job: await getJob(this.jobId) };
    } catch (error) {
      const canAskAgain = this.request && !(this.request.file && !(this.request.file instanceof Blob));
      if (!(error instanceof Problem && error.status === 404 && canAskAgain)) throw error;
      [this.jobId, this.isOwn] = [null, true];
    }
    return submit(this.operation, this.request ?? {}, this);
  }

  /** @param {Api["Job"]} job */
  async #follow(job) {
    if (job.operation !== routeOf(this.operation)) this.operation = job.operation;
    // The job is there, so whoever made the link may use this service.
    [this.jobId, this.isFromLink] = [job.id, false];
    for (let pause = FIRST_PAUSE_MS; !job.result; pause = Math.min(1.3 * pause, LONGEST_PAUSE_MS)) {
      this.#update({ status: job.status, progress: job.progress, problem: job.error && new Problem(job.error) });
      if (this.isFinished) return;
      await new Promise((resolve) => setTimeout(resolve, pause));
      job = (await this.#poll(job.id)) ?? job;
    }
    await this.#finish(job.result);
  }

  /** Jobs outlive a restart of the service, so a lost connection is no reason to give up. @param {string} id */
  async #poll(id) {
    try {
      if (this.#wantsCancel) await cancelJob(id);
      const job = await getJob(id);
      this.isOutOfTouch = false;
      return job;
    } catch (problem) {
      if (!(problem instanceof Problem && problem.isPassing)) throw problem;
      this.isOutOfTouch = true;
      return null;
    }
  }

  /** @param {Json} result */
  async #finish(result) {
    const request = this.request && pinned(this.request, result);
    const comparison = comparisonWithToday(/** @type {Api["Plan"]} */ (result), request, this.today);
    if (!comparison) return this.#update({ status: "succeeded", result, request });
    const asked = {
      operation: "repairman/compare",
      request: comparison,
      label: this.label,
      isFromLink: this.isFromLink,
    };
    const sequel = (this.sequel = new Inquiry(asked, ({ progress }) => this.#update({ status: "running", progress })));
    if (!this.#wantsCancel) await sequel.run();
    if (!sequel.result && !sequel.problem) return this.#update({ status: "canceled" });
    const today = sequel.result ?? { problem: { type: sequel.problem?.type, detail: sequel.problem?.message } };
    this.#update({ status: "succeeded", result: { ...result, today }, request });
  }

  /** @param {Partial<Inquiry>} changes */
  #update(changes) {
    Object.assign(this, changes);
    this.onChange(this);
  }
}

/** Find the seed that an answer drew, if it was simulated. @type {(result: Json) => Maybe<number>} */
function seedOf(result) {
  /** @type {Json[]} */
  const outcomes = [...(result.options ?? []), ...(result.scenarios ?? [])];
  const evaluations = [result, result.base, result.result, result.best, ...outcomes.map((one) => one.result)];
  return result.seed ?? evaluations.find((one) => one?.simulation)?.simulation.seed;
}

/**
 * Give a request the seed that its answer drew, so that the CSV, a reload, the link and a saved file repeat the run.
 * @type {(request: Json, result: Json) => Json}
 */
function pinned(request, result) {
  if (request.base) return { ...request, base: pinned(request.base, result) };
  const seed = request.simulation?.seed ?? seedOf(result) ?? null;
  return seed === null || request.file ? request : { ...request, simulation: { ...request.simulation, seed } };
}
