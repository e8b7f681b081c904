// Times the page in Chromium on a short run and on a long one: `make measure-view`.

import { launchChromium, serve } from "./browser.js";
import { recorded } from "./project.js";

const SIZES = [10_000, 10_000_000];
const REPEATS = 5;

const tab = (name) => (page) => page.getByRole("tab", { name }).click();
const key = (name) => (page) => page.keyboard.press(name);
const click = (selector) => (page) => page.locator(selector).first().click();

/** What is done first, and then what is timed. */
const ACTIONS = {
  "Step back": [key("f"), key("ArrowLeft")],
  "Go to the middle of the timeline": [key("f"), click(".track")],
  "Go to a value's definition": [key("f"), click(".chip:has-text('sum =')")],
  "Open a list": [key("f"), click('[aria-label="Open keys"]'), click('[aria-label="Open keys"]')],
  "A variable's history": [
    click("#variables .name:text-is('sum')"),
    tab("History"),
    async (page) => (await key("f")(page), tab("Why")(page)),
  ],
  "Step with the call tree open": [
    async (page) => (await tab("Calls")(page), click(".track")(page)),
    key("ArrowDown"),
    tab("Stack"),
  ],
  "Search for an absent value": [
    (page) => page.getByRole("searchbox").fill("123456789"),
    key("Enter"),
    key("Escape"),
  ],
  "A whole slice": [
    key("f"),
    click("#data-only"),
    (page) => page.locator("#data-only").evaluate((box) => (box.checked = false)),
  ],
};

/** Gives a function that waits until the page has stopped asking, and says when that was. */
function watchRequests(page) {
  let [open, last] = [0, 0];
  const end = () => ([open, last] = [open - 1, performance.now()]);
  page
    .on("request", () => open++)
    .on("requestfinished", end)
    .on("requestfailed", end);
  return async () => {
    do {
      await page.waitForTimeout(300);
    } while (open > 0 || performance.now() - last < 300);
    return last;
  };
}

async function measure(browser, steps) {
  const [{ trace }, times] = [recorded("Rounds", String(steps)), {}];
  const started = performance.now();
  const server = await serve(trace);
  try {
    const page = await browser.newPage();
    const settled = watchRequests(page);
    await page.goto(server.address);
    times["Open the trace, once"] = (await settled()) - started;
    console.log(await page.locator("#position").innerText());
    for (const [name, [prepare, act, undo]] of Object.entries(ACTIONS)) {
      const samples = [];
      while (samples.length < REPEATS) {
        await prepare(page).then(settled);
        const start = performance.now();
        samples.push((await act(page).then(settled)) - start);
        await undo?.(page).then(settled);
      }
      times[name] = samples.sort((a, b) => a - b)[Math.floor(REPEATS / 2)];
    }
    await page.close();
  } finally {
    server.stop();
  }
  return times;
}

const browser = await launchChromium();
const [short, long] = [await measure(browser, SIZES[0]), await measure(browser, SIZES[1])];
await browser.close();
const row = (name) => [
  name,
  {
    "short, ms": Math.round(short[name]),
    "long, ms": Math.round(long[name]),
    ratio: Number((long[name] / short[name]).toFixed(1)),
  },
];
console.table(Object.fromEntries(Object.keys(short).map(row)));
