// Build elements. Text only ever enters the page as text nodes, so no name can become markup.

export const byId = (id) => document.getElementById(id);

/** Make an element. `onclick` and the like become listeners; null, undefined and false are left out. */
export function el(tag, attributes = {}, ...children) {
  const element = document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) {
    if (name.startsWith("on")) element.addEventListener(name.slice(2), value);
    else if (isPresent(value)) element.setAttribute(name, value === true ? "" : value);
  }
  return fill(element, children);
}

/** Replace an element's children, which may come in nested lists. */
export function fill(element, ...children) {
  element.replaceChildren(...children.flat(Infinity).filter(isPresent));
  return element;
}

export function button(label, onclick, attributes = {}) {
  return el("button", { type: "button", onclick, ...attributes }, label);
}

export const linkButton = (label, onclick, attributes = {}) => button(label, onclick, { class: "link", ...attributes });

/** Set the service's `backticked` words as code. */
export function prose(text) {
  return text.split(/`([^`]*)`/).map((piece, index) => (index % 2 ? el("code", {}, piece) : piece));
}

/** Make the buttons that page through `total` items; `turn` gets the new first index and the button's id. */
export function pager({ id, first, size, total, turn }) {
  if (total <= size) return null;
  const last = Math.min(first + size, total);
  const step = (label, to) => linkButton(label, () => turn(to, `${id}:${label}`), { id: `${id}:${label}` });
  const finalPage = Math.floor((total - 1) / size) * size;
  return el(
    "div",
    { class: "pager" },
    step("Previous", first ? first - size : finalPage),
    `${(first + 1).toLocaleString("en")} to ${last.toLocaleString("en")} of ${total.toLocaleString("en")}`,
    step("Next", last < total ? last : 0),
  );
}

export function saveFile(blob, name) {
  const href = URL.createObjectURL(blob);
  el("a", { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

const isPresent = (value) => value !== null && value !== undefined && value !== false;
