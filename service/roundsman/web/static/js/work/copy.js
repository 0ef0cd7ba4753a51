// Copy a request as a curl command, or a link to it.

import { isUpload, routeOf } from "../service/api.js";
import { byId } from "../dom.js";
import { currentKey } from "../service/key.js";

/** @type {(operation: string, request: Json) => void} */
export const copyCurl = (operation, request) =>
  offer("The request, for a POSIX shell", curlCommand(operation, request));
/** @type {(link: string) => void} */
export const copyLink = (link) => offer("A link to this answer", link);

/** @type {(operation: string, request: Json) => string} */
function curlCommand(operation, request) {
  const lines = [`curl ${quoted(new URL(`v1/${routeOf(operation)}`, location.href).href)}`, "-H 'Prefer: wait=300'"];
  if (currentKey()) lines.push('-H "X-API-Key: $ROUNDSMAN_KEY"');
  if (isUpload(operation)) {
    for (const [name, value] of Object.entries(request)) {
      const part = value instanceof File && `${name}=@"${value.name.replace(/["\\]/g, "\\$&")}"`;
      lines.push(part ? `-F ${quoted(part)}` : `--form-string ${quoted(`${name}=${value}`)}`);
    }
  } else {
    // The shell leaves a quoted here-document alone, whatever its size, and no line of JSON can end it.
    lines.push("-H 'Content-Type: application/json'");
    lines.push(`--data-binary @- <<'JSON'\n${JSON.stringify(request, null, 2)}\nJSON`);
  }
  return `${lines.join(" \\\n  ")}\n`;
}

/** @type {(text: string) => string} */
const quoted = (text) => `'${text.replaceAll("'", "'\\''")}'`;

/**
 * Show the text and copy it. Over plain HTTP there is no clipboard API, but copying a selection works.
 * @type {(title: string, text: string) => void}
 */
function offer(title, text) {
  const box = byId("copy-text", HTMLTextAreaElement);
  byId("copy-title").textContent = title;
  box.value = text;
  byId("copy-dialog", HTMLDialogElement).showModal();
  box.select();
  box.scrollTop = 0;
  byId("copy-outcome").textContent = document.execCommand("copy")
    ? "Copied to the clipboard."
    : "Press Ctrl+C to copy it.";
}
