// The whole slice of the question: shaded in the source, and listed.

import { here, markCurrent, rowTo } from "./address.js";
import { ask, load } from "./api.js";
import { badge, button, byId, count, fill, inputById, notes, remark, span } from "./dom.js";
import { showFiles } from "./files.js";
import { shade } from "./source.js";

/** @import { Outline, SliceLine } from "./types.js" */

/** In a longer run a slice takes seconds, and stepping would wait for it. So it is asked for. */
const LONGEST_SLICED_AT_ONCE = 1_000_000;

/** @param {Outline} outline */
export function setUpSlice(outline) {
  byId("slice-direction").onchange = byId("data-only").onchange = () => showSlice(outline, true);
}

/** @param {Outline} outline */
export async function showSlice(outline, isWanted = outline.steps <= LONGEST_SLICED_AT_ONCE) {
  const { question } = here();
  const [pane, size] = [byId("slice"), byId("slice-size")];
  const show = (/** @type {SliceLine[]} */ lines) => {
    shade(lines);
    showFiles(outline, lines);
  };
  const offer = () => button("more", () => showSlice(outline, true), "Work out the whole slice");
  show([]);
  fill(size, question && (isWanted ? "Slicing…" : offer()));
  await load(pane, async (signal) => {
    if (!question || !isWanted) {
      return [question ? offer() : remark(span("faint", "Click a value, or its name."))];
    }
    const direction = inputById("slice-direction").value === "forward" ? "forward" : "backward";
    const data_only = inputById("data-only").checked;
    const asked = ask("slice", { question, direction, data_only }, signal);
    const slice = await asked.finally(() => signal.aborted || fill(size));
    show(slice.lines);
    fill(size, `Shaded: ${count(slice.lines.length, "line")} that`);
    const row = (/** @type {SliceLine} */ { step, executions, doubt }) =>
      rowTo(step, doubt ? badge(doubt) : span("faint kind", executions > 1 && `${executions}×`));
    return [...slice.lines.map(row), ...notes(slice.notes)];
  });
  markCurrent(pane);
}
