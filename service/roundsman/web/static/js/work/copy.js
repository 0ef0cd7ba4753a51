// Copy a request as a curl command, or a link to it.

import { isUpload } from "../service/api.js";
import { byId } from "../dom.js";
import { currentKey } from "../service/key.js";

export const copyCurl = (operation, request) =>
  offer("The request, for a POSIX shell", curlCommand(operation, request));
export const copyLink = (link) => offer("A link to this answer", link);

function curlCommand(operation, request) {
  const lines = [`curl ${quoted(new URL(`v1/${operation}`, location.href).href)}`, "-H 'Prefer: wait=300'"];
  if (currentKey()) lines.push('-H "X-API-Key: $ROUNDSMAN_KEY"');
  if (isUpload(operation)) {
    const { file, ...fields } = request;
    lines.push(`-F ${quoted(`file=@"${file.name.replace(/["\\]/g, "\\$&")}"`)}`);
    lines.push(...Object.entries(fields).map(([name, value]) => `--form-string ${quoted(`${name}=${value}`)}`));
  } else {
    // The shell leaves a quoted here-document alone, whatever its size, and no line of JSON can end it.
    lines.push("-H 'Content-Type: application/json'");
    lines.push(`--data-binary @- <<'JSON'\n${JSON.stringify(request, null, 2)}\nJSON`);
  }
  return `${lines.join(" \\\n  ")}\n`;
}

const quoted = (text) => `'${text.replaceAll("'", "'\\''")}'`;

/** Show the text and copy it. Over plain HTTP there is no clipboard API, but copying a selection works. */
function offer(title, text) {
  const box = byId("copy-text");
  byId("copy-title").textContent = title;
  box.value = text;
  byId("copy-dialog").showModal();
  box.select();
  box.scrollTop = 0;
  byId("copy-outcome").textContent = document.execCommand("copy")
    ? "Copied to the clipboard."
    : "Press Ctrl+C to copy it.";
}
