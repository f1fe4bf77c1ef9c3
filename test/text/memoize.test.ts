import { expect, test, vi } from "vitest";
import { memoize } from "../../src/text/memoize.js";

test("an answer is worked out once, until a flood of other keys pushes it out", () => {
  const compute = vi.fn((key: string) => (key === "none" ? null : key.length));
  const ask = memoize(compute);
  expect(["abc", "none", "abc", "none"].map(ask)).toEqual([3, null, 3, null]);
  expect(compute).toHaveBeenCalledTimes(2);
  for (let index = 0; index < 1000; index++) ask(`${index}`);
  compute.mockClear();
  expect([ask("abc"), compute.mock.calls.length]).toEqual([3, 1]);
});
