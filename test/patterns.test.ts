import { check } from "recheck";
import { expect, test } from "vitest";
import { allPatterns } from "./support/patterns.js";

/** Each repeats a bounded number of times, which the checker takes for a polynomial. Both meet 2,000 characters at most. */
const BOUNDED = [String.raw`{1,64}@[\w.-]{1,253}`, String.raw`[a-z][a-z\d+.-]{0,20}:\/\/|mailto:`];

async function isLinear(source: string, flags: string) {
  return (await check(source, flags, { timeout: null, randomSeed: 1 })).status === "safe";
}

test("the checker knows a slow pattern", async () => {
  expect(await isLinear("\\0+$", "")).toBe(false);
});

test("every pattern in the product runs in linear time", async () => {
  const { patterns, building } = allPatterns();
  const slow = [];
  for (const { file, source, flags } of patterns)
    if (!BOUNDED.some((piece) => source.includes(piece)) && !(await isLinear(source, flags)))
      slow.push(`${file}: /${source}/`);
  expect([slow, patterns.length > 300]).toEqual([[], true]);
  // A pattern that is built inside a function would escape the check.
  expect(
    [...building].filter((file) => !patterns.some((pattern) => pattern.isBuilt && pattern.file === file)),
  ).toEqual([]);
});
