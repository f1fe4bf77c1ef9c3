/** Every regular expression in the compiled product: those written out, and those that are built as a module loads. */

import { execFileSync } from "node:child_process";
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { parse } from "acorn";
import { simple } from "acorn-walk";
import { check } from "recheck";
import { ROOT } from "./cli.js";

const DIST = join(ROOT, "dist");

const BUILT = `
  const built = [];
  globalThis.RegExp = new Proxy(RegExp, { construct(target, args) {
    const pattern = new target(...args);
    const file = new Error().stack.split("\\n")[2].split(process.argv[1] + "/")[1]?.split(":")[0];
    if (file) built.push({ file, source: pattern.source, flags: pattern.flags, isBuilt: true });
    return pattern;
  } });
  for (const file of process.argv.slice(2)) await import(process.argv[1] + "/" + file);
  console.log(JSON.stringify(built));`;

export function allPatterns() {
  const files = readdirSync(join(ROOT, "src"), { recursive: true, encoding: "utf8" })
    .filter((file) => file.endsWith(".ts"))
    .map((file) => file.replace(/ts$/, "js"));
  const written = [];
  const building = new Set<string>();
  for (const file of files) {
    simple(parse(readFileSync(join(DIST, file), "utf8"), { ecmaVersion: "latest", sourceType: "module" }), {
      Literal: ({ regex }) => regex && written.push({ file, source: regex.pattern, flags: regex.flags }),
      NewExpression: ({ callee }) => callee.name === "RegExp" && building.add(file),
    });
  }
  const built = JSON.parse(
    execFileSync(process.execPath, ["--input-type=module", "-e", BUILT, DIST, ...building]).toString(),
  );
  return { patterns: [...written, ...built], building };
}

/** Each repeats a bounded number of times, which the checker takes for a polynomial. Both meet 2,000 characters at most. */
const BOUNDED = [String.raw`{1,64}@[\w.-]{1,253}`, String.raw`[a-z][a-z\d+.-]{0,20}:\/\/|mailto:`];

export async function isLinear(source: string, flags: string) {
  return (await check(source, flags, { timeout: null, randomSeed: 1 })).status === "safe";
}

/** Without `*`, `+` or `{n,}`, a pattern does a bounded amount of work at each place. */
export const repeatsWithoutBound = ({ source }) =>
  /[*+]|,\}/.test(source.replace(/\\./gs, "").replace(/\[[^\]]*\]/g, ""));

export async function slowAmong(patterns) {
  const slow = [];
  for (const { file, source, flags } of new Map(
    patterns.map((each) => [`${each.flags} ${each.source}`, each]),
  ).values())
    if (!BOUNDED.some((piece) => source.includes(piece)) && !(await isLinear(source, flags)))
      slow.push(`${file}: /${source}/`);
  return slow;
}
