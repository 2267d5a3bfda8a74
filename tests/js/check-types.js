// Runs `tsc --checkJs` on static/js, and fails on any error outside the files that biome.json excludes.
// tsc's own `exclude` cannot do that: it still checks an excluded file that another one imports.

import { spawnSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { createRequire } from "node:module";

const { includes } = JSON.parse(readFileSync("biome.json", "utf8")).files;
const excluded = includes.filter((pattern) => pattern.startsWith("!")).map((pattern) => pattern.slice(1));

const compiler = createRequire(import.meta.url).resolve("typescript/bin/tsc");
const tsc = spawnSync(process.execPath, [compiler, "--checkJs", "--pretty", "false"], { encoding: "utf8" });

// An error begins with `path(line,column)`, and its further lines are indented.
const errors = tsc.stdout.split(/\n(?! )/).filter(Boolean);
const toMend = errors.filter((error) => !excluded.some((path) => error.startsWith(`${path}(`)));
// A syntax error, even in an excluded file, ends tsc before it looks at any types.
const syntaxErrors = errors.filter((error) => /: error TS1\d{3}:/.test(error));
const crashed = tsc.status !== 0 && errors.length === 0;

if (crashed || toMend.length > 0 || syntaxErrors.length > 0) {
  console.error([...new Set([...syntaxErrors, ...toMend]), tsc.stderr].join("\n"));
  process.exit(1);
}
console.log("tsc found no errors.");
