// One question put to the service, followed to its end. It tells `onChange` about every step.

import { Problem, cancelJob, csvOfJob, csvOfRequest, getJob, submit } from "./api.js";
import { comparisonOf, faultOfPart, isSeparate, partOf } from "./separate-runs.js";

const FIRST_PAUSE_MS = 100;
const LONGEST_PAUSE_MS = 1000;

export class Inquiry {
  /** `sending`, then a job's status, or straight to `succeeded` or `failed`. */
  status = "sending";
  progress = 0;
  result = null;
  problem = null;
  isOutOfTouch = false;
  #wantsCancel = false;
  #stored = null;
  #part = null;

  /**
   * `request` is null for a job that no longer has its own. `isOwn`: this tab made the job. With `isFromLink`
   * a job that the request makes is canceled, since another site could otherwise keep this service busy.
   */
  constructor({ operation, request, jobId = null, label = "", isOwn = true, isFromLink = false }, onChange = () => {}) {
    Object.assign(this, { operation, request, jobId, label, isOwn, isFromLink, onChange });
  }

  get isFinished() {
    return ["succeeded", "failed", "canceled"].includes(this.status);
  }

  async run() {
    try {
      if (isSeparate(this.operation)) return await this.#compare();
      const { job, result } = this.jobId
        ? { job: await getJob(this.jobId) }
        : await submit(this.operation, this.request, this);
      if (job && this.isFromLink && !this.jobId) {
        await cancelJob(job.id);
        this.#update({ status: "canceled" });
      } else if (job) await this.#follow(job);
      else this.#update({ status: "succeeded", result, request: pinned(this.request, result) });
    } catch (problem) {
      this.fail(problem);
    }
  }

  /** Have the service keep an answer that it gave at once, so that a short link can bring it back. */
  async keepAsJob() {
    this.jobId ??= (await submit(this.operation, this.request, { label: this.label, asJob: true })).job.id;
  }

  /** Give what brings this inquiry back after a reload, or null. A blob is stored without being copied. */
  toRecord() {
    const { operation, request, jobId, label, isOwn, result } = this;
    if (result) this.#stored ??= new Blob([JSON.stringify(result)]);
    return jobId || this.#stored ? { operation, request, jobId, label, isOwn, answer: this.#stored } : null;
  }

  /** Take up the inquiry of a record, with its answer if it had one. */
  async resume({ answer }) {
    this.#stored = answer;
    const result = await answer
      ?.text()
      .then(JSON.parse)
      .catch(() => null);
    if (result) this.#update({ status: "succeeded", result });
    else await this.run();
  }

  fail(problem) {
    this.#update({ status: "failed", problem });
  }

  /** Cancel the job, as soon as there is one and the service can be reached. */
  cancel() {
    this.#wantsCancel = true;
    this.#part?.cancel();
  }

  /** Fetch the answer as CSV. An answer that was no job is computed again. */
  csv() {
    return this.jobId ? csvOfJob(this.jobId) : csvOfRequest(this.operation, this.request);
  }

  /** Put the base and then each what-if to the service, all with the seed of the first. */
  async #compare() {
    const { operation, label, isFromLink } = this;
    const results = [];
    for (let index = -1; index < this.request.scenarios.length; index++) {
      const part = (this.#part = new Inquiry({ ...partOf(operation, this.request, index), label, isFromLink }));
      if (this.#wantsCancel) return this.#update({ status: "canceled" });
      await part.run();
      if (part.problem?.errors) part.problem.errors = part.problem.errors.map((fault) => faultOfPart(fault, index));
      if (!part.result) return this.#update({ status: part.status, problem: part.problem });
      if (index < 0) this.request = { ...this.request, base: pinned(this.request.base, part.result) };
      results.push(part.result);
    }
    this.#update({ status: "succeeded", result: comparisonOf(this.request, results) });
  }

  async #follow(job) {
    for (let pause = FIRST_PAUSE_MS; ; pause = Math.min(1.3 * pause, LONGEST_PAUSE_MS)) {
      const { id: jobId, operation, status, progress, result, error } = job;
      this.#update({ jobId, operation, status, progress, result, problem: error && new Problem(error) });
      if (this.isFinished) return;
      await new Promise((resolve) => setTimeout(resolve, pause));
      job = (await this.#poll()) ?? job;
    }
  }

  /** Jobs outlive a restart of the service, so a lost connection is no reason to give up. */
  async #poll() {
    try {
      if (this.#wantsCancel) await cancelJob(this.jobId);
      const job = await getJob(this.jobId);
      this.isOutOfTouch = false;
      return job;
    } catch (problem) {
      if (!problem.isPassing) throw problem;
      this.isOutOfTouch = true;
      return null;
    }
  }

  #update(changes) {
    Object.assign(this, changes);
    this.onChange(this);
  }
}

/** Give a request the seed that its answer drew, so that the CSV, a reload and the link show the same run. */
function pinned(request, result) {
  const seed = result.seed ?? result.simulation?.seed ?? null;
  return seed === null ? request : { ...request, simulation: { ...request.simulation, seed } };
}
