// Asks the server.

import { fill, remark, span } from "./dom.js";

/** @import { Child } from "./dom.js" */
/** @import { Requests, Side } from "./types.js" */

/** @type {WeakMap<HTMLElement, AbortController>} */
const loading = new WeakMap();

/**
 * @template {keyof Requests} Name
 * @param {Name} name
 * @param {Requests[Name][0]} given
 * @param {AbortSignal} [signal]
 * @param {Side} [side] on the page of two runs, the one that is asked
 * @returns {Promise<Requests[Name][1]>}
 */
export async function ask(name, given, signal, side) {
  const body = JSON.stringify({ ask: name, ...given });
  const headers = { "Content-Type": "application/json" };
  const response = await fetch(side ? `${side}/ask` : "ask", {
    method: "POST",
    headers,
    body,
    signal,
  }).catch((cause) => {
    throw signal?.aborted ? cause : new Error("recov view has stopped; start it again", { cause });
  });
  if (!response.ok) {
    throw new Error(await response.text());
  }
  const { answer, refusal } = await response.json();
  if (refusal) {
    throw new Error(refusal);
  }
  return answer;
}

/** @param {unknown} error */
export function messageOf(error) {
  return error instanceof Error ? error.message : String(error);
}

/**
 * Fills a pane with what `build` gives, or with its error. A later call for the pane wins.
 * @param {HTMLElement} pane
 * @param {(signal: AbortSignal) => Promise<Child[]>} build
 * @returns {Promise<boolean>} whether this call won
 */
export async function load(pane, build) {
  const own = new AbortController();
  loading.get(pane)?.abort();
  loading.set(pane, own);
  pane.ariaBusy = "true";
  const children = await build(own.signal).catch((error) => [
    remark(span("error", messageOf(error))),
  ]);
  if (!own.signal.aborted) {
    fill(pane, ...children);
    pane.ariaBusy = "false";
  }
  return !own.signal.aborted;
}
