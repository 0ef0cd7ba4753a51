// The page's address. It holds the last question that was asked, and so is a link to its answer:
//
//   #ask=OPERATION&job=ID&request=JSON   shows the job, or without one asks again
//   #ask=OPERATION&draft=JSON            only fills in the form

import { isObject } from "../json.js";
import { isOperation } from "../plants/questions.js";
import { isUpload } from "../service/api.js";
import { isSeparate } from "../service/separate-runs.js";

const LONGEST_REQUEST_IN_LINK = 8000;

function linkTo({ operation, jobId, request }) {
  const link = new URLSearchParams({ ask: operation });
  if (jobId) link.set("job", jobId);
  const text = request && !isUpload(operation) && JSON.stringify(request);
  if (text && text.length <= LONGEST_REQUEST_IN_LINK) link.set("request", text);
  return link;
}

/** Point the address at a desk's answer. `isNewPlace` makes it a step that Back returns from. */
export function writeAddress({ operation, inquiry }, isNewPlace = false) {
  const [place, address] = [{ operation }, `#${linkTo(inquiry ?? { operation })}`];
  if (isNewPlace) history.pushState(place, "", address);
  else if (address !== location.hash || history.state?.operation !== operation)
    history.replaceState(place, "", address);
}

/** Whether a link can bring an answer back. All can, but for a very long one that the page put together itself. */
export const canLink = (inquiry) => !isSeparate(inquiry.operation) || linkTo(inquiry).has("request");

/** Give a link to an answer. One whose request does not fit in a link is first kept as a job. */
export async function linkToAnswer(inquiry) {
  if (!linkTo(inquiry).has("request")) await inquiry.keepAsJob();
  return new URL(`#${linkTo(inquiry)}`, location.href).href;
}

/** Return what the address says, or null. Throw if its request is cut short. */
export function readAddress() {
  const link = new URLSearchParams(location.hash.slice(1));
  const [operation, jobId] = [link.get("ask"), link.get("job")];
  if (!isOperation(operation)) return null;
  const text = link.get("request") ?? link.get("draft");
  const request = parsed(text);
  if (text !== null && !request && !jobId) throw new SyntaxError("The link's request is no JSON object.");
  return { operation, request, jobId, isAsked: Boolean(jobId) || link.has("request") };
}

function parsed(text) {
  try {
    const request = JSON.parse(text);
    return isObject(request) ? request : null;
  } catch {
    return null;
  }
}
