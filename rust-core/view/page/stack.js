// The stack. Choosing a frame shows its line and its variables, at the same moment.

import { shift } from "./address.js";
import { button, byId, count, fill, remark, span, titled } from "./dom.js";

/** @import { Moment, Place } from "./types.js" */

/**
 * @param {Moment} moment
 * @param {Place} shown
 */
export function showStack({ step, stack, height }, shown) {
  const row = (/** @type {Place} */ frame) => {
    const choose = () => shift({ frame: frame.id === step.id ? undefined : frame.id });
    const made = button(
      "row",
      choose,
      span("shrinks", frame.method),
      span("faint", `:${frame.line}`),
    );
    made.ariaCurrent = frame.id === shown.id ? "true" : null;
    return titled(`${frame.method} at ${frame.at} @${frame.id}`, made);
  };
  const outer =
    height > stack.length &&
    remark(span("faint", `and ${count(height - stack.length, "outer frame")}`));
  fill(byId("stack"), ...stack.map(row), outer);
}
