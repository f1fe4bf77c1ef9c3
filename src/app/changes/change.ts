/** The one way to write: take the lock, record the fact, derive what follows from it, and announce that. */

import type { Announcement } from "../../state/notifications.js";
import {
  lockState,
  type Pool,
  pipelined,
  type Transaction,
  transaction,
} from "../../store/connection/postgres.js";
import { type Loaded, loadRecords, type Scope } from "../../store/derived/load-records.js";
import { saveState } from "../../store/derived/save-state.js";
import { announce } from "../../store/outbox/notifications.js";
import { type Cause, changesOf } from "./differences.js";
import { reconcileOrders } from "./orders.js";

/** What has been recorded. */
export interface Change<Result = void> extends Partial<Scope> {
  readonly cause?: Cause;
  /** What no derived row announces. */
  readonly announcements?: readonly Announcement[];
  /** Called once the state is derived. If it throws, nothing is committed. */
  readonly result?: () => Result | Promise<Result>;
}

type Recording<Result> = (tx: Transaction) => Promise<Change<Result> | undefined>;

export function change<Result = void>(pool: Pool, record: Recording<Result>): Promise<Result> {
  return transaction(pool, (tx) => changeWithin(tx, record));
}

/** Gives the result that the change would have, and keeps nothing of it. */
export function dryRunChange<Result>(pool: Pool, record: Recording<Result>): Promise<Result> {
  return transaction(pool, async (tx) => {
    await tx.query("SAVEPOINT dry_run");
    const result = await changeWithin(tx, record);
    await tx.query("ROLLBACK TO dry_run");
    return result;
  });
}

/** For a transaction that writes rows of mail first: those are always locked before the state. */
export async function changeWithin<Result = void>(
  tx: Transaction,
  record: Recording<Result>,
): Promise<Result> {
  const [, recorded = {}] = await pipelined(lockState(tx), record(tx));
  const { topics = [], symbols = [], cause = "records", announcements = [], result } = recorded;
  const hasMovedMoney =
    topics.length + symbols.length > 0 && (await derive(tx, [...new Set(topics)], symbols, cause));
  if (hasMovedMoney || symbols.length > 0) await reconcileOrders(tx, (more) => derive(tx, [], more, cause));
  await announce(tx, announcements);
  return result?.() as Result;
}

const TOPICS_A_SLICE = 500;

/**
 * In slices, so that Postgres writes one and reads the next while a third is being derived.
 * Returns whether the books may have changed.
 */
async function derive(
  tx: Transaction,
  topics: readonly string[],
  symbols: readonly string[],
  cause: Cause,
): Promise<boolean> {
  const load = (start: number, more?: Partial<Scope>): Promise<Loaded> | undefined =>
    more || start < topics.length
      ? loadRecords(tx, { topics: topics.slice(start, start + TOPICS_A_SLICE), ...more })
      : undefined;
  let loaded = await load(0, { symbols });
  let saving: Promise<unknown> | undefined;
  let hasMovedMoney = false;
  for (let start = TOPICS_A_SLICE; loaded; start += TOPICS_A_SLICE) {
    // Unless its topics are tied to others, no write of this slice can change what the next one reads.
    const ahead: Promise<Loaded> | undefined = loaded.isLinked ? undefined : load(start);
    ahead?.catch(() => {});
    const { announcements, ...rows } = changesOf(loaded, cause, Date.now());
    hasMovedMoney ||=
      loaded.hasBooks &&
      rows.payments.length + rows.gone.payments.length + rows.debits.length + rows.items.length > 0;
    const earlier = saving;
    saving = pipelined(saveState(tx, rows), announce(tx, announcements));
    saving.catch(() => {});
    [, , loaded] = await pipelined(earlier, ahead ? undefined : saving, ahead ?? load(start));
  }
  return hasMovedMoney;
}
