/** `domainpost/testing`: a sandbox for a shop's tests. It runs in a process of its own, which ends with this one. */

import { spawn } from "node:child_process";
import { once } from "node:events";
import { tmpdir } from "node:os";
import { createInterface } from "node:readline";
import type { Readable } from "node:stream";
import { fileURLToPath } from "node:url";
import type { Settings } from "../config/types.js";
import type { TrackedRequest } from "../state/rows.js";
import { callApi } from "./call-api.js";

/** Each call resolves, with the request as it then stands, once the state has changed. */
export interface Sandbox {
  readonly url: string;
  readonly token: string;
  /** For `subscribe`, `track` and `outcomeOf`. */
  readonly settings: Pick<Settings, "databaseUrl" | "redisUrl" | "dataDir">;
  readonly registrar: {
    /** Reports on a tracked request: 1000 is done, 1001 pending, and 2302 a name that is taken. */
    answer(reference: string, code: number): Promise<TrackedRequest>;
    /** `amount` is a decimal such as `302.50`. */
    bill(reference: string, options?: { readonly amount?: string }): Promise<TrackedRequest>;
    /** Refuses it in prose, which decides no status. */
    refuse(reference: string): Promise<TrackedRequest>;
  };
  /** Makes it overdue now. */
  timeOut(reference: string): Promise<TrackedRequest>;
  /** Forgets all requests, mail and notifications. The token and running subscribers go on working. */
  reset(): Promise<void>;
  close(): Promise<void>;
}

const COMMAND = fileURLToPath(new URL("../cli/main.js", import.meta.url));

export async function startSandbox(): Promise<Sandbox> {
  const { PATH, POSTGRES_BIN, CONDA_PREFIX, MAMBA_ROOT_PREFIX, HOME } = process.env;
  const child = spawn(process.execPath, [COMMAND, "sandbox", "--json"], {
    env: { PATH, POSTGRES_BIN, CONDA_PREFIX, MAMBA_ROOT_PREFIX, HOME, TMPDIR: tmpdir() },
    stdio: ["ignore", "pipe", "pipe", "ipc"],
  });
  let errors = "";
  child.stderr?.on("data", (chunk) => (errors += chunk));
  const ended = once(child, "close");
  const [line] = await Promise.race([
    once(createInterface(child.stdout as Readable), "line"),
    ended.then(() => []),
  ]);
  if (line === undefined) throw new Error(`The sandbox did not start. ${errors}`);
  const address = JSON.parse(line) as Pick<Sandbox, "url" | "token" | "settings">;

  const call = (path: string, body: object): Promise<TrackedRequest> =>
    callApi(address, "POST", `/sandbox/${path}`, body);
  return {
    ...address,
    registrar: {
      answer: (reference, code) => call("answer", { reference, code }),
      bill: (reference, options) => call("bill", { ...options, reference }),
      refuse: (reference) => call("refuse", { reference }),
    },
    timeOut: (reference) => call("time-out", { reference }),
    reset: async () => void (await call("reset", {})),
    async close() {
      if (!child.killed) child.kill();
      await ended;
    },
  };
}
