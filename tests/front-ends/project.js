// Records a program of `tests/fixtures` in a scratch folder.

import { execFileSync, spawnSync } from "node:child_process";
import {
  copyFileSync,
  mkdirSync,
  mkdtempSync,
  readFileSync,
  realpathSync,
  rmSync,
  writeFileSync,
} from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";

const repository = fileURLToPath(new URL("../..", import.meta.url));
export const recov = join(repository, "dist/bin/recov");

/** No test may reach a model that the developer has running. */
export const withoutModel = ["--estimator", "replay"];

/**
 * In milliseconds, how long a test waits for something that should take a moment. It only ends a
 * test that hangs, so it is far more than a slow machine needs.
 */
export const hangLimit = Number(process.env.RECOV_TEST_HANG_SECONDS ?? 600) * 1000;

function scratchFolder() {
  const folder = realpathSync(mkdtempSync(join(tmpdir(), "recov test,")));
  process.on("exit", () => rmSync(folder, { recursive: true }));
  return folder;
}

/** The traces of the two versions in a file of `tests/regressions`. */
export function recordedVersions(main) {
  const diff = readFileSync(join(repository, "tests/regressions", `${main}.diff`), "utf8");
  const record = (others) => {
    const [cwd, lines] = [
      scratchFolder(),
      diff.split("\n").filter((line) => !line.startsWith(others)),
    ];
    writeFileSync(join(cwd, `${main}.java`), lines.map((line) => line.slice(1)).join("\n"));
    execFileSync("javac", ["-g", `${main}.java`], { cwd });
    spawnSync(
      recov,
      ["record", "--quiet", "-o", "run.recov", "--", "java", "-ea", "-cp", ".", main],
      { cwd },
    );
    return join(cwd, "run.recov");
  };
  return { passing: record("+"), failing: record("-") };
}

export function recorded(main, ...programArguments) {
  const folder = scratchFolder();
  mkdirSync(join(folder, "src"));
  const source = join(folder, "src", `${main}.java`);
  copyFileSync(join(repository, "tests/fixtures", `${main}.java`), source);
  execFileSync("javac", ["-g", "-encoding", "UTF-8", "-d", "classes", source], { cwd: folder });
  const run = (...given) =>
    spawnSync(recov, given, { cwd: folder, encoding: "utf8", timeout: hangLimit });
  run(
    "record",
    "--quiet",
    "-o",
    "run.recov",
    "--",
    "java",
    "-cp",
    "classes",
    main,
    ...programArguments,
  );
  const lines = readFileSync(source, "utf8").split("\n");
  const line = (label) => {
    const index = lines.findIndex((text) => text.endsWith(`// [${label}]`));
    if (index < 0) {
      throw new Error(`no line is labelled ${label}`);
    }
    return index + 1;
  };
  return {
    folder,
    source,
    trace: join(folder, "run.recov"),
    run,
    line,
    at: (label) => `${main}.java:${line(label)}`,
  };
}
