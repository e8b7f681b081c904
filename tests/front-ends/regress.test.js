// Drives the page of two runs in Chromium.

import assert from "node:assert/strict";
import { test } from "node:test";
import { launchChromium, newPage, serve } from "./browser.js";
import { recordedVersions } from "./project.js";

test("the chain leads from a missing line to the failure, in both runs at once", async (t) => {
  const { passing, failing } = recordedVersions("MissingPut");
  const [browser, server] = await Promise.all([
    launchChromium(),
    serve(failing, "--passing", passing),
  ]);
  t.after(() => server.stop() && browser.close());
  const [page, errors] = [await newPage(browser), []];
  page.on("pageerror", (error) => errors.push(error));
  const sees = (selector, hasText, on = page) =>
    on.locator(selector, { hasText }).first().waitFor();
  await page.goto(server.address);
  await sees("#passing .line.current.edited", "// cause");
  await sees("#failing.only-near .line.current", "aliases.put(name, name)");
  await sees("#causes", "missing after MissingPut.java:7");

  await page.locator("#chain button", { hasText: 'names.aliases.get("v")' }).click();
  await sees("#passing .chip.differs", '= "verbose"');
  await sees("#failing .chip.differs", "= null");
  await page.keyboard.press("ArrowDown");
  await sees("#passing .line.current", "assert");
  await sees("#failing .step-values", "throws AssertionError");
  await page.goBack();
  await sees("#passing .line.current", "// cause");

  const [own] = await Promise.all([
    page.waitForEvent("popup"),
    page.locator("#passing-heading a").click(),
  ]);
  await sees(".line.current", "// cause", own);
  await sees("#variables", "alias", own);
  assert.deepEqual(errors, []);
});
