// Drives `recov mcp` with the official client.

import assert from "node:assert/strict";
import { copyFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { Client } from "@modelcontextprotocol/sdk/client/index.js";
import { StdioClientTransport } from "@modelcontextprotocol/sdk/client/stdio.js";
import { hangLimit, recorded, recov, withoutModel } from "./project.js";

const orders = recorded("Orders");

const patiently = { timeout: hangLimit };

async function connect(t, ...given) {
  const client = new Client({ name: "test", version: "1" });
  await client.connect(
    new StdioClientTransport({ command: recov, args: ["mcp", ...given, ...withoutModel] }),
    patiently,
  );
  t.after(() => client.close());
  const call = async (name, given, isError) => {
    const result = await client.callTool({ name, arguments: given }, undefined, patiently);
    assert.equal(result.isError, isError, result.content[0].text);
    return result.content[0].text;
  };
  return {
    client,
    ask: (name, given = {}) => call(name, given, false),
    refusal: (name, given = {}) => call(name, given, true),
  };
}

test("five read-only tools are offered, with their arguments described", async (t) => {
  const { tools } = await (await connect(t)).client.listTools(undefined, patiently);
  assert.deepEqual(tools.map((tool) => tool.name).sort(), [
    "failure",
    "history",
    "show",
    "slice",
    "why",
  ]);
  for (const { annotations, inputSchema } of tools) {
    assert.ok(annotations.readOnlyHint);
    assert.match(inputSchema.properties.trace.description, /\.recov/);
  }
});

test("each tool answers as the command line does", async (t) => {
  const { ask } = await connect(t, orders.trace);
  const cases = [
    ["failure", {}, ["why", "failure", ...withoutModel]],
    [
      "why",
      { location: orders.at("left"), call: "get" },
      ["why", orders.at("left"), "--call", "get", ...withoutModel],
    ],
    [
      "slice",
      { location: "failure", variable: "left", data_only: true },
      ["slice", "failure", "left", "--data-only", ...withoutModel],
    ],
    ["show", { location: "failure" }, ["show", "failure", "--depth", "1"]],
    [
      "history",
      { location: "failure", variable: 'stock.get("tea")' },
      ["history", "failure", 'stock.get("tea")'],
    ],
  ];
  for (const [tool, given, [command, ...rest]] of cases) {
    assert.equal(await ask(tool, given), orders.run(command, "run.recov", ...rest).stdout);
  }
  assert.match(await ask("failure"), new RegExp(`replayed at ${orders.at("bug")}`));
});

test("long answers come in pages that add up to the whole", async (t) => {
  const { ask, refusal } = await connect(t, orders.trace);
  const about = { location: orders.at("grow"), variable: "ticket" };
  const pages = await Promise.all([1, 2, 3].map((page) => ask("history", { ...about, page })));
  assert.match(pages[0], /^151 writes[^]*\[page 1 of 3; ask again with page=2 for more\]$/);
  const values = [...pages.join("\n").matchAll(/^[> ] (\d+) +recorded/gm)].map((found) =>
    Number(found[1]),
  );
  assert.deepEqual(values, [...Array(151).keys()]);
  assert.match(await refusal("history", { ...about, page: 4 }), /the pages are 1 to 3/);
  const shown = await ask("show", { location: "failure", depth: 4 });
  assert.deepEqual([shown.split("\n").length, /page 1 of/.test(shown)], [61, true]);
});

test("it names what is wrong, and notices a trace that was recorded again", async (t) => {
  const { ask, refusal } = await connect(t);
  const trace = join(orders.folder, "again.recov");
  assert.match(await refusal("failure"), /give `trace`/);
  assert.match(await refusal("failure", { trace }), /cannot open/);
  copyFileSync(orders.trace, trace);
  assert.match(
    await refusal("why", { trace, location: "failure", variable: "lef" }),
    /did you mean `left`/,
  );
  assert.match(await refusal("history", { location: "failure" }), /one variable/);
  copyFileSync(recorded("Cart").trace, trace);
  assert.match(await ask("failure"), /^why did Cart.java:17 throw/);
});
