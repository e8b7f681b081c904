// The source, with the current step's values under its line and the slice shaded.

import { here, jump } from "./address.js";
import { ask } from "./api.js";
import { button, byId, count, element, fill, remark, reveal, span, titled } from "./dom.js";
import { goToDefinition } from "./why.js";

/** @import { Moment, Place, SliceLine, Source } from "./types.js" */
/** @typedef {{whole: HTMLElement, lines: Map<number, HTMLElement>}} Listing */

/** Room for the step's values, in pixels. */
const MARGIN = 70;

/** @type {Map<string, Promise<Listing>>} */
const listings = new Map();
const values = element("div", "step-values");
/** @type {SliceLine[]} */
let slice = [];
/** @type {Place | undefined} */
let wanted;
/** @type {{file: string, listing: Listing} | undefined} */
let open;

/**
 * @param {Moment} moment
 * @param {Place} shown the step, or one that waits for it
 */
export async function showSource(moment, shown) {
  const { file } = (wanted = shown);
  const asked =
    listings.get(file) ?? ask("source", { file }).then((source) => listingOf(file, source));
  listings.set(file, asked);
  const listing = await asked;
  if (wanted !== shown) {
    return;
  }
  if (open?.file !== file) {
    open = { file, listing };
    fill(byId("source"), listing.whole);
    shade(slice);
  }
  fill(
    byId("file-name"),
    file,
    span("faint", shown.method),
    shown.thread && span("faint", `on thread "${shown.thread}"`),
  );
  listing.whole.querySelector(".current")?.classList.remove("current");
  const line = listing.lines.get(shown.line);
  line?.classList.add("current");
  fill(values, ...(shown.id === moment.step.id ? chips(moment) : []));
  values.hidden = !values.firstChild;
  line?.after(values);
  reveal(byId("source"), line, MARGIN);
}

/** @param {SliceLine[]} lines */
export function shade(lines) {
  slice = lines;
  open?.listing.lines.forEach((line) => line.classList.remove("sliced", "doubtful"));
  for (const { step, doubt } of lines.filter((line) => line.step.file === open?.file)) {
    open?.listing.lines.get(step.line)?.classList.add(doubt ? "doubtful" : "sliced");
  }
}

/**
 * Without the file, the lines that ran are still there to step through.
 * @param {string} file
 * @param {Source} source
 * @returns {Listing}
 */
function listingOf(file, source) {
  const whole = element("div", "", source.problem && remark(span("note", source.problem)));
  const numbers = new Set([
    ...source.lines.map((_, index) => index + 1),
    ...Object.keys(source.runs).map(Number),
  ]);
  const lines = new Map();
  for (const line of [...numbers].sort((a, b) => a - b)) {
    const runs = source.runs[line];
    const go = async () => jump({ step: await ask("line", { file, line, step: here().step }) });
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

/** @param {Moment} moment */
function chips({ step, reads, writes, outcome, message }) {
  const read = reads.map(({ name, value, preview, evidence, route }) => {
    const go = () => goToDefinition({ location: `@${step.id}`, route });
    const contents = preview && span("faint preview", ` ${preview}`);
    const chip = button(
      `chip ${evidence}`,
      go,
      span("", name),
      " = ",
      span("value", value),
      contents,
    );
    return titled(`${name} = ${value} ${preview ?? ""}\nGo to its definition (${evidence})`, chip);
  });
  const written = writes.map(([name, value]) =>
    span("chip effect", span("", `sets ${name} = ${value}`)),
  );
  const end = message ? `${outcome}: ${message}` : outcome;
  const colour = outcome?.startsWith("throws") ? "error" : "";
  return [...read, ...written, end && titled(end, span(`chip effect ${colour}`, span("", end)))];
}
