// Finds steps by a location, a method, the text of a line, or a value.

import { markCurrent, rowTo } from "./address.js";
import { ask, load } from "./api.js";
import { button, byId, fill, inputById, remark, span, titled } from "./dom.js";
import { openPane } from "./panes.js";

const HINT =
  "Search for a method, the text of a line, a string, a number, Cart#12, Cart.java:31 or @120.";

export function setUpSearch() {
  const [pane, field] = [byId("search"), inputById("search-text")];
  fill(pane, remark(span("faint", HINT)));
  byId("search-form").onsubmit = async (event) => {
    event.preventDefault();
    openPane("search");
    await load(pane, (signal) => results(field.value, undefined, signal));
    markCurrent(pane);
    // Enter again goes to the first.
    pane.querySelector("a")?.focus();
  };
}

/**
 * @param {string} text
 * @param {number} [from]
 * @param {AbortSignal} [signal]
 * @returns {Promise<HTMLElement[]>}
 */
async function results(text, from, signal) {
  const { hits, next, is_cut: isCut } = await ask("search", { text, from }, signal);
  /** @type {HTMLElement[]} */
  const rows = hits.map(({ kind, title, step }) =>
    rowTo(step, span("faint kind", kind), titled(title, span("column", title))),
  );
  if (next !== null) {
    const more = button(
      "more",
      async () => more.replaceWith(...(await results(text, next))),
      "Later values",
    );
    rows.push(more);
  }
  if (isCut) {
    rows.push(remark(span("note", "More methods or lines fit than are listed; type more.")));
  }
  return rows.length > 0 ? rows : [remark(span("faint", `Nothing that ran fits. ${HINT}`))];
}
