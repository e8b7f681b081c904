// Builds elements. Text only ever becomes a text node, so the program's cannot become markup.

/** @typedef {Node | string | null | undefined | false} Child */

/**
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag
 * @param {string} classes
 * @param {Child[]} children
 */
export function element(tag, classes, ...children) {
  const made = document.createElement(tag);
  made.className = classes;
  fill(made, ...children);
  return made;
}

/**
 * @param {Element} parent
 * @param {Child[]} children
 */
export function fill(parent, ...children) {
  parent.replaceChildren(...children.flatMap((child) => (child ? [child] : [])));
}

/**
 * @param {string} classes
 * @param {Child[]} children
 */
export function span(classes, ...children) {
  return element("span", classes, ...children);
}

/**
 * @param {string} classes
 * @param {() => unknown} action
 * @param {Child[]} children
 */
export function button(classes, action, ...children) {
  return Object.assign(element("button", classes, ...children), { onclick: action });
}

/**
 * @template {HTMLElement} Made
 * @param {string} title
 * @param {Made} made
 */
export function titled(title, made) {
  made.title = title;
  return made;
}

/**
 * @param {"svg" | "path"} tag
 * @param {Record<string, string | number>} attributes
 * @param {Node[]} children
 */
export function shape(tag, attributes, ...children) {
  const made = document.createElementNS("http://www.w3.org/2000/svg", tag);
  Object.entries(attributes).forEach(([name, value]) => made.setAttribute(name, String(value)));
  made.append(...children);
  return made;
}

/** @param {string} id */
export function byId(id) {
  return /** @type {HTMLElement} */ (document.getElementById(id));
}

/** @param {string} id */
export function inputById(id) {
  return /** @type {HTMLInputElement} */ (byId(id));
}

/** @param {string} evidence */
export function badge(evidence) {
  return element("b", `badge ${evidence}`, evidence);
}

/** @param {Child[]} children */
export function remark(...children) {
  return element("p", "remark", ...children);
}

/** @param {string[]} texts */
export function notes(texts) {
  return texts.map((text) => remark(span("note", `Note: ${text}`)));
}

/**
 * @param {number} number
 * @param {string} noun
 */
export function count(number, noun) {
  return `${number.toLocaleString("en")} ${noun}${number === 1 ? "" : "s"}`;
}

/**
 * Scrolls a pane to one of its elements, unless that is well in view.
 * @param {HTMLElement} pane
 * @param {Element | null | undefined} inner
 * @param {number} margin
 */
export function reveal(pane, inner, margin = 0) {
  const [outer, own] = [pane.getBoundingClientRect(), inner?.getBoundingClientRect()];
  if (own && (own.top < outer.top + margin / 2 || own.bottom > outer.bottom - margin)) {
    pane.scrollTop += own.top - outer.top - outer.height * 0.4;
  }
}
