// The answer to the question, and the near end of its slice as a graph.

import { jump, linkTo, markCurrent } from "./address.js";
import { ask, load } from "./api.js";
import { badge, button, byId, element, notes, remark, shape, span, titled } from "./dom.js";
import { openPane } from "./panes.js";

/** @import { Drawing, LinkRow, Links, Outline, Place, Question, Stroke, Verdict } from "./types.js" */

const FIRST_LINKS = 20;

/**
 * Stays where it is if no step is known; the answer then says why.
 * @param {Question} question
 */
export async function goToDefinition(question) {
  byId("why").ariaBusy = "true";
  const { answer } = await ask("links", { question, most: 0 }).finally(
    () => (byId("why").ariaBusy = "false"),
  );
  jump(
    answer?.defined ? { step: answer.defined.id, question } : { frame: question.scope, question },
  );
  openPane("why");
}

/**
 * @param {Outline} outline
 * @param {Question | undefined} question
 * @param {number} most
 */
export async function showWhy(outline, question, most = FIRST_LINKS) {
  const pane = byId("why");
  await load(pane, async (signal) => {
    if (!question) {
      return [
        remark(
          span("faint", "Click a value to go to the step that defined it. Press ? for the keys."),
        ),
      ];
    }
    const links = await ask("links", { question, most }, signal);
    return [
      element("h3", "question", ...title(outline, question, links)),
      ...(links.answer ? verdict(links.answer) : []),
      graph(links.drawing),
      links.is_cut && button("more", () => showWhy(outline, question, most * 2), "Further back"),
      ...notes(links.notes),
    ];
  });
  markCurrent(pane);
  if (most === FIRST_LINKS) {
    pane.scrollTop = 0;
  }
}

/**
 * @param {Outline} outline
 * @param {Question} question
 * @param {Links} links
 */
function title(outline, question, { answer, drawing }) {
  const at = drawing.rows[0]?.step?.at;
  if (answer) {
    const estimate = answer.is_estimate ? " (the model's estimate)" : "";
    return [
      "Why is ",
      element("code", "", `${answer.variable} = `, span("value", answer.value)),
      `${estimate} at ${at}?`,
    ];
  }
  if (question.location !== "failure") {
    return [`What did ${at} read?`];
  }
  return [
    outline.test ? `Why did ${outline.test} fail?` : `Why did ${at} throw ${outline.exception}?`,
  ];
}

/** @param {Verdict} answer */
function verdict({
  variable,
  evidence,
  defined,
  last_write: moved,
  call,
  path,
  reason,
  model,
  suspects,
}) {
  const place = (/** @type {Place} */ step) => linkTo("", step.id, step.at);
  const code = (/** @type {string} */ text) => element("code", "", text);
  return [
    remark(
      badge(evidence),
      defined && span("", " defined at ", place(defined)),
      call && span("", ", inside ", code(call)),
      moved && moved.id !== defined?.id && span("", "; a library moved it at ", place(moved)),
      path !== variable && path && span("faint", "; held in ", code(path)),
    ),
    (reason || model) && remark(model && span("note", `Judged by ${model}: `), reason),
    ...suspects.map((one) =>
      remark(
        span("note", "Suspect: "),
        place(one.step),
        " ",
        code(one.step.code),
        span("faint", ` ${one.reason}`),
      ),
    ),
  ];
}

/** @param {Drawing} drawing */
function graph({ width, height, rows, edges, nodes }) {
  const stroke = (/** @type {string} */ kind) => (/** @type {Stroke} */ one) =>
    shape("path", { class: `${kind} ${one.evidence ?? ""}`, d: one.path });
  const picture = shape(
    "svg",
    { width, height, "aria-hidden": "true" },
    ...edges.map(stroke("edge")),
    ...nodes.map(stroke("node")),
  );
  return element("div", "graph", picture, element("div", "links", ...rows.map(link)));
}

/** @param {LinkRow} row */
function link({ step, repeats, label, value, evidence, reason }) {
  const mark = evidence ? badge(evidence) : element("b", "");
  const what =
    value === null ? span("faint", label) : span("", span("", label), " = ", span("value", value));
  if (!step) {
    return titled(
      reason ?? "",
      element("div", "link", mark, what, span("faint reason", span("", reason))),
    );
  }
  const where = span("faint", span("", step.at), ` @${step.id}`);
  const code = span("", step.phase && span("phase", `in ${step.phase}`), span("", step.code));
  const words = [what.textContent, step.code, step.thread && `on thread "${step.thread}"`, reason];
  return titled(
    words.filter(Boolean).join("\n"),
    linkTo("link", step.id, mark, what, !repeats && where, !repeats && code),
  );
}
