/** Asks the registrar for its list of domains and the credit, within its rules and across instances. */

import type { RegistrarSettings } from "../../config/types.js";
import { ask, type Command, RegistrarFailure } from "../../registrar/client.js";
import { creditIn, namesIn } from "../../registrar/reply.js";
import { UserError } from "../../runtime/errors.js";
import type { Pool, Transaction } from "../../store/connection/postgres.js";
import { rateLimited } from "../../store/connection/rate-limit.js";
import { noteBacklog, selectBacklog } from "../../store/derived/topics.js";
import { saveOwnPayer } from "../../store/installation.js";
import {
  claimSync,
  markRegistrarFailing,
  markSynced,
  openRegistrarFeed,
  secondsToWait,
} from "../../store/registrar/feed.js";
import {
  type ListedName,
  saveDoubtedLength,
  saveListings,
  selectDoubtedLength,
  selectListed,
} from "../../store/registrar/listings.js";
import { type Change, change } from "../changes/change.js";
import { deriveBacklog } from "../changes/topics.js";

export interface Sync {
  readonly domains: number;
  /** How many were not known before, and how many have left the list. */
  readonly added: number;
  readonly left: number;
  /** The list was far shorter than the last, and has changed nothing. */
  readonly isDoubted: boolean;
  readonly credit: Readonly<Record<string, string>> | null;
}

const SOURCE = "registrar";

/** A list that is much shorter than the last is believed only when another of about its length follows. */
function isInDoubt(length: number, before: number, doubted: number | null): boolean {
  const fewer = before - length;
  const isMuchShorter =
    (length === 0 && before > 0) ||
    (fewer > 1 && length < before / 2) ||
    (fewer >= 10 && length < before * 0.8);
  return isMuchShorter && (doubted === null || Math.abs(length - doubted) > doubted / 20);
}

async function recordList(
  tx: Transaction,
  names: readonly ListedName[],
  ownPayer: string,
): Promise<Change<Omit<Sync, "credit">>> {
  const before = new Map((await selectListed(tx)).map((row) => [row.domain, row]));
  const domains = names.length;
  const isDoubted = isInDoubt(domains, before.size, await selectDoubtedLength(tx));
  await saveDoubtedLength(tx, isDoubted ? domains : null);
  if (isDoubted) return { result: () => ({ domains, added: 0, left: 0, isDoubted }) };

  const listed = new Set(names.map(({ domain }) => domain));
  const left = [...before.keys()].filter((domain) => !listed.has(domain));
  const changed = left.map((domain) => ({ domain, isListed: false }));
  const sameIds: number[] = [];
  for (const name of names) {
    const known = before.get(name.domain);
    if (known?.expiresOn === name.expiresOn && known.payer === name.payer) sameIds.push(known.id);
    else changed.push({ ...name, isListed: true });
  }
  const added = await saveListings(tx, changed, sameIds);
  await saveOwnPayer(tx, ownPayer);
  // Like a backlog, so that a crash loses nothing and people get one message when all of it is derived.
  await noteBacklog(tx, SOURCE, [...listed, ...left]);
  return { result: () => ({ domains, added, left: left.length, isDoubted }) };
}

/** A failure is on record before the turn ends, so that the next instance sees it. */
function askIfAllowed(
  pool: Pool,
  command: Command,
  settings: RegistrarSettings,
  signal?: AbortSignal,
): Promise<unknown> {
  return rateLimited(pool, { server: "registrar", pauseMs: () => 0, patienceMs: 0, signal }, async () => {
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

/** Throws unless the registrar takes the login. `hello` changes nothing there. */
export async function tryLogin(pool: Pool, settings: RegistrarSettings): Promise<void> {
  await openRegistrarFeed(pool, settings);
  await askIfAllowed(pool, "hello", settings);
}

export async function syncRegistrar(
  pool: Pool,
  settings: RegistrarSettings,
  signal?: AbortSignal,
): Promise<Sync> {
  await openRegistrarFeed(pool, settings);
  const names = namesIn(await askIfAllowed(pool, "list domains", settings, signal));
  if (names === null) {
    const message = "The registrar's reply holds no list of domains.";
    await markRegistrarFailing(pool, "other", message);
    throw new UserError(message);
  }
  const outcome = await change(pool, (tx) => recordList(tx, names, settings.user));
  await deriveBacklog(pool, await selectBacklog(pool, { source: SOURCE }));
  const credit = creditIn(await askIfAllowed(pool, "credit info", settings, signal));
  await markSynced(pool, credit, outcome.isDoubted);
  return { ...outcome, credit };
}

export async function syncIfDue(pool: Pool, settings: RegistrarSettings, signal: AbortSignal): Promise<void> {
  await openRegistrarFeed(pool, settings);
  if (await claimSync(pool)) await syncRegistrar(pool, settings, signal);
}
