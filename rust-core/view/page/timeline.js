// A lane for each thread. The height of a column is the depth of the stack.

import { jump } from "./address.js";
import { ask } from "./api.js";
import { byId, count, element, fill, shape, span, titled } from "./dom.js";

/** @import { Lane, Moment, Outline } from "./types.js" */

const COLUMNS = 400;
const FEWEST_STEPS = 20;

/** The steps that are in view. */
let [from, to] = [1, 1];
/** @type {Moment | undefined} */
let current;
let drawn = "";

/** @param {Outline} outline */
export function setUpTimeline(outline) {
  to = outline.steps;
  const zoom = (/** @type {number} */ factor, around = current?.step.id ?? from) => {
    const length = Math.min(
      outline.steps,
      Math.max(FEWEST_STEPS, Math.round((to - from + 1) * factor)),
    );
    look(outline, around - ((around - from) * length) / (to - from + 1), length);
    void draw(outline);
  };
  byId("zoom-in").onclick = () => zoom(1 / 4);
  byId("zoom-out").onclick = () => zoom(4);
  byId("lanes").addEventListener("wheel", (event) => {
    const track = event.target instanceof Element && event.target.closest(".track");
    if (track && event.deltaY !== 0) {
      event.preventDefault();
      zoom(event.deltaY > 0 ? 1.4 : 1 / 1.4, from + shareOf(track, event) * (to - from));
    }
  });
}

/**
 * @param {Outline} outline
 * @param {Moment} moment
 */
export function showTimeline(outline, moment) {
  current = moment;
  if (moment.step.id < from || moment.step.id > to) {
    look(outline, moment.step.id - (to - from) / 2, to - from + 1);
  }
  return draw(outline);
}

/**
 * @param {Outline} outline
 * @param {number} start
 * @param {number} length
 */
function look(outline, start, length) {
  from = Math.max(1, Math.min(Math.round(start), outline.steps - length + 1));
  to = from + length - 1;
}

/** @param {Outline} outline */
async function draw(outline) {
  const wanted = () => ({ from, to, columns: COLUMNS, thread: current?.thread ?? 1 });
  const key = JSON.stringify(wanted());
  if (key !== drawn) {
    const { lanes, omitted } = await ask("activity", wanted());
    if (key !== JSON.stringify(wanted())) {
      return;
    }
    drawn = key;
    const deepest = Math.max(
      1,
      ...lanes.flatMap((lane) => lane.columns.map((column) => column?.[1] ?? 0)),
    );
    fill(
      byId("lanes"),
      ...lanes.map((one) => lane(one, deepest)),
      omitted > 0 && span("faint", `and ${count(omitted, "less busy thread")}`),
    );
    byId("range").textContent = `@${from} to @${to}`;
  }
  byId("lanes")
    .querySelectorAll(".mark")
    .forEach((mark) => mark.remove());
  const failure = outline.failure;
  const lanes = [...byId("lanes").children];
  mark(
    lanes.find((one) => !failure?.thread || one.firstChild?.textContent === failure.thread),
    failure?.id,
    "mark error",
  );
  mark(
    lanes.find((one) => one.classList.contains("own")),
    current?.step.id,
    "mark",
  );
}

/**
 * @param {Lane} lane
 * @param {number} deepest
 */
function lane({ thread, name, columns }, deepest) {
  const bar = (/** @type {Lane["columns"][number]} */ column, /** @type {number} */ x) =>
    column ? `M${x} 0h1V${Math.max(column[1] + 1, deepest / 8)}h-1z` : "";
  const picture = { viewBox: `0 0 ${columns.length} ${deepest + 1}`, preserveAspectRatio: "none" };
  const track = element(
    "div",
    "track",
    shape("svg", picture, shape("path", { d: columns.map(bar).join("") })),
  );
  track.onclick = (event) => {
    const clicked = shareOf(track, event) * columns.length - 0.5;
    const near = columns.flatMap((column, x) =>
      column ? [{ step: column[0], gap: Math.abs(x - clicked) }] : [],
    );
    const [nearest] = near.sort((a, b) => a.gap - b.gap);
    if (nearest) {
      jump({ step: nearest.step });
    }
  };
  return element(
    "div",
    thread === current?.thread ? "lane own" : "lane",
    titled(name, span("", name)),
    track,
  );
}

/**
 * @param {Element | undefined} lane
 * @param {number | undefined} step
 * @param {string} classes
 */
function mark(lane, step, classes) {
  if (step && from <= step && step <= to) {
    const made = element("div", classes);
    made.style.left = `calc((100% - 4px) * ${(step - from + 0.5) / (to - from + 1)} + 2px)`;
    lane?.querySelector(".track")?.append(made);
  }
}

/**
 * @param {Element} track
 * @param {MouseEvent} event
 */
function shareOf(track, event) {
  const { left, width } = track.getBoundingClientRect();
  return (event.x - left) / width;
}
