// Drives the page in Chromium.

import assert from "node:assert/strict";
import { readFileSync, renameSync } from "node:fs";
import { join } from "node:path";
import { after, before, test } from "node:test";
import { pathToFileURL } from "node:url";
import { launchChromium, newPage, serve } from "./browser.js";
import { recorded, withoutModel } from "./project.js";

const HOSTILE = "</span><img src=x onerror=alert(1)><script>alert(2)</script>";
const orders = recorded("Orders");
let browser, server;

before(
  async () => ([browser, server] = await Promise.all([launchChromium(), serve(orders.trace)])),
);
after(() => {
  server?.stop();
  return browser?.close();
});

/** Fails the test on an error of the page, a dialog, or a request to anywhere else. */
async function open(t, address = server.address, options = {}) {
  const page = await newPage(browser, { viewport: { width: 1280, height: 800 }, ...options });
  const [mishaps, home] = [[], address.split("#")[0]];
  page.on("pageerror", (error) => mishaps.push(error));
  page.on("console", (message) => message.type() === "error" && mishaps.push(message.text()));
  page.on("dialog", (dialog) => mishaps.push(dialog.message()) && dialog.dismiss());
  page.on("request", (request) => request.url().startsWith(home) || mishaps.push(request.url()));
  t.after(async () => {
    await page.close();
    assert.deepEqual(mishaps, []);
  });
  await page.goto(address);
  return page;
}

const sees = (page, selector, hasText) => page.locator(selector, { hasText }).first().waitFor();
const isAt = (page, label) => sees(page, ".line.current", `// [${label}]`);
const variable = (page, name) =>
  page.locator("#variables .row").filter({ has: page.getByRole("button", { name, exact: true }) });
const unfold = (page, name) =>
  page.getByRole("button", { name: `Open ${name}`, exact: true }).click();
const tab = (page, name) => page.getByRole("tab", { name }).click();

async function search(page, text) {
  await page.keyboard.press("/");
  await page.getByRole("searchbox").fill(text);
  await page.keyboard.press("Enter");
}

async function openAt(t, location) {
  const { step } = JSON.parse(orders.run("show", "run.recov", location, "--json").stdout);
  const page = await open(t, `${server.address}#step=${step.id}`);
  await sees(page, "#position", `@${step.id}`);
  return page;
}

test("clicks lead from the failure to its cause on another thread, and Back returns", async (t) => {
  const page = await open(t);
  await isAt(page, "crash");
  await sees(page, ".step-values", "throws ArithmeticException");
  await page.locator(".chip", { hasText: "left = 0" }).click();
  await isAt(page, "left");
  await page.locator(".chip.replayed", { hasText: "stock.get(name) = 0" }).click();
  await isAt(page, "bug");
  await sees(page, "#why", "inside stock.put(name, counted)");
  await sees(page, ".lane.own", "<b>auditor</b>");
  await page.locator(".chip", { hasText: "counted = 0" }).click();
  await isAt(page, "count");

  const shared = await open(t, page.url());
  await isAt(shared, "count");
  await sees(shared, ".question", "Why is counted = 0");
  for (const label of ["bug", "left", "crash"]) {
    await page.goBack();
    await isAt(page, label);
  }
});

test("the failure's slice is shaded and drawn, with evidence on each edge", async (t) => {
  const page = await open(t);
  await sees(page, ".line.sliced", "// [bug]");
  const shaded = await page.locator(".line.sliced .line-number").allTextContents();
  const { lines } = JSON.parse(
    orders.run("slice", "run.recov", "failure", "--json", ...withoutModel).stdout,
  );
  assert.deepEqual(
    shaded.map((line) => `Orders.java:${line}`),
    lines,
  );
  // The graph comes in a reply of its own.
  await page.locator(".graph").waitFor();
  const edges = await page
    .locator(".graph .edge")
    .evaluateAll((all) => all.map((edge) => edge.classList[1]));
  assert.deepEqual(new Set(edges), new Set(["recorded", "replayed"]));
  await page.locator(".link", { hasText: /^replayed.*stock.get\(name\) = 0/ }).click();
  await isAt(page, "bug");
  await sees(page, ".question", "throw ArithmeticException");
});

test("a forward slice lists what a value affects", async (t) => {
  const page = await openAt(t, orders.at("bug"));
  await variable(page, "counted").locator(".name").click();
  await page.getByRole("combobox").selectOption("forward");
  await tab(page, "Slice");
  await sees(page, "#slice .row", "// [left]");
  assert.equal(await page.locator("#slice .row", { hasText: "// [deliver]" }).count(), 0);
});

test("keys step over, into and out of calls, in both directions", async (t) => {
  const page = await openAt(t, orders.at("jam"));
  const moves = [
    ["ArrowRight", "left"],
    ["ArrowDown", "served"],
    ["Shift+ArrowDown", "tea"],
    ["ArrowLeft", "crash"],
    ["ArrowUp", "served"],
    ["Shift+ArrowUp", "jam"],
    ["ArrowDown", "tea"],
    ["ArrowUp", "jam"],
    ["Home", "start"],
    ["f", "crash"],
  ];
  for (const [key, label] of moves) {
    await page.keyboard.press(key);
    await isAt(page, label);
  }
  await page.keyboard.press("[");
  await sees(page, ".step-values", "returns 2");
  await sees(page, "#position", "#1 of 2");
});

test("a caller's library objects open as entries, characters and fields", async (t) => {
  const page = await open(t);
  await page.locator("#stack .row", { hasText: "Orders.main" }).click();
  await isAt(page, "tea");
  await unfold(page, "orders");
  await unfold(page, "stock");
  assert.equal(await variable(page, '"jam"').locator(".value").textContent(), "12");
  await unfold(page, "fields");
  assert.equal(await variable(page, "size").locator(".value").textContent(), "3");
  await unfold(page, "remarks");
  await page
    .getByRole("button", { name: /^Open Orders.Item#\d+ \{name="tea", cents=40\}/ })
    .click();
  await variable(page, "[1]").locator(".value", { hasText: "'o'" }).click();
  await isAt(page, "remark");
  await sees(page, "#why .remark", "replayed");
});

test("a long list comes in pages, and an element's history looks through its growth", async (t) => {
  const page = await open(t);
  await isAt(page, "crash");
  await page.getByRole("textbox").fill("queue");
  await page.keyboard.press("Enter");
  await unfold(page, "queue");
  await page.getByRole("button", { name: "51 more" }).click();
  assert.equal(await variable(page, "[150]").locator(".value").textContent(), "1149");
  await variable(page, "[0]").hover();
  await variable(page, "[0]").getByRole("button", { name: "history" }).click();
  await sees(page, "#history", "2 writes to queue.get(0)");
  assert.deepEqual(await page.locator("#history .value").allTextContents(), ["7", "8"]);
  await page.locator("#history .row").first().click();
  await isAt(page, "first");
  await sees(page, "#variables", "no variable `queue` is in scope");
});

test("the call tree folds loops, and opens as far as the current step", async (t) => {
  const page = await openAt(t, `${orders.at("deliver")}#2`);
  await tab(page, "Calls");
  await sees(page, "#calls [aria-current]", 'Orders.deliver("jam", 12)');
  await sees(page, "#calls .row", `loop at line ${orders.line("loop")}3 rounds`);
  await sees(page, "#calls .row", 'Orders.share("tea", 24)throws ArithmeticException');
  await unfold(page, `loop at line ${orders.line("tickets")}`);
  await page.locator("#calls .row", { hasText: "round 42ticket = 41" }).getByRole("link").click();
  await isAt(page, "tickets");
  await sees(page, "#position", "#83 of 301");
});

test("search finds values, methods and locations, and the timeline goes to a thread", async (t) => {
  const page = await open(t);
  await isAt(page, "crash");
  for (const [text, hit, label] of [
    ["1042", "passes 1042 to add", "grow"],
    ["AUDIT", "Orders.audit, 1 call", "count"],
    [orders.at("second"), "location", "second"],
  ]) {
    await search(page, text);
    await page.locator("#search .row", { hasText: hit }).click();
    await isAt(page, label);
  }
  await page.locator(".lane", { hasText: "auditor" }).locator(".track").click();
  await sees(page, "#file-name", "<b>auditor</b>");
  await page.getByRole("button", { name: "Zoom in" }).click();
  await page.locator("#range", { hasNotText: "@1 to" }).waitFor();
});

test("the program's text is shown as text, in both themes and within 1280 pixels", async (t) => {
  const page = await openAt(t, orders.at("tea"));
  assert.equal(await variable(page, "hostile").locator(".value").textContent(), `"${HOSTILE}"`);
  await sees(page, ".line .string", HOSTILE);
  assert.equal(await page.locator("img, body script").count(), 0);
  const ground = () =>
    page
      .locator("body")
      .evaluate((body) => body.ownerDocument.defaultView.getComputedStyle(body).backgroundColor);
  assert.equal(await ground(), "rgb(255, 255, 255)");
  await page.emulateMedia({ colorScheme: "dark" });
  assert.equal(await ground(), "rgb(15, 19, 25)");
  assert.equal(await page.locator("body").evaluate((body) => body.scrollWidth), 1280);
});

test("the command line chooses the first question", async (t) => {
  const own = await serve(orders.trace, orders.at("crash"), 'stock.get("jam")');
  t.after(own.stop);
  await sees(await open(t, own.address), "#why", `replayed defined at ${orders.at("deliver")}`);
});

test("an export shows the failure and its slice with no script and no server", async (t) => {
  assert.equal(
    orders.run("view", "run.recov", "--export", "out/failure.html", ...withoutModel).status,
    0,
  );
  const file = join(orders.folder, "out/failure.html");
  const page = await open(t, pathToFileURL(file).href, { javaScriptEnabled: false });
  await sees(page, "h1", `Why did ${orders.at("crash")} throw ArithmeticException?`);
  await page.locator(".link", { hasText: /replayed\s*stock.get\(name\) = 0/ }).click();
  await sees(page, ".line.sliced:target", "// [bug]");
  await page.locator("summary", { hasText: /^this =/ }).click();
  await page.locator("summary", { hasText: /^stock =/ }).click();
  await sees(page, "div.variable", `"${HOSTILE}" = 12`);
  assert.doesNotMatch(readFileSync(file, "utf8"), /<script|<img|<b>auditor|import java/);
});

test("without the source, the steps are still there, and the page says what to do", async (t) => {
  const moved = recorded("Cart");
  renameSync(moved.source, `${moved.source}.old`);
  const own = await serve(moved.trace);
  t.after(own.stop);
  const page = await open(t, own.address);
  await sees(page, "#source", "--source DIR");
  await sees(page, ".line.current", "17");
  await sees(page, ".chip", "prices.size() = 2");
});
