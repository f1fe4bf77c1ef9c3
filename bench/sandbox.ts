/** How soon a shop's tests get a sandbox, an answer and a clean slate. */

import { strictEqual } from "node:assert";
import { createClient } from "../dist/library/client.js";
import { startSandbox } from "../dist/library/testing.js";
import { judge, percentile } from "./measure.js";

async function timed(times: number[], work: () => Promise<unknown>): Promise<void> {
  const startedAt = performance.now();
  await work();
  times.push(performance.now() - startedAt);
}

export async function sandbox(): Promise<void> {
  const [starts, answers, resets]: number[][] = [[], [], []];
  for (let round = 0; round < 5; round++) {
    const starting = startSandbox();
    await timed(starts, () => starting);
    const box = await starting;
    for (let order = 0; order < 20; order++) {
      await createClient(box).track({ reference: "OBJ-1", operation: "DOMAINREG", object: "priklad.cz" });
      await timed(answers, async () =>
        strictEqual((await box.registrar.answer("OBJ-1", 1000)).status, "succeeded"),
      );
      await timed(resets, box.reset);
    }
    await box.close();
  }
  for (const [what, ms, bound] of [
    ["start, slowest of 5", Math.max(...starts), 5000],
    ["answer, p95", percentile(answers, 0.95), 200],
    ["reset, p95", percentile(resets, 0.95), 200],
  ] as const)
    judge(what, `${ms.toFixed(0)} ms`, ms < bound, `under ${bound}`);
}
