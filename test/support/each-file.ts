import fc from "fast-check";
import { afterAll, afterEach, beforeAll, beforeEach, expect } from "vitest";
import { keepReaderReady } from "../../src/mail/readers/pool.js";
import { closeAll, openScope } from "./cleanup.js";

fc.configureGlobal({ seed: Number(process.env.SEED ?? 20_260_302) });

let closeScope: () => Promise<void>;
beforeEach(() => {
  closeScope = openScope();
});
afterEach(() => closeScope());
afterAll(closeAll);

// One reader serves all of a worker's tests, but for those about readers themselves.
beforeAll(() => (expect.getState().testPath.includes("/mail/readers/") ? undefined : keepReaderReady()));
