// The key of a service that needs one. It is kept until the tab is closed.

import { byId } from "../dom.js";
import { recall, remember } from "../work/storage.js";

/** @type {string | null} */
let key = recall("key");
/** @type {Promise<boolean> | null} */
let asking = null;

export const currentKey = () => key;

/**
 * Ask for a key, and tell whether one was given. Calls that are refused together share one dialog.
 * @type {(wasRefused: boolean) => Promise<boolean>}
 */
export function askForKey(wasRefused) {
  asking ??= new Promise((resolve) => {
    const dialog = byId("key-dialog", HTMLDialogElement);
    byId("key-reason").textContent = wasRefused
      ? "That key was not accepted. Enter the secret alone, without its name."
      : "Whoever runs the service can give you one. It is kept until you close this tab.";
    dialog.returnValue = "";
    dialog.onclose = () => {
      const given = dialog.returnValue === "use";
      if (given) {
        key = byId("key", HTMLInputElement).value.trim();
        remember("key", key);
        byId("change-key").hidden = false;
      }
      byId("key", HTMLInputElement).value = "";
      asking = null;
      resolve(given);
    };
    dialog.showModal();
  });
  return asking;
}

byId("change-key").hidden = !key;
byId("change-key").onclick = () => askForKey(false);
