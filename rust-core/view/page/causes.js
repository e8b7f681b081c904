// The ranked causes of a regression, and the chain of the chosen one.

import { badge, button, byId, count, element, fill, notes, remark, span, titled } from "./dom.js";

/** @import { Cause, DiffLine, Difference, Regression, Side } from "./types.js" */

const STANDINGS = {
  origin: "",
  unlinked: "It makes a difference, but no chain leads from that to the failure.",
  carrier: "It only passes a difference on.",
};

/**
 * The failing run's step, if it has one there.
 * @param {Difference} link
 */
export function placeOf({ passing, failing }) {
  /** @type {Side} */
  const side = failing ? "failing" : "passing";
  return { side, step: (failing ?? passing)?.step.id ?? 1 };
}

/**
 * @param {Regression} regression
 * @param {number} chosen
 * @param {(cause: number) => unknown} choose
 */
export function showCauses({ causes, notes: caveats }, chosen, choose) {
  const entry = (/** @type {Cause} */ cause, /** @type {number} */ index) => {
    const row = button(
      "row",
      () => choose(index),
      `${index + 1}.`,
      span("shrinks", cause.at),
      badge(cause.evidence),
    );
    row.ariaCurrent = index === chosen ? "true" : null;
    const missing =
      cause.missing_after &&
      `Only the passing version has it. It is missing after ${cause.missing_after}.`;
    const words = [missing, STANDINGS[cause.standing]]
      .filter(Boolean)
      .map((text) => remark(span("faint", text)));
    return index === chosen ? [row, ...words, hunk(cause.hunk)] : [row];
  };
  const none =
    causes[0]?.standing !== "origin" &&
    remark(span("note", "No change was found to lead to the failure."));
  fill(byId("causes"), none, ...causes.flatMap(entry), ...notes(caveats));
}

/** @param {DiffLine[]} lines */
function hunk(lines) {
  const indent = Math.min(
    ...lines.filter(({ text }) => text.trim()).map(({ text }) => text.search(/\S/)),
  );
  const line = (/** @type {DiffLine} */ { passing, failing, text }) => {
    const [classes, sign] =
      passing && failing ? ["", " "] : failing ? ["failing edited", "+"] : ["passing edited", "-"];
    return element(
      "div",
      `line ${classes}`,
      span("line-number", String(failing ?? passing)),
      `${sign} ${text.slice(indent)}`,
    );
  };
  return element("div", "hunk listing", ...lines.map(line));
}

/**
 * @param {Difference[]} chain
 * @param {number | undefined} chosen
 * @param {(link: number) => unknown} choose
 */
export function showChain(chain, chosen, choose) {
  const cell = (/** @type {string} */ classes, /** @type {string} */ text) =>
    titled(text, span(classes, text));
  const entry = (
    /** @type {Difference} */ { what, passing, failing, evidence, omitted },
    /** @type {number} */ index,
  ) => {
    const step = (failing ?? passing)?.step;
    const values = [cell("passing", passing?.value ?? "–"), cell("failing", failing?.value ?? "–")];
    const row = button(
      "row",
      () => choose(index),
      cell("", what),
      ...values,
      badge(evidence),
      cell("faint", `${step?.at}  ${step?.code}`),
    );
    row.ariaCurrent = index === chosen ? "true" : null;
    return [row, omitted > 0 && remark(span("faint", `… ${count(omitted, "more link")}`))];
  };
  const heading = element("div", "row faint", span(""), span("", "passing"), span("", "failing"));
  fill(byId("chain"), element("div", "differences", heading, ...chain.flatMap(entry)));
}
