/**
 * Shares one embedded server between the service and any commands beside it. Each holds a shared lock
 * while it needs the server, and the last one out stops it. A killed holder's lock goes with it.
 */

import { existsSync, rmSync } from "node:fs";
import { join } from "node:path";
import { describeError, errorCode, UserError } from "../../runtime/errors.js";
import type { Logger } from "../../runtime/log.js";
import { keepRunning } from "../../runtime/retry.js";
import { TaskGroup } from "../../runtime/task-group.js";
import { WakeSignal } from "../../runtime/waiting.js";
import { disconnect, hasRows, LOCKS, redirect } from "../connection/postgres.js";
import type { ClusterLocation } from "./choose-build.js";
import { clusterDir, ensureCluster, writeOwned } from "./cluster.js";
import { type Attachment, attach, shutDown } from "./server.js";

/**
 * Who stops the server. After `pin` it stays up for outside clients: a `command` that is last out leaves
 * it running, and only the `service` stops it.
 */
export type Lifetime = "command" | "service" | "pin";

const PIN_FILE = "keep-running";

export interface Lease {
  readonly url: string;
  release(): Promise<void>;
}

async function hold(home: ClusterLocation): Promise<Attachment> {
  for (let attempt = 1; ; attempt++) {
    const attachment = await attach(home);
    try {
      await attachment.client.query("SELECT pg_advisory_lock_shared($1, 0)", [LOCKS.embedded]);
      return attachment;
    } catch (error) {
      // The last holder was just stopping the server.
      disconnect(attachment.client);
      if (attempt === 5) throw error;
    }
  }
}

async function isLastHolder({ client }: Attachment): Promise<boolean> {
  try {
    // Letting go first means that of two who leave together, one is sure to find itself last.
    await client.query("SELECT pg_advisory_unlock_shared($1, 0)", [LOCKS.embedded]);
    return await hasRows(client, "SELECT WHERE pg_try_advisory_lock($1, 0)", [LOCKS.embedded]);
  } catch {
    return false;
  }
}

async function firstHold(home: ClusterLocation): Promise<Attachment> {
  try {
    await ensureCluster(home);
    return await hold(home);
  } catch (error) {
    if (errorCode(error) === undefined) throw error;
    throw new UserError(
      `DATA_DIR (${home.dataDir}) cannot hold the database: ${describeError(error)}. Change it, or set DATABASE_URL.`,
    );
  }
}

export async function useEmbeddedPostgres(
  home: ClusterLocation,
  lifetime: Lifetime,
  log: Logger,
): Promise<Lease> {
  const { dataDir } = home;
  let held = await firstHold(home);
  const { url } = held;
  const pin = join(clusterDir(dataDir), PIN_FILE);
  if (lifetime === "pin") writeOwned(clusterDir(dataDir), PIN_FILE, "");

  const lost = new WakeSignal();
  let isHeld = true;
  const onEnd = (): void => {
    isHeld = false;
    lost.wake();
  };
  held.client.on("end", onEnd);
  const watch = new TaskGroup();
  watch.start((signal) =>
    keepRunning("embedded postgres", log, signal, async () => {
      while (isHeld && !signal.aborted) await lost.wait(3_600_000, signal);
      if (signal.aborted) return;
      log.warn({}, "the embedded Postgres went away; bringing it back");
      held = await hold(home);
      isHeld = true;
      held.client.on("end", onEnd);
      // Another program may have taken its port meanwhile.
      redirect(url, held.url);
    }),
  );

  async function release(): Promise<void> {
    await watch.stop();
    if (lifetime === "service") rmSync(pin, { force: true });
    if (!existsSync(pin) && (await isLastHolder(held))) await shutDown(dataDir);
    disconnect(held.client);
  }

  return { url, release };
}
