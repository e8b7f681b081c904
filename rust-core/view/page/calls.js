// The call tree. It opens by itself as far as the current step.

import { linkTo } from "./address.js";
import { ask, load } from "./api.js";
import { button, byId, element, reveal, span } from "./dom.js";

/** @import { Moment, TreeNode, TreeRow } from "./types.js" */

/** Below this, a deep recursion is opened by clicking. */
const DEEPEST_FOLLOWED = 60;

/**
 * What the user opened or closed, until the step changes for those that were closed.
 * @type {Map<string, boolean>}
 */
const chosen = new Map();

/** @param {Moment} moment */
export async function showCalls(moment) {
  const pane = byId("calls");
  chosen.forEach((isOpen, key) => isOpen || chosen.delete(key));
  if (await load(pane, (signal) => page(null, moment, 0, signal))) {
    const innermost = [...pane.querySelectorAll(".row.holds")].at(-1);
    if (innermost?.querySelector(".twist")?.ariaExpanded !== "false") {
      innermost?.setAttribute("aria-current", "step");
    }
    reveal(pane, innermost);
    pane.scrollLeft +=
      (innermost?.getBoundingClientRect().left ?? 0) -
      pane.getBoundingClientRect().left -
      pane.clientWidth / 4;
  }
}

/**
 * @param {TreeNode | null} node
 * @param {Moment} moment
 * @param {number} depth
 * @param {AbortSignal} [signal]
 * @param {number} [from] by default, around the current step
 * @returns {Promise<HTMLElement[]>}
 */
async function page(node, moment, depth, signal, from) {
  const { rows, earlier, total } = await ask("calls", { node, from, near: moment.step.id }, signal);
  const later = total - earlier - rows.length;
  const turn = (/** @type {number} */ start, /** @type {string} */ words) => {
    const go = () =>
      more.parentElement &&
      load(more.parentElement, (signal) => page(node, moment, depth, signal, Math.max(0, start)));
    const more = button("more", go, words);
    return more;
  };
  return [
    ...(earlier > 0 ? [turn(earlier - rows.length, `${earlier} earlier`)] : []),
    ...(await Promise.all(rows.map((row) => branch(row, moment, depth, signal)))),
    ...(later > 0 ? [turn(earlier + rows.length, `${later} later`)] : []),
  ];
}

/**
 * @param {TreeRow} row
 * @param {Moment} moment
 * @param {number} depth
 * @param {AbortSignal} [signal]
 */
async function branch({ node, label, detail, threw, thread, first, last }, moment, depth, signal) {
  const holds = thread === moment.thread && first <= moment.step.id && moment.step.id <= last;
  const [key, children] = [JSON.stringify(node), element("div", "children")];
  const isOpen = () => chosen.get(key) ?? (holds && depth < DEEPEST_FOLLOWED);
  const draw = (/** @type {AbortSignal | undefined} */ signal) => {
    twist.textContent = isOpen() ? "▾" : "▸";
    twist.ariaExpanded = String(isOpen());
    return load(children, async () => (isOpen() ? page(node, moment, depth + 1, signal) : []));
  };
  const twist = button("twist", () => chosen.set(key, !isOpen()) && draw(undefined));
  twist.ariaLabel = `Open ${label}`;
  if (node) {
    await draw(signal);
  }
  const parts = [
    node ? twist : span("twist"),
    linkTo("", first, label),
    span(threw ? "error" : "faint", detail),
  ];
  return element("div", "branch", element("div", holds ? "row holds" : "row", ...parts), children);
}
