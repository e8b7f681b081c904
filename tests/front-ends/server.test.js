// What `recov view` refuses.

import assert from "node:assert/strict";
import { once } from "node:events";
import { readFileSync, writeFileSync } from "node:fs";
import { request } from "node:http";
import { join } from "node:path";
import { text } from "node:stream/consumers";
import { after, before, test } from "node:test";
import { serve } from "./browser.js";
import { recorded } from "./project.js";

const orders = recorded("Orders");
let server, home;

before(async () => {
  server = await serve(orders.trace);
  home = new URL(server.address);
});
after(() => server?.stop());

async function send(path, headers = {}, body = undefined) {
  const sent = request({
    host: home.hostname,
    port: home.port,
    path,
    headers,
    method: body ? "POST" : "GET",
  });
  const [response] = await once(sent.end(body), "response");
  return { status: response.statusCode, headers: response.headers, body: await text(response) };
}

const post = (body, path = `${home.pathname}ask`, headers = {}) =>
  send(path, { "Content-Type": "application/json", ...headers }, body);
const ask = async (given) => JSON.parse((await post(JSON.stringify(given))).body);

test("it listens on loopback, and each start has a token of its own", async (t) => {
  const other = await serve(orders.trace);
  t.after(other.stop);
  assert.match(server.address, /^http:\/\/127\.0\.0\.1:\d+\/[0-9a-f]{32}\/$/);
  const outline = '{"ask": "outline"}';
  for (const path of ["/", new URL(other.address).pathname, `${home.pathname.slice(0, -2)}/`]) {
    assert.equal((await send(path)).status, 403);
    assert.equal((await post(outline, `${path}ask`)).status, 403);
  }
  assert.equal((await post(outline)).status, 200);
});

test("a request under another host's name is refused", async () => {
  for (const host of [
    "example.invalid",
    "127.0.0.1.example.invalid",
    "localhost@example.invalid",
  ]) {
    assert.equal((await send(home.pathname, { host })).status, 403, host);
  }
  const page = await send(home.pathname, { host: "localhost:8000" });
  assert.equal(page.status, 200);
  assert.match(page.headers["content-security-policy"], /^default-src 'none'/);
});

test("only the trace's own sources are served", async () => {
  const secret = join(orders.folder, "src/Secret.java");
  writeFileSync(secret, "class Secret {}");
  for (const file of ["Secret.java", secret, "../src/Secret.java", orders.source]) {
    assert.match((await ask({ ask: "source", file })).refusal, /^no step of this run is in/);
  }
  assert.equal((await send(`${home.pathname}..%2Fsrc%2FSecret.java`)).status, 404);
  assert.ok((await ask({ ask: "source", file: "Orders.java" })).answer.lines.length > 50);
});

test("made-up requests are refused or get nothing, and the server goes on", async () => {
  const huge = 4_000_000_000;
  assert.equal((await post("{")).status, 400);
  assert.match(
    (await ask({ ask: "move", step: huge, stride: "over", direction: "forward" })).refusal,
    /there is no step/,
  );
  for (const route of ["/c99", "/s", "/é1", `/s${huge}`]) {
    assert.match(
      (await ask({ ask: "evaluate", question: { location: "failure", variable: "stock", route } }))
        .refusal,
      /not there/,
    );
  }
  const stretch = { frame: 0, steps: { start: 9, end: huge }, inside: 7 };
  for (const node of [
    { Call: huge },
    { Thread: huge },
    { Repeat: [0, { start: 5, end: 2 }] },
    { Loop: stretch },
    { Round: stretch },
  ]) {
    assert.deepEqual((await ask({ ask: "calls", node, near: 0 })).answer.rows, []);
  }
  const { answer } = await ask({ ask: "activity", from: 9, to: 0, columns: 0, thread: 1 });
  assert.deepEqual(answer.lanes[0].columns, []);
});

test("the command says why it cannot start or export, and overwrites no trace", () => {
  const refusal = (status, ...given) => {
    const outcome = orders.run("view", ...given);
    assert.equal(outcome.status, status, outcome.stderr);
    return outcome.stderr;
  };
  assert.match(refusal(1, "run.recov", "--no-open", "--port", home.port), /choose another port/);
  assert.match(refusal(2, "run.recov", "--no-open", "failure", "lef"), /did you mean `left`/);
  assert.match(refusal(1, "src/Orders.java", "--no-open"), /cannot open/);
  const trace = readFileSync(orders.trace);
  assert.match(refusal(2, "run.recov", "--export", "run.recov"), /is a trace/);
  assert.deepEqual(readFileSync(orders.trace), trace);
});
