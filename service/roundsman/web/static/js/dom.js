// Build elements. Text only ever enters the page as text nodes, so no name can become markup.

/**
 * Find an element of the page itself. `kind` is its class, where more than any element's properties are needed.
 * @template {HTMLElement} [T=HTMLElement]
 * @param {string} id @param {new () => T} [kind] @returns {T}
 */
export function byId(id, kind) {
  const element = document.getElementById(id);
  if (!(element instanceof (kind ?? HTMLElement))) throw new TypeError(`The page has no element “${id}” of that kind.`);
  return /** @type {T} */ (element);
}

/**
 * Make an element. `onclick` and the like become listeners; null, undefined and false are left out.
 * @type {<K extends keyof HTMLElementTagNameMap>(tag: K, attributes?: Json, ...children: Child[]) => HTMLElementTagNameMap[K]}
 */
export function el(tag, attributes = {}, ...children) {
  const element = document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) {
    if (name.startsWith("on")) element.addEventListener(name.slice(2), value);
    else if ((value ?? false) !== false) element.setAttribute(name, value === true ? "" : value);
  }
  return fill(element, children);
}

/** @type {(child: Child) => (Node | string)[]} */
const nodesOf = (child) => (Array.isArray(child) ? child.flatMap(nodesOf) : child ? [child] : []);

/**
 * Replace an element's children, which may come in nested lists.
 * @type {<E extends Element>(element: E, ...children: Child[]) => E}
 */
export function fill(element, ...children) {
  element.replaceChildren(...nodesOf(children));
  return element;
}

/** @type {(label: Child, onclick: () => unknown, attributes?: Json) => HTMLButtonElement} */
export const button = (label, onclick, attributes = {}) =>
  el("button", { type: "button", onclick, ...attributes }, label);

/** @type {typeof button} */
export const linkButton = (label, onclick, attributes = {}) => button(label, onclick, { class: "link", ...attributes });

/** @type {(lines: Child[], attributes?: Json) => HTMLElement} */
export const bullets = (lines, attributes = {}) =>
  el(
    "ul",
    attributes,
    lines.map((line) => el("li", {}, line)),
  );

/** Set the service's `backticked` words as code. @type {(text: string) => Child} */
export function prose(text) {
  return text.split(/`([^`]*)`/).map((piece, index) => (index % 2 ? el("code", {}, piece) : piece));
}

/**
 * Make the buttons that page through `total` items; `turn` gets the new first index and the button's id.
 * @param {{id: string, first: number, size: number, total: number, turn: (first: number, id: string) => void}} pages
 */
export function pager({ id, first, size, total, turn }) {
  if (total <= size) return null;
  const last = Math.min(first + size, total);
  /** @type {(label: string, to: number) => Child} */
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

/** @type {(blob: Blob, name: string) => void} */
export function saveFile(blob, name) {
  const href = URL.createObjectURL(blob);
  el("a", { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

/** Give the message of whatever was thrown. @type {(error: unknown) => string} */
export const messageOf = (error) => (error instanceof Error ? error.message : `${error}`);
