// Drives `recov dap` with the protocol's own test client.

import assert from "node:assert/strict";
import { spawn, spawnSync } from "node:child_process";
import { renameSync } from "node:fs";
import { test } from "node:test";
import { DebugClient } from "@vscode/debugadapter-testsupport";
import { hangLimit, recorded, recov, withoutModel } from "./project.js";

const orders = recorded("Orders");

class Client extends DebugClient {
  printed = "";

  /** The stock client cannot pass the adapter any arguments. */
  constructor(t) {
    super(recov, "dap", "recov");
    const adapter = spawn(recov, ["dap", ...withoutModel], { stdio: ["pipe", "pipe", "inherit"] });
    t.after(() => adapter.kill());
    this.connect(adapter.stdout, adapter.stdin);
    this.defaultTimeout = hangLimit;
    this.on("output", (event) => (this.printed += event.body.output));
  }

  async body(command, given = {}) {
    return (await this.send(command, given)).body;
  }

  /** Sends a request, and waits for the stop that follows. */
  async stopAfter(command, given = {}) {
    const [stop] = await Promise.all([
      this.waitForEvent("stopped"),
      this.send(command, { threadId: this.threadId, ...given }),
    ]);
    this.threadId = stop.body.threadId;
    this.frames = (await this.body("stackTrace", { threadId: this.threadId })).stackFrames;
    return { ...stop.body, line: this.frames[0].line };
  }

  async evaluate(expression, frame = this.frames[0]) {
    return (await this.body("evaluate", { expression, frameId: frame.id, context: "watch" }))
      .result;
  }

  /** The variable at the end of some names, and its holder. */
  async find(frame, ...names) {
    let [holder, found] = [undefined, (await this.body("scopes", { frameId: frame.id })).scopes[0]];
    for (const name of names) {
      holder = found;
      found = (await this.body("variables", holder)).variables.find((one) => one.name === name);
      assert.ok(found, name);
    }
    return { ...found, holder };
  }

  async watch(given) {
    const { dataId, description } = await this.body("dataBreakpointInfo", given);
    const { breakpoints } = await this.body("setDataBreakpoints", { breakpoints: [{ dataId }] });
    assert.ok(breakpoints[0].verified, description);
  }
}

async function launched(t, given = {}) {
  const client = new Client(t);
  client.capabilities = (await client.initializeRequest()).body;
  await Promise.all([
    client.waitForEvent("initialized"),
    client.launchRequest({ trace: orders.trace, ...given }),
  ]);
  client.first = await client.stopAfter("configurationDone");
  return client;
}

test("it stops at the failure and explains it", async (t) => {
  const client = await launched(t);
  assert.ok(client.capabilities.supportsStepBack && client.capabilities.supportsDataBreakpoints);
  assert.deepEqual([client.first.reason, client.first.line], ["exception", orders.line("crash")]);
  assert.deepEqual(
    client.frames.map((frame) => [frame.source.path, frame.line]),
    ["crash", "tea"].map((label) => [orders.source, orders.line(label)]),
  );
  assert.match(client.printed, new RegExp(`replayed at ${orders.at("bug")}`));
  assert.match(
    (await client.body("exceptionInfo", { threadId: client.threadId })).exceptionId,
    /^ArithmeticException/,
  );
  await client.disconnectRequest();
});

test("it steps both ways", async (t) => {
  const client = await launched(t, { at: orders.at("jam") });
  const moves = [
    ["stepIn", "left"],
    ["next", "served"],
    ["stepBack", "left"],
    ["stepOut", "tea"],
    ["stepBack", "jam"],
    ["continue", "crash"],
  ];
  for (const [command, label] of moves) {
    assert.equal(
      (await client.stopAfter(command)).line,
      orders.line(label),
      `${command} to ${label}`,
    );
  }
  assert.equal(
    (await client.stopAfter("restartFrame", { frameId: client.frames[0].id })).line,
    orders.line("left"),
  );
  assert.match((await client.stopAfter("reverseContinue")).description, /start of the run/);
});

test("breakpoints stop a run in reverse and a step over, and one that cannot be hit says why", async (t) => {
  const client = await launched(t);
  const wanted = [
    { line: orders.line("grow"), hitCondition: "3" },
    { line: orders.line("deliver") },
    { line: 2 },
    { line: orders.line("left"), condition: "x" },
  ];
  const { breakpoints } = await client.body("setBreakpoints", {
    source: { path: orders.source },
    breakpoints: wanted,
  });
  assert.deepEqual(
    breakpoints.map((one) => one.verified),
    [true, true, false, false],
  );
  assert.match(breakpoints[2].message, /never ran/);
  assert.equal((await client.stopAfter("reverseContinue")).reason, "breakpoint");
  assert.equal(await client.evaluate("ticket"), "2");
  await client.stopAfter("reverseContinue");
  assert.equal(await client.evaluate("name"), '"tea"');
  assert.equal((await client.stopAfter("stepBack")).line, orders.line("call"));
  assert.equal((await client.stopAfter("next")).line, orders.line("deliver"));
});

test("variables open as entries and as fields, in any frame, a part at a time", async (t) => {
  const client = await launched(t);
  const [share, main] = client.frames;
  assert.equal((await client.find(share, "this", "stock", '"jam"')).value, "12");
  assert.equal((await client.find(main, "orders", "stock", "fields", "size")).value, "3");
  const queue = await client.find(share, "this", "queue");
  assert.equal(queue.indexedVariables, 151);
  const { variables } = await client.body("variables", {
    ...queue,
    filter: "indexed",
    start: 149,
    count: 10,
  });
  assert.deepEqual(
    variables.map((one) => [one.evaluateName, one.value]),
    [
      ["this.queue.get(149)", "1148"],
      ["this.queue.get(150)", "1149"],
    ],
  );
  // The caller's step began before this call counted itself.
  assert.equal(await client.evaluate("served + jam", main), "4");
  await assert.rejects(client.evaluate("jam"), /no variable `jam` is in scope/);
});

test("a data breakpoint on a map's entry goes back to its writer, on another thread", async (t) => {
  const client = await launched(t);
  const { holder, name } = await client.find(client.frames[0], "this", "stock", '"tea"');
  await client.watch({ variablesReference: holder.variablesReference, name });
  const stop = await client.stopAfter("reverseContinue");
  assert.deepEqual([stop.reason, stop.line], ["data breakpoint", orders.line("bug")]);
  const { threads } = await client.body("threads");
  assert.deepEqual(
    threads.map((one) => [one.name, one.id === stop.threadId]),
    [
      ["main", false],
      ["<b>auditor</b>", true],
    ],
  );
  const { stackFrames } = await client.body("stackTrace", { threadId: threads[0].id });
  assert.equal(await client.evaluate('orders.stock.get("tea")', stackFrames[0]), "12");
  assert.equal((await client.stopAfter("reverseContinue")).line, orders.line("deliver"));
  assert.equal(await client.evaluate("name"), '"tea"');
});

test("a data breakpoint on a list's element holds while the list grows", async (t) => {
  const client = await launched(t, { at: `${orders.at("grow")}#1` });
  await client.watch({ name: "orders.queue.get(0)", frameId: client.frames[0].id });
  assert.equal((await client.stopAfter("continue")).line, orders.line("second"));
  assert.equal((await client.stopAfter("reverseContinue")).line, orders.line("first"));
});

test("the console asks why, and goes to a definition or a location", async (t) => {
  const client = await launched(t);
  const typed = (expression) => ({ expression, context: "repl", frameId: client.frames[0].id });
  assert.equal(
    (await client.stopAfter("evaluate", typed('back stock.get("tea")'))).line,
    orders.line("bug"),
  );
  assert.match(client.printed, /why is stock.get\("tea"\) = 0\?/);
  await client.body("evaluate", typed("why counted"));
  assert.equal(
    (await client.stopAfter("evaluate", typed(`goto ${orders.at("first")}`))).line,
    orders.line("first"),
  );
  assert.match(client.printed, new RegExp(`defined at ${orders.at("count")}`));
});

test("a guess is never shown as fact, and an entry's expression finds it again", async (t) => {
  const guesses = recorded("Guesses");
  const client = await launched(t, { trace: guesses.trace, at: guesses.at("end") });
  assert.match(await client.evaluate("id"), /^UUID#\d+$/);
  assert.match(await client.evaluate("lines"), /unseen code may have changed it/);
  for (const names of [
    ["byLong", "1"],
    ["byState", "NEW"],
  ]) {
    const entry = await client.find(client.frames[0], ...names);
    assert.equal(await client.evaluate(entry.evaluateName), entry.value);
  }
});

test("a packed trace brings its own source", async (t) => {
  const cart = recorded("Cart");
  assert.equal(cart.run("pack", "run.recov").status, 0);
  renameSync(cart.source, `${cart.source}.old`);
  const client = await launched(t, { trace: cart.trace });
  const { source } = client.frames[0];
  assert.match((await client.body("source", source)).content, /int average\(int discount\)/);
  await client.body("setBreakpoints", { source, breakpoints: [{ line: 10 }] });
  assert.equal((await client.stopAfter("reverseContinue")).line, 10);
});

test("bad requests are refused, and the adapter goes on", async (t) => {
  const client = new Client(t);
  await client.initializeRequest();
  await assert.rejects(client.threadsRequest(), /needs a trace/);
  await assert.rejects(client.launchRequest({}), /"trace"/);
  await assert.rejects(client.launchRequest({ trace: orders.source }), /cannot open/);
  await client.launchRequest({ trace: orders.trace });
  await assert.rejects(client.send("variables", { variablesReference: 99 }), /earlier stop/);
  await assert.rejects(client.send("next", {}), /arguments are wrong/);
  await assert.rejects(client.send("setVariable", {}), /cannot do `setVariable`/);
  const oversized = spawnSync(recov, ["dap"], {
    input: "Content-Length: 99999999999\r\n\r\n",
    encoding: "utf8",
  });
  assert.deepEqual([oversized.status, /larger than 16 MB/.test(oversized.stderr)], [1, true]);
});
