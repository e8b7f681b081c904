// Two runs side by side. The address names a step of one, and the other follows.

import { ask } from "./api.js";
import { placeOf, showCauses, showChain } from "./causes.js";
import { byId, element, fill, span } from "./dom.js";
import { Listing } from "./listing.js";
import { say, setUpPanes } from "./panes.js";

/** @import { Direction, Moment, Question, Side, Stride } from "./types.js" */

/** @type {Record<string, [Stride, Direction] | undefined>} */
const KEYS = {
  ArrowDown: ["over", "forward"],
  ArrowUp: ["over", "backward"],
  ArrowRight: ["into", "forward"],
  ArrowLeft: ["into", "backward"],
};

setUpPanes();
const regression = await ask("regression", {});
const listings = { passing: listingOf("passing"), failing: listingOf("failing") };
let latest = new AbortController();
let moving = Promise.resolve();

/** @param {Side} side */
function listingOf(side) {
  const goToDefinition = async (/** @type {Question} */ question) => {
    const { answer } = await ask("links", { question, most: 0 }, undefined, side);
    return answer?.defined ? go({ side, step: answer.defined.id }) : say(answer?.reason ?? "");
  };
  return new Listing(byId(side), (step) => go({ side, step }), goToDefinition, side);
}

/** A link of the chain, unless the address names a step. */
function here() {
  const fields = new URLSearchParams(location.hash.slice(1));
  const cause = Number(fields.get("cause"));
  const chain =
    regression.causes[cause]?.chain ??
    (regression.first_divergence ? [regression.first_divergence] : []);
  const link = fields.has("step") ? undefined : Number(fields.get("link"));
  const chosen = chain[link ?? -1];
  /** @type {Side} */
  const side = fields.get("side") === "passing" ? "passing" : "failing";
  return {
    cause,
    chain,
    link,
    ...(chosen
      ? placeOf(chosen)
      : { side, step: Number(fields.get("step")) || regression.step.id }),
  };
}

/**
 * @param {Record<string, string | number>} fields
 * @param {boolean} isSmall such a move leaves no entry in the browser's history
 */
function go(fields, isSmall = false) {
  const all = Object.entries({ cause: here().cause, ...fields }).map(([name, value]) => [
    name,
    String(value),
  ]);
  location[isSmall ? "replace" : "assign"](`#${new URLSearchParams(all)}`);
}

async function refresh() {
  const { cause, chain, link, side, step } = here();
  latest.abort();
  const { signal } = (latest = new AbortController());
  showCauses(regression, cause, (cause) => go({ cause }));
  showChain(chain, link, (link) => go({ link }));
  const other = side === "failing" ? "passing" : "failing";
  const linked = chain[link ?? -1]?.[other];
  const [near, isPartner] = linked
    ? [linked.step.id, true]
    : await ask("counterpart", { side, step }, signal);
  const [own, others] = await Promise.all([
    ask("moment", { location: `@${step}` }, signal, side),
    ask("moment", { location: `@${near}` }, signal, other),
  ]);
  say();
  await Promise.all([
    showRun(side, own, isPartner ? others : undefined, false),
    showRun(other, others, isPartner ? own : undefined, !isPartner),
  ]);
}

/**
 * @param {Side} side
 * @param {Moment} moment
 * @param {Moment | undefined} partner
 * @param {boolean} isOnlyNear
 */
function showRun(side, moment, partner, isOnlyNear) {
  const { step } = moment;
  const whole = Object.assign(element("a", "", "open this run"), {
    href: `${side}/#step=${step.id}`,
    target: "_blank",
  });
  const remark = isOnlyNear
    ? span("grow note", "has no such step; this is the last that both ran")
    : span("grow faint", step.method);
  fill(byId(`${side}-heading`), span("", side), `${step.at} @${step.id}`, remark, whole);
  byId(side).classList.toggle("only-near", isOnlyNear);
  return listings[side].show(moment, step, partner);
}

for (const side of /** @type {const} */ (["passing", "failing"])) {
  const edited = regression.causes.flatMap(({ file, hunk }) =>
    hunk
      .filter((line) => !line.passing || !line.failing)
      .map((line) => ({ file, line: line[side] ?? 0, shade: "edited" })),
  );
  listings[side].shade(edited);
}
document.title = byId("title").textContent =
  `Which change made ${regression.test ?? regression.step.at} fail?`;
addEventListener("keydown", (event) => {
  const [stride, direction] = KEYS[event.key] ?? [];
  if (stride && direction && !event.altKey && !event.metaKey) {
    event.preventDefault();
    const move = async () => {
      const { side, step: from } = here();
      go(
        {
          side,
          step: (await ask("move", { step: from, stride, direction }, undefined, side)) ?? from,
        },
        true,
      );
    };
    moving = moving.then(move, move);
  }
});
addEventListener("hashchange", () => void refresh());
void refresh();
