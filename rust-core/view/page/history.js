// Every write to the variable that was asked about, a page at a time.

import { markCurrent, rowTo } from "./address.js";
import { ask, load } from "./api.js";
import { badge, button, byId, count, element, notes, remark, reveal, span } from "./dom.js";

/** @import { History, Question } from "./types.js" */

/**
 * @param {Question | undefined} question
 * @param {number} [from] by default, around the write that gave the value
 */
export async function showHistory(question, from) {
  const pane = byId("history");
  await load(pane, async (signal) => {
    if (!question?.variable && !question?.route) {
      return [remark(span("faint", "Click a value, or its name."))];
    }
    const {
      variable,
      writes,
      earlier,
      total,
      notes: caveats,
    } = await ask("history", { question, from }, signal);
    const later = total - earlier - writes.length;
    const turn = (/** @type {number} */ start, /** @type {string} */ words) =>
      button("more", () => showHistory(question, Math.max(0, start)), words);
    return [
      element("h3", "question", `${count(total, "write")} to `, element("code", "", variable)),
      earlier > 0 && turn(earlier - writes.length, `${earlier} earlier`),
      ...writes.map(row),
      later > 0 && turn(earlier + writes.length, `${later} later`),
      ...notes(caveats),
    ];
  });
  markCurrent(pane);
  pane.scrollTop = 0;
  reveal(pane, pane.querySelector(".asked"));
}

/** @param {History["writes"][number]} write */
function row({ step, value, evidence, current }) {
  const parts = [
    span(current ? "twist asked" : "twist", current && "▸"),
    badge(evidence),
    span("value column", value),
  ];
  return step
    ? rowTo(step, ...parts)
    : element("div", "row", ...parts, span("faint", "no known step"));
}
