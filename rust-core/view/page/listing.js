// A pane of source, with the current step's values under its line.

import { ask } from "./api.js";
import { button, count, element, fill, remark, reveal, span, titled } from "./dom.js";

/** @import { Moment, Place, Question, Side, Source } from "./types.js" */
/** @typedef {{whole: HTMLElement, lines: Map<number, HTMLElement>}} Text */
/** @typedef {{file: string, line: number, shade: string}} Shade */

/** Room for the step's values, in pixels. */
const MARGIN = 70;

export class Listing {
  /** @type {Map<string, Promise<Text>>} */
  #texts = new Map();
  #values = element("div", "step-values");
  /** @type {Shade[]} */
  #shades = [];
  /** @type {Place | undefined} */
  #wanted;
  /** @type {{file: string, text: Text} | undefined} */
  #open;

  /**
   * @param {HTMLElement} pane
   * @param {(step: number) => unknown} goTo
   * @param {(read: Question) => unknown} goToDefinition
   * @param {Side} [side]
   */
  constructor(pane, goTo, goToDefinition, side) {
    this.pane = pane;
    this.goTo = goTo;
    this.goToDefinition = goToDefinition;
    this.side = side;
  }

  /**
   * @param {Moment} moment
   * @param {Place} shown the step, or one that waits for it
   * @param {Moment} [partner] values that differ there are marked
   */
  async show(moment, shown, partner) {
    const { file } = (this.#wanted = shown);
    const asked =
      this.#texts.get(file) ??
      ask("source", { file }, undefined, this.side).then((source) => this.#textOf(file, source));
    this.#texts.set(file, asked);
    const text = await asked;
    if (this.#wanted !== shown) {
      return;
    }
    if (this.#open?.file !== file) {
      this.#open = { file, text };
      fill(this.pane, text.whole);
      this.shade(this.#shades);
    }
    text.whole.querySelector(".current")?.classList.remove("current");
    const line = text.lines.get(shown.line);
    line?.classList.add("current");
    fill(this.#values, ...(shown.id === moment.step.id ? this.#chips(moment, partner) : []));
    this.#values.hidden = !this.#values.firstChild;
    line?.after(this.#values);
    reveal(this.pane, line, MARGIN);
  }

  /** @param {Shade[]} shades */
  shade(shades) {
    this.#shades = shades;
    this.#open?.text.lines.forEach((line) => line.classList.remove("sliced", "doubtful", "edited"));
    for (const { line, shade } of shades.filter(({ file }) => file === this.#open?.file)) {
      this.#open?.text.lines.get(line)?.classList.add(shade);
    }
  }

  /**
   * Without the file, the lines that ran are still there to step through.
   * @param {string} file
   * @param {Source} source
   * @returns {Text}
   */
  #textOf(file, source) {
    const whole = element("div", "", source.problem && remark(span("note", source.problem)));
    const numbers = new Set([
      ...source.lines.map((_, index) => index + 1),
      ...Object.keys(source.runs).map(Number),
    ]);
    const lines = new Map();
    for (const line of [...numbers].sort((a, b) => a - b)) {
      const runs = source.runs[line];
      const go = async () =>
        this.goTo(
          await ask("line", { file, line, step: this.#wanted?.id ?? 1 }, undefined, this.side),
        );
      const number = runs
        ? titled(
            `Ran ${count(runs, "time")}; go to the next`,
            button("line-number", go, String(line)),
          )
        : span("line-number", String(line));
      number.tabIndex = -1;
      const pieces = (source.lines[line - 1] ?? []).map(([colour, text]) =>
        colour ? span(colour, text) : text,
      );
      lines.set(line, whole.appendChild(element("div", "line", number, span("", ...pieces))));
    }
    return { whole, lines };
  }

  /**
   * @param {Moment} moment
   * @param {Moment} [partner]
   */
  #chips({ step, reads, writes, outcome, message }, partner) {
    // Objects have other numbers in another run.
    const bare = (/** @type {string} */ value) => value.replace(/#\d+$/, "");
    const read = reads.map(({ name, value, preview, evidence, route }) => {
      const go = () => this.goToDefinition({ location: `@${step.id}`, route });
      const differs = partner?.reads.some(
        (other) => other.name === name && bare(other.value) !== bare(value),
      );
      const parts = [
        span("", name),
        " = ",
        span("value", value),
        preview && span("faint preview", ` ${preview}`),
      ];
      const chip = button(`chip ${evidence} ${differs ? "differs" : ""}`, go, ...parts);
      return titled(
        `${name} = ${value} ${preview ?? ""}\nGo to its definition (${evidence})`,
        chip,
      );
    });
    const written = writes.map(([name, value]) =>
      span("chip effect", span("", `sets ${name} = ${value}`)),
    );
    const end = message ? `${outcome}: ${message}` : outcome;
    const colour = outcome?.startsWith("throws") ? "error" : "";
    return [...read, ...written, end && titled(end, span(`chip effect ${colour}`, span("", end)))];
  }
}
