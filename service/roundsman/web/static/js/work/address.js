// The page's address. It holds the last question that was asked, and so is a link to its answer:
//
//   #ask=QUESTION&job=ID&name=PLANT&today=JSON&request=JSON   shows the job, or without one asks again
//   #ask=QUESTION&draft=JSON                                  only fills in the form

import { isObject } from "../json.js";
import { isOperation } from "../plants/questions.js";
import { isUpload } from "../service/api.js";
import { upgradedAsked, upgradedOperation } from "./released.js";

const LONGEST_REQUEST_IN_LINK = 8000;

/** @type {(asked: Asked, name: string) => URLSearchParams} */
function linkTo({ operation, jobId, request, today }, name) {
  const link = new URLSearchParams({ ask: operation });
  const text = request && !isUpload(operation) && JSON.stringify(request);
  const fits = text && text.length <= LONGEST_REQUEST_IN_LINK;
  if (jobId) link.set("job", jobId);
  if (name && (jobId || fits)) link.set("name", name);
  if (today && (jobId || fits)) link.set("today", JSON.stringify(today));
  if (fits) link.set("request", text);
  return link;
}

/**
 * Point the address at a desk's answer. `isNewPlace` makes it a step that Back returns from.
 * @type {(desk: Desk, isNewPlace?: boolean) => void}
 */
export function writeAddress({ operation, inquiry, name }, isNewPlace = false) {
  const [place, address] = [{ operation }, `#${linkTo(inquiry ?? { operation, request: null }, name)}`];
  if (isNewPlace) history.pushState(place, "", address);
  else if (address !== location.hash || history.state?.operation !== operation)
    history.replaceState(place, "", address);
}

/**
 * Give a link to an answer. One whose request does not fit in a link is first kept as a job.
 * @type {(inquiry: Inquiry, name: string) => Promise<string>}
 */
export async function linkToAnswer(inquiry, name) {
  if (!linkTo(inquiry, name).has("request")) await inquiry.keepAsJob();
  return new URL(`#${linkTo(inquiry, name)}`, location.href).href;
}

/** @typedef {Asked & {name?: string, isAsked?: boolean}} Link */

/** Return what the address says, or null if it says nothing. Throw if it is cut short. @type {() => Link | null} */
export function readAddress() {
  if (location.hash.length <= 1) return null;
  const link = new URLSearchParams(location.hash.slice(1));
  const [operation, jobId] = [link.get("ask") ?? "", link.get("job")];
  const [request, today] = [parsed(link.get("request") ?? link.get("draft")), parsed(link.get("today"))];
  const hasMore = [...link.keys()].length > 1;
  if (!isOperation(upgradedOperation(operation)) || (hasMore && !request && !jobId) || (link.has("today") && !today)) {
    throw new SyntaxError("The link is cut short.");
  }
  return upgradedAsked({
    operation,
    request,
    jobId,
    today,
    name: link.get("name") ?? "",
    isAsked: Boolean(jobId) || link.has("request"),
  });
}

/** @type {(text: string | null) => Json | null} */
function parsed(text) {
  try {
    const value = JSON.parse(text ?? "");
    return isObject(value) ? value : null;
  } catch {
    return null;
  }
}
