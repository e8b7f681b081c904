// Tabs, splitters, the theme and the line for messages.

import { messageOf } from "./api.js";
import { byId } from "./dom.js";

/** @type {Map<string, () => unknown>} */
const waiting = new Map();

/** @param {string} id */
export function openPane(id) {
  const tabs = document.querySelector(`[aria-controls="${id}"]`)?.parentElement;
  for (const tab of tabs?.querySelectorAll("[role=tab]") ?? []) {
    const pane = byId(tab.getAttribute("aria-controls") ?? "");
    pane.hidden = pane.id !== id;
    tab.ariaSelected = String(!pane.hidden);
  }
  const work = waiting.get(id);
  waiting.delete(id);
  work?.();
}

/**
 * Nothing is fetched for a pane until it is on the screen.
 * @param {string} id
 * @param {() => unknown} work
 */
export function whenOpen(id, work) {
  if (byId(id).hidden) {
    waiting.set(id, work);
  } else {
    work();
  }
}

/** @param {string[]} messages */
export function say(...messages) {
  byId("status").textContent = [...new Set(messages)].join("\n");
}

export function setUpPanes() {
  addEventListener("unhandledrejection", (event) => {
    event.preventDefault();
    if (event.reason?.name !== "AbortError") {
      say(messageOf(event.reason));
    }
  });
  for (const tab of document.querySelectorAll("[role=tab]")) {
    tab.addEventListener("click", () => openPane(tab.getAttribute("aria-controls") ?? ""));
  }
  for (const splitter of document.querySelectorAll("div")) {
    if (splitter.dataset.resizes) {
      dragToResize(splitter, byId(splitter.dataset.resizes));
    }
  }
  byId("theme").onclick = () => {
    const chosen = document.documentElement.dataset;
    const isDark = chosen.theme
      ? chosen.theme === "dark"
      : matchMedia("(prefers-color-scheme: dark)").matches;
    chosen.theme = isDark ? "light" : "dark";
  };
}

/**
 * @param {HTMLElement} splitter
 * @param {HTMLElement} panel
 */
function dragToResize(splitter, panel) {
  const smallest = 60;
  splitter.onpointerdown = (event) => {
    event.preventDefault();
    splitter.setPointerCapture(event.pointerId);
  };
  splitter.onpointermove = (event) => {
    if (!splitter.hasPointerCapture(event.pointerId)) {
      return;
    }
    const { left, top } = panel.getBoundingClientRect();
    if (splitter.classList.contains("upright")) {
      panel.style.width = `${Math.max(smallest, Math.min(event.x, innerWidth - smallest) - left)}px`;
    } else {
      panel.style.height = `${Math.max(smallest, Math.min(event.y, innerHeight - smallest) - top)}px`;
    }
  };
}
