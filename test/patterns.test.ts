import { expect, test } from "vitest";
import { allPatterns, isLinear, repeatsWithoutBound, slowAmong } from "./support/patterns.js";

test("the checker knows a slow pattern", async () => {
  expect(await isLinear("\\0+$", "")).toBe(false);
});

test("every pattern that repeats without a bound runs in linear time", async () => {
  const { patterns, building } = allPatterns();
  expect([await slowAmong(patterns.filter(repeatsWithoutBound)), patterns.length > 300]).toEqual([[], true]);
  // A pattern that is built inside a function would escape the check.
  expect(
    [...building].filter((file) => !patterns.some((pattern) => pattern.isBuilt && pattern.file === file)),
  ).toEqual([]);
});
