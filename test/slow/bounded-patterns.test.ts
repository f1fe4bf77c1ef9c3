import { expect, test } from "vitest";
import { allPatterns, repeatsWithoutBound, slowAmong } from "../support/patterns.js";

test("no pattern with bounded repeats has bounds that multiply to much", { timeout: 600_000 }, async () => {
  expect(await slowAmong(allPatterns().patterns.filter((pattern) => !repeatsWithoutBound(pattern)))).toEqual(
    [],
  );
});
