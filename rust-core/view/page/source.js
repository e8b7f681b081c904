// The source pane of one run, with the slice shaded.

import { jump } from "./address.js";
import { byId, fill, span } from "./dom.js";
import { Listing } from "./listing.js";
import { goToDefinition } from "./why.js";

/** @import { Moment, Place, SliceLine } from "./types.js" */

const listing = new Listing(byId("source"), (step) => jump({ step }), goToDefinition);

/**
 * @param {Moment} moment
 * @param {Place} shown the step, or one that waits for it
 */
export function showSource(moment, shown) {
  const thread = shown.thread && span("faint", `on thread "${shown.thread}"`);
  fill(byId("file-name"), shown.file, span("faint", shown.method), thread);
  return listing.show(moment, shown);
}

/** @param {SliceLine[]} lines */
export function shade(lines) {
  listing.shade(
    lines.map(({ step: { file, line }, doubt }) => ({
      file,
      line,
      shade: doubt ? "doubtful" : "sliced",
    })),
  );
}
