// Starts `recov view`, and real Chromium to look at it.

import { spawn } from "node:child_process";
import { once } from "node:events";
import { existsSync } from "node:fs";
import { delimiter, join } from "node:path";
import { createInterface } from "node:readline";
import { chromium } from "playwright-core";
import { hangLimit, recov, withoutModel } from "./project.js";

export function launchChromium() {
  const names = ["chromium", "chromium-browser", "google-chrome"];
  const places = process.env.PATH.split(delimiter).flatMap((folder) =>
    names.map((name) => join(folder, name)),
  );
  const executablePath = process.env.RECOV_TEST_CHROMIUM ?? places.find(existsSync);
  if (!executablePath) {
    throw new Error("install Chromium, or name it in RECOV_TEST_CHROMIUM");
  }
  // So that the browser itself looks up no host.
  const args = [
    "--disable-gpu",
    "--disable-quic",
    "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
  ];
  return chromium.launch({ executablePath, args, timeout: hangLimit });
}

/** Opens a page that waits as long as it must. So does any pop-up that it opens. */
export async function newPage(browser, options = {}) {
  const page = await browser.newPage(options);
  page.context().setDefaultTimeout(hangLimit);
  return page;
}

export async function serve(trace, ...given) {
  const server = spawn(recov, ["view", trace, ...given, "--no-open", ...withoutModel], {
    stdio: ["ignore", "pipe", "inherit"],
  });
  const output = createInterface(server.stdout);
  const [line] = await Promise.race([once(output, "line"), once(output, "close")]);
  if (!line) {
    throw new Error("recov view did not start");
  }
  return { address: line.match(/http\S+/)[0], stop: () => server.kill() };
}
