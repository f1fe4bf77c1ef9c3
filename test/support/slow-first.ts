import { BaseSequencer } from "vitest/node";

const SLOW =
  /\/(?:chaos|demo|patterns|simulation|releases|alerts|as-a-process|routine)\.test\.ts$|\/service\//;

/** A fresh checkout knows no durations, and a slow file that starts last would run on alone. */
export class SlowFirst extends BaseSequencer {
  async sort(files) {
    const isSlow = ({ moduleId }) => Number(SLOW.test(moduleId));
    return (await super.sort(files)).sort((a, b) => isSlow(b) - isSlow(a));
  }
}
