import { expect, test } from "vitest";
import { feed, inputFor, TARGETS } from "./support/fuzz.js";

test.each(TARGETS)("damaged and blown-up input to the %s reader is read or refused", async (target) => {
  for (let seed = 1; seed <= 60; seed++)
    await expect(
      feed(target, inputFor(target, seed, seed % 10 === 0 ? 200_000 : 300)),
      `seed ${seed}`,
    ).resolves.toBeUndefined();
});
