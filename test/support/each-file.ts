import fc from "fast-check";
import { afterAll, afterEach, beforeAll, beforeEach, expect, vi } from "vitest";
import { keepReaderReady } from "../../src/mail/readers/pool.js";
import { closeAll, openScope } from "./cleanup.js";
import { readersOf, until } from "./processes.js";

fc.configureGlobal({ seed: Number(process.env.SEED ?? 20_260_302) });

let closeScope: () => Promise<void>;
beforeEach(() => {
  closeScope = openScope();
});
afterEach(() => closeScope());
afterAll(closeAll);

// Files share their worker, so none may leave its clock or its environment behind.
afterAll(() => {
  vi.useRealTimers();
  vi.unstubAllEnvs();
});

// One reader serves all of a worker's tests. Those about readers themselves begin without any.
beforeAll(() =>
  expect.getState().testPath.includes("/mail/readers/")
    ? until(() => readersOf(process.pid).length === 0, "the last reader's end")
    : keepReaderReady(),
);
