// Variables and watches, opened a level at a time. What is open stays open from step to step.

import { here, jump } from "./address.js";
import { ask, load, messageOf } from "./api.js";
import { button, byId, element, inputById, remark, span, titled } from "./dom.js";
import { openPane } from "./panes.js";
import { goToDefinition } from "./why.js";

/** @import { Aspect, Member, Question } from "./types.js" */

/** @type {Set<string>} */
const opened = new Set();
/** @type {Set<string>} */
const watches = new Set();
/** Each value as it was shown at this step, and at the one before. */
let [shown, before] = [new Map(), new Map()];

export function setUpWatches() {
  const field = inputById("watch-text");
  byId("watch-form").onsubmit = (event) => {
    event.preventDefault();
    if (field.value.trim()) {
      watches.add(field.value.trim());
      field.value = "";
      void showVariables();
    }
  };
}

export function showVariables() {
  const { step, frame } = here();
  const at = { location: `@${step}`, scope: frame };
  [before, shown] = [shown, new Map()];
  return load(byId("variables"), async (signal) => {
    const watched = [...watches].map((variable) => watch({ ...at, variable }, signal));
    const own = await ask("variables", { question: at }, signal);
    const all = await Promise.all([...watched, ...own.map((member) => branch(at, member))]);
    return all.length > 0 ? all : [remark(span("faint", "None is in scope."))];
  });
}

/**
 * @param {Question & {variable: string}} question
 * @param {AbortSignal} signal
 */
async function watch(question, signal) {
  const made = await ask("evaluate", { question }, signal).then(
    (member) => branch(question, member),
    (error) => {
      const why = titled(messageOf(error), span("faint rest", messageOf(error)));
      return element(
        "div",
        "branch",
        element("div", "row", span("twist"), span("name", question.variable), why),
      );
    },
  );
  const remove = () => watches.delete(question.variable) && made.remove();
  made.firstElementChild?.append(titled("Stop watching", button("faint", remove, "✕")));
  return made;
}

/**
 * @param {Question} at
 * @param {Member} member
 */
function branch(at, member) {
  const question = { ...at, variable: member.variable, route: member.route };
  const key = `${member.variable} ${member.route}`;
  const hasChanged = before.has(key) && before.get(key) !== member.value + member.preview;
  shown.set(key, member.value + member.preview);
  const askIn = (/** @type {string} */ pane) => () => {
    jump({ frame: at.scope, question });
    openPane(pane);
  };
  const value = button(
    `value shrinks ${hasChanged ? "changed" : ""}`,
    () => goToDefinition(question),
    member.value,
  );
  const parts = [
    titled(`Ask about ${member.expression}`, button("name", askIn("why"), member.name)),
    titled(`${member.value}\nGo to its definition`, value),
    ...(member.uncertain
      ? [titled("Unseen code may have changed it", span("badge possible", "guess"))]
      : []),
    titled(member.preview ?? "", span("faint rest", member.preview)),
    button("faint on-hover", askIn("history"), "history"),
  ];
  const fields = () => page(question, "fields", 0);
  if (member.contents === null) {
    return openable(key, parts, member.fields > 0 && fields);
  }
  const contents = async () => {
    const raw =
      member.fields > 0 ? [await openable(`${key} fields`, [span("faint", "fields")], fields)] : [];
    return [...(await page(question, "contents", 0)), ...raw];
  };
  return openable(key, parts, member.contents + member.fields > 0 && contents);
}

/**
 * @param {string} key
 * @param {HTMLElement[]} parts
 * @param {false | (() => Promise<HTMLElement[]>)} build
 */
async function openable(key, parts, build) {
  if (!build) {
    return element("div", "branch", element("div", "row", span("twist"), ...parts));
  }
  const children = element("div", "children");
  const draw = () => {
    twist.textContent = opened.has(key) ? "▾" : "▸";
    twist.ariaExpanded = String(opened.has(key));
    return load(children, async () => (opened.has(key) ? build() : []));
  };
  const twist = button("twist", () => (opened.delete(key) || opened.add(key)) && draw());
  twist.ariaLabel = `Open ${parts[0]?.textContent}`;
  await draw();
  return element("div", "branch", element("div", "row", twist, ...parts), children);
}

/**
 * @param {Question} question
 * @param {Aspect} aspect
 * @param {number} from
 * @returns {Promise<HTMLElement[]>}
 */
async function page(question, aspect, from) {
  const { members, total } = await ask("members", { question, aspect, from });
  const rows = await Promise.all(members.map((member) => branch(question, member)));
  const next = from + members.length;
  if (next >= total) {
    return rows;
  }
  const more = button(
    "more",
    async () => more.replaceWith(...(await page(question, aspect, next))),
    `${total - next} more`,
  );
  return [
    ...rows,
    members.length > 0 ? more : remark(span("note", "Replay cannot list the rest.")),
  ];
}
