// Calls to the public API. Every address is relative, since the page may sit under a proxy's prefix.

import { askForKey, currentKey } from "./key.js";

const LONGEST_LABEL = 200;

/** A refusal, or a failed job, as the service describes it. */
export class Problem extends Error {
  /** @param {Partial<Api["Problem"]> & {title: string, detail: string}} problem */
  constructor({ type = "", title, detail, status = 0, errors, questions }) {
    super(status === 401 ? "The service needs a key. Press Calculate to enter one." : detail);
    this.type = type;
    this.title = title;
    this.status = status;
    /** @type {Fault[]} */
    this.errors = errors ?? [];
    this.questions = questions ?? [];
  }

  /** Whether the same call may succeed in a moment. */
  get isPassing() {
    return [0, 502, 503, 504].includes(this.status);
  }
}

/** Give the API's operation that answers a question. @type {(operation: string) => string} */
export const routeOf = (operation) => (operation === "repairman/budget" ? "repairman/plan" : operation);

/** @type {(operation: string) => boolean} */
export const isUpload = (operation) => operation.startsWith("logs/");

/**
 * Post a request, and return `{result}` or `{job}`. `label` names the job, and `asJob` makes one in any case.
 * @type {(operation: string, request: Json, options?: {label?: string, asJob?: boolean}) => Promise<{job?: Api["Job"], result?: Json}>}
 */
export async function submit(operation, request, { label = "", asJob = false } = {}) {
  const headers = { Accept: "application/json", ...labelHeader(label), ...(asJob && { Prefer: "respond-async" }) };
  const reply = await post(operation, request, headers);
  return reply.status === 202 ? { job: await reply.json() } : { result: await reply.json() };
}

/** @type {(offset: number) => Promise<Api["JobPage"]>} */
export const listJobs = async (offset) => (await call(`v1/jobs?offset=${offset}`)).json();
/** @type {(id: string) => Promise<Json>} */
export const getJobRequest = async (id) => (await call(`${jobPath(id)}/request`)).json();
/** @type {(id: string) => Promise<Api["Job"]>} */
export const getJob = async (id) => (await call(jobPath(id))).json();
/** @type {(id: string) => Promise<Response>} */
export const cancelJob = (id) => call(`${jobPath(id)}/cancel`, { method: "POST" });

/** @type {(id: string) => Promise<Blob>} */
export async function csvOfJob(id) {
  return (await call(`${jobPath(id)}/result`, { headers: { Accept: "text/csv" } })).blob();
}

/** @type {(operation: string, request: Json) => Promise<Blob>} */
export async function csvOfRequest(operation, request) {
  return (await post(operation, request, { Accept: "text/csv" })).blob();
}

export const getOpenApi = async () => (await call("openapi.json")).json();

/** @type {(name: string) => Promise<File>} */
export const getExampleFile = async (name) => new File([await (await call(`static/${name}`)).blob()], name);

/** @type {(id: string) => string} */
const jobPath = (id) => `v1/jobs/${encodeURIComponent(id)}`;

/** A header holds bytes, and the service reads this one as UTF-8. @type {(label: string) => Record<string, string>} */
function labelHeader(label) {
  const text = [...label.replace(/[\p{C}\s]+/gu, " ")].slice(0, LONGEST_LABEL).join("").trim();
  return text ? { "Job-Label": String.fromCharCode(...new TextEncoder().encode(text)) } : {};
}

/** @type {(operation: string, request: Json, headers: Record<string, string>) => Promise<Response>} */
function post(operation, request, headers) {
  let body;
  if (isUpload(operation)) {
    body = new FormData();
    for (const [name, value] of Object.entries(request)) body.append(name, value);
  } else {
    headers["Content-Type"] = "application/json";
    body = JSON.stringify(request);
  }
  return call(`v1/${routeOf(operation)}`, { method: "POST", headers, body });
}

/** @type {(path: string, options?: RequestInit) => Promise<Response>} */
async function call(path, options = {}) {
  for (;;) {
    const key = currentKey();
    const headers = { ...options.headers, ...(key && { "X-API-Key": key }) };
    const reply = await fetch(path, { ...options, headers }).catch(() => {
      throw new Problem({ title: "The service cannot be reached", detail: "The request got no answer. Try again." });
    });
    if (reply.ok) return reply;
    if (reply.status !== 401 || !(await askForKey(Boolean(key)))) throw await problemOf(reply);
  }
}

/** @type {(reply: Response) => Promise<Problem>} */
async function problemOf(reply) {
  if (reply.headers.get("Content-Type")?.includes("problem+json")) return new Problem(await reply.json());
  const detail = `The server, or a proxy before it, answered with status ${reply.status}.`;
  return new Problem({ title: "The request failed", detail, status: reply.status });
}
