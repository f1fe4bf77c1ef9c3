/** Asks the registrar for its list of domains and the credit, within its rules and across instances. */
import type { RegistrarSettings } from "../../config/types.js";
import { ask, type Command, RegistrarFailure } from "../../registrar/client.js";
import { creditIn, namesIn } from "../../registrar/reply.js";
import { UsageError, UserError } from "../../runtime/errors.js";
import type { Logger } from "../../runtime/log.js";
import { repeat } from "../../runtime/retry.js";
import { paced } from "../../store/connection/pace.js";
import type { Pool } from "../../store/connection/postgres.js";
import {
  claimSync,
  markRegistrarFailing,
  markSynced,
  openRegistrarFeed,
  secondsToWait,
} from "../../store/registrar/feed.js";
import { type ListOutcome, recordList } from "../../store/registrar/listings.js";

export interface Sync extends ListOutcome {
  readonly credit: Readonly<Record<string, string>> | null;
}

/** A failure is on record before the turn ends, so that the next instance sees it. */
function askIfAllowed(
  pool: Pool,
  command: Command,
  settings: RegistrarSettings,
  signal?: AbortSignal,
): Promise<unknown> {
  return paced(pool, { server: "registrar", pauseMs: () => 0, patienceMs: 0, signal }, async () => {
    const seconds = await secondsToWait(pool);
    if (seconds > 0)
      throw new UserError(
        `The registrar was not asked: after its last error it must be left alone for another ${seconds} s.`,
      );
    return ask(command, settings, signal).catch(async (error: unknown) => {
      if (error instanceof RegistrarFailure && !signal?.aborted)
        await markRegistrarFailing(pool, error.kind, error.message);
      throw error;
    });
  });
}

export async function syncRegistrar(
  pool: Pool,
  settings: RegistrarSettings | undefined,
  signal?: AbortSignal,
): Promise<Sync> {
  if (!settings) throw new UsageError("Set MASTERAPI_USER and MASTERAPI_PASSWORD for the registrar's API.");
  await openRegistrarFeed(pool, settings);
  const names = namesIn(await askIfAllowed(pool, "list domains", settings, signal));
  if (names === null) {
    const message = "The registrar's reply holds no list of domains.";
    await markRegistrarFailing(pool, "other", message);
    throw new UserError(message);
  }
  const outcome = await recordList(pool, names);
  const credit = creditIn(await askIfAllowed(pool, "credit info", settings, signal));
  await markSynced(pool, credit, outcome.isDoubted);
  return { ...outcome, credit };
}

export async function syncIfDue(pool: Pool, settings: RegistrarSettings, signal: AbortSignal): Promise<void> {
  await openRegistrarFeed(pool, settings);
  if (await claimSync(pool)) await syncRegistrar(pool, settings, signal);
}

/** It waits for the mail, so that a renewal is not taken for one that no mail reported. */
export function watchRegistrar(
  pool: Pool,
  settings: RegistrarSettings,
  isCaughtUp: () => boolean,
  log: Logger,
  signal: AbortSignal,
): Promise<void> {
  return repeat("registrar", 3000, log, signal, async () => {
    if (isCaughtUp()) await syncIfDue(pool, settings, signal);
  });
}
