// Keeps every pane in step with the address.

import { here, markCurrent, shift } from "./address.js";
import { ask } from "./api.js";
import { showCalls } from "./calls.js";
import { byId } from "./dom.js";
import { showFiles } from "./files.js";
import { showHistory } from "./history.js";
import { say, setUpPanes, whenOpen } from "./panes.js";
import { setUpSearch } from "./search.js";
import { setUpSlice, showSlice } from "./slice.js";
import { showSource } from "./source.js";
import { showStack } from "./stack.js";
import { setUpStepping, showPosition } from "./stepping.js";
import { setUpTimeline, showTimeline } from "./timeline.js";
import { setUpWatches, showVariables } from "./variables.js";
import { showWhy } from "./why.js";

/** @import { Outline } from "./types.js" */

let latest = new AbortController();
let shownQuestion = "";

/** @param {Outline} outline */
async function refresh(outline) {
  const { step, frame, question } = here();
  if (step === 0) {
    shift(
      outline.failure
        ? { step: outline.failure.id, question: { location: "failure" } }
        : { step: 1 },
    );
    return;
  }
  latest.abort();
  latest = new AbortController();
  const moment = await ask("moment", { location: `@${step}` }, latest.signal);
  const shown = moment.stack.find((waiting) => waiting.id === frame) ?? moment.step;
  document.title = `${moment.step.at} @${step} · Recov`;
  say(...outline.notes, ...moment.notes);
  showPosition(outline, moment);
  showStack(moment, shown);
  whenOpen("calls", () => showCalls(moment));
  ["why", "slice", "history", "search"].forEach((pane) => markCurrent(byId(pane)));
  await Promise.all([showSource(moment, shown), showVariables(), showTimeline(outline, moment)]);

  // Last, since the server does one thing at a time and these may take long.
  const asked = JSON.stringify(question ?? null);
  if (asked !== shownQuestion && asked === JSON.stringify(here().question ?? null)) {
    shownQuestion = asked;
    whenOpen("history", () => showHistory(question));
    await Promise.all([showWhy(outline, question), showSlice(outline)]);
  }
}

setUpPanes();
const outline = await ask("outline", {});
setUpStepping(outline);
setUpTimeline(outline);
setUpSlice(outline);
setUpWatches();
setUpSearch();
showFiles(outline, []);
addEventListener("hashchange", () => void refresh(outline));
void refresh(outline);
