// The toolbar and the keys.

import { here, jump, shift } from "./address.js";
import { ask } from "./api.js";
import { button, byId, element, fill, span, titled } from "./dom.js";
import { openPane, say } from "./panes.js";

/** @import { Direction, Moment, Outline, Stride } from "./types.js" */
/** @typedef {{key: string, sign: string, words: string, action: () => unknown, label?: string}} Command */

/** Moves wait for one another, since each starts where the last one ended. */
let moving = Promise.resolve();
let pending = 0;

/**
 * @param {Stride} stride
 * @param {Direction} direction
 */
function move(stride, direction) {
  const go = async () => {
    const step = await ask("move", { step: here().step, stride, direction });
    if (step === null) {
      const which = direction === "forward" ? "last" : "first";
      say(
        stride === "line"
          ? `This is the line's ${which} execution.`
          : `There is no step to go to that way.`,
      );
    } else {
      shift({ step });
    }
  };
  pending++;
  moving = moving.then(go, go).finally(() => pending--);
}

/**
 * @param {Outline} outline
 * @returns {Command[]} those with a label are in the toolbar
 */
function commands(outline) {
  const toFailure = () =>
    outline.failure && jump({ step: outline.failure.id, question: { location: "failure" } });
  const askAboutStep = () => {
    openPane("why");
    jump({ question: { location: `@${here().step}` } });
  };
  return [
    {
      key: "Shift+ArrowUp",
      sign: "Shift ↑",
      label: "⇡ Caller",
      words: "Back to the call",
      action: () => move("out", "backward"),
    },
    {
      key: "ArrowLeft",
      sign: "←",
      label: "← Back in",
      words: "Back, into calls",
      action: () => move("into", "backward"),
    },
    {
      key: "ArrowUp",
      sign: "↑",
      label: "↑ Back",
      words: "Back, over calls",
      action: () => move("over", "backward"),
    },
    {
      key: "ArrowDown",
      sign: "↓",
      label: "↓ Over",
      words: "Forward, over calls",
      action: () => move("over", "forward"),
    },
    {
      key: "ArrowRight",
      sign: "→",
      label: "→ In",
      words: "Forward, into calls",
      action: () => move("into", "forward"),
    },
    {
      key: "Shift+ArrowDown",
      sign: "Shift ↓",
      label: "⇣ Out",
      words: "Forward, out of this call",
      action: () => move("out", "forward"),
    },
    {
      key: "[",
      sign: "[",
      words: "The line's previous execution",
      action: () => move("line", "backward"),
    },
    {
      key: "]",
      sign: "]",
      words: "The line's next execution",
      action: () => move("line", "forward"),
    },
    { key: "Home", sign: "Home", words: "The first step", action: () => jump({ step: 1 }) },
    {
      key: "End",
      sign: "End",
      words: "The last step",
      action: () => jump({ step: outline.steps }),
    },
    { key: "f", sign: "f", words: "The failure", action: toFailure },
    { key: "w", sign: "w", words: "Ask why about all that this step read", action: askAboutStep },
    { key: "/", sign: "/", words: "Search", action: () => byId("search-text").focus() },
    {
      key: "?",
      sign: "?",
      words: "This list",
      action: () => /** @type {HTMLDialogElement} */ (byId("keys")).showModal(),
    },
  ];
}

/** @param {Outline} outline */
export function setUpStepping(outline) {
  const all = commands(outline);
  const run = (/** @type {string} */ key) => all.find((command) => command.key === key)?.action;
  const buttons = all
    .filter((one) => one.label)
    .map((one) => titled(`${one.words} (${one.sign})`, button("", one.action, one.label)));
  fill(byId("stepping"), ...buttons);
  const row = (/** @type {Command} */ one) =>
    element(
      "tr",
      "",
      element("td", "", element("kbd", "", one.sign)),
      element("td", "", one.words),
    );
  fill(byId("key-list"), ...all.map(row));
  byId("help").onclick = () => run("?")?.();
  Object.assign(byId("failure"), {
    hidden: !outline.failure,
    textContent: `✕ ${outline.test ?? outline.exception ?? "failure"}`,
    title: "Go to the failure (f)",
    onclick: run("f"),
  });
  addEventListener("keydown", (event) => {
    const field =
      event.target instanceof HTMLElement &&
      event.target.closest("input:not([type=checkbox]), select, dialog");
    if (field instanceof HTMLElement && event.key === "Escape") {
      field.blur();
    }
    const action = run(
      event.shiftKey && event.key.startsWith("Arrow") ? `Shift+${event.key}` : event.key,
    );
    // Some keyboards need AltGr for a bracket, and report it as Ctrl with Alt.
    const isShortcut =
      (event.ctrlKey || event.altKey || event.metaKey) && !event.getModifierState("AltGraph");
    if (action && !field && !isShortcut) {
      event.preventDefault();
      if (!event.repeat || pending === 0) {
        action();
      }
    }
  });
}

/**
 * @param {Outline} outline
 * @param {Moment} moment
 */
export function showPosition(outline, { step, execution: [number, executions] }) {
  const line = [
    titled(
      "The line's previous execution ([)",
      button("", () => move("line", "backward"), "‹"),
    ),
    titled(
      "Which execution of the line this is",
      span("faint", `#${number} of ${executions.toLocaleString("en")}`),
    ),
    titled(
      "The line's next execution (])",
      button("", () => move("line", "forward"), "›"),
    ),
  ];
  const all = span("faint", `of ${outline.steps.toLocaleString("en")}`);
  fill(byId("position"), element("b", "", `@${step.id}`), all, ...(executions > 1 ? line : []));
}
