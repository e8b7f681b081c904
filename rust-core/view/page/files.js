// The files that ran, and how much of each is in the slice.

import { here, jump } from "./address.js";
import { ask } from "./api.js";
import { button, byId, count, fill, span, titled } from "./dom.js";

/** @import { Outline, SliceLine } from "./types.js" */

/**
 * @param {Outline} outline
 * @param {SliceLine[]} slice
 */
export function showFiles(outline, slice) {
  const rows = outline.files.map(([file, steps]) => {
    const sliced = slice.filter((line) => line.step.file === file).map((line) => line.step.id);
    const toFirstLine = async () => {
      const [line] = Object.keys((await ask("source", { file })).runs);
      return ask("line", { file, line: Number(line), step: here().step });
    };
    const go = async () =>
      jump({ step: sliced.length > 0 ? Math.max(...sliced) : await toFirstLine() });
    const share =
      sliced.length > 0
        ? span("value", `${sliced.length} in slice`)
        : span("faint", count(steps, "step"));
    return titled(file, button("row", go, span("rest", file.split("/").at(-1)), share));
  });
  fill(byId("files"), ...rows);
}
