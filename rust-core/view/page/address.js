// The step and the question live in the address, so that Back works and a link can be shared.

import { element, span } from "./dom.js";

/** @import { Child } from "./dom.js" */
/** @import { Address, Place } from "./types.js" */

/** @returns {Address} with step 0 if it names none */
export function here() {
  const fields = new URLSearchParams(location.hash.slice(1));
  const text = (/** @type {string} */ name) => fields.get(name) ?? undefined;
  const number = (/** @type {string} */ name) => Number(fields.get(name)) || undefined;
  const at = text("at");
  const about = { variable: text("variable"), route: text("route"), scope: number("scope") };
  return {
    step: number("step") ?? 0,
    frame: number("frame"),
    question: at ? { location: at, ...about } : undefined,
  };
}

/** @param {Address} address */
function spell({ step, frame, question }) {
  const { location: at, ...about } = question ?? {};
  const fields = Object.entries({ step, frame, at, ...about }).filter(([, value]) => value);
  const text = new URLSearchParams(fields.map(([name, value]) => [name, String(value)])).toString();
  return `#${text.replaceAll("%40", "@")}`;
}

/**
 * A jump, which Back undoes. The question stays unless another is given.
 * @param {Partial<Address>} change
 */
export function jump(change) {
  location.hash = spell({ ...here(), frame: undefined, ...change });
}

/**
 * A small move, which leaves no entry in the browser's history.
 * @param {Partial<Address>} change
 */
export function shift(change) {
  history.replaceState(null, "", spell({ ...here(), frame: undefined, ...change }));
  dispatchEvent(new HashChangeEvent("hashchange"));
}

/**
 * @param {string} classes
 * @param {number} step
 * @param {Child[]} children
 */
export function linkTo(classes, step, ...children) {
  const link = element("a", classes, ...children);
  link.href = spell({ step });
  link.dataset.step = String(step);
  link.onclick = (event) => {
    if (!event.ctrlKey && !event.metaKey && !event.shiftKey) {
      event.preventDefault();
      jump({ step });
    }
  };
  return link;
}

/**
 * A row of a list, which ends with a step's place and its line.
 * @param {Place} step
 * @param {Child[]} before
 */
export function rowTo(step, ...before) {
  return linkTo(
    "row",
    step.id,
    ...before,
    span("faint column", `${step.at} @${step.id}`),
    span("rest", step.code),
  );
}

/**
 * Marks the links to the step that is shown.
 * @param {HTMLElement} pane
 */
export function markCurrent(pane) {
  const step = String(here().step);
  for (const link of pane.querySelectorAll("a")) {
    link.ariaCurrent = link.dataset.step === step ? "step" : null;
  }
}
