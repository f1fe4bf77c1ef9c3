/** Takes back what was dated by a clock that ran ahead. Left alone, each of these would keep something silent until then. */
import type { PaymentRequest } from "../state/rows.js";
import { PAYMENT_COLUMNS } from "./columns.js";
import { hasRows, type Queryable, select, selectValues, type Transaction } from "./connection/postgres.js";

const AHEAD = "now() + interval '1 hour'";
/** Beyond the longest pause that anything asks for. */
const FAR_AHEAD = "now() + interval '8 days'";

const TIMES: readonly (readonly [table: string, column: string, limit: string])[] = [
  ["alert_messages", "created_at", AHEAD],
  ["alert_messages", "retry_at", AHEAD],
  ["alert_schedule", "gathering_since", AHEAD],
  ["alert_schedule", "suspects_told_at", AHEAD],
  ["alerts_told", "ended_at", AHEAD],
  ["bank_feed", "token_since", AHEAD],
  ["bank_feed", "failing_since", AHEAD],
  ["bank_feed", "due_at", FAR_AHEAD],
  ["deliveries", "next_attempt_at", FAR_AHEAD],
  ["domain_states", "created_at", AHEAD],
  ["domain_states", "failing_since", AHEAD],
  ["domain_states", "retry_at", FAR_AHEAD],
  ["faults", "failing_since", AHEAD],
  ["faults", "tried_at", AHEAD],
  ["folders", "advanced_at", AHEAD],
  ["folders", "checked_at", AHEAD],
  ["folders", "failing_since", AHEAD],
  ["folders", "rests_until", FAR_AHEAD],
  ["installation", "pruned_at", AHEAD],
  ["registrar_feed", "due_at", FAR_AHEAD],
  ["registrar_feed", "failing_since", AHEAD],
  ["registrar_feed", "synced_at", AHEAD],
  ["registrar_feed", "waits_until", AHEAD],
  ["server_turns", "free_at", FAR_AHEAD],
  ["stale_topics", "noted_at", AHEAD],
];

/** Then what seems to lie ahead is the true past. The registrar's clock tells, or a date before this code was written. */
export function isClockBehind(db: Queryable): Promise<boolean> {
  return hasRows(
    db,
    `SELECT WHERE now() < '2026-01-01' OR EXISTS (
       SELECT FROM domainpost.messages WHERE stored_at > ${AHEAD} AND sent_at > ${AHEAD} AND status = 'accepted')`,
  );
}

/** A time past the year 9000 stands for never. */
export async function rewindSchedules(tx: Transaction): Promise<void> {
  await tx.query(
    `${TIMES.map(
      ([table, column, limit]) =>
        `UPDATE domainpost.${table} SET ${column} = now() WHERE ${column} > ${limit} AND ${column} < '9000-01-01';`,
    ).join("\n")}
     UPDATE domainpost.registrar_feed SET final_errors = '{}' WHERE final_errors[1] > ${AHEAD};
     UPDATE domainpost.tracked_states SET announced_overdue = false WHERE announced_overdue AND ended_at IS NULL AND due_at > now();
     DELETE FROM domainpost.stall_announcements WHERE announced_at > ${AHEAD}`,
  );
}

const SEEN_NOW = `SET first_seen_at = least(first_seen_at, now()), last_seen_at = now() WHERE last_seen_at > ${AHEAD} RETURNING domain`;

/** What was learnt about domains then was true, and is no newer than now. Returns the domains. */
export function rewindFacts(tx: Transaction): Promise<string[]> {
  return selectValues(
    tx,
    `WITH checks AS (UPDATE domainpost.domain_looks ${SEEN_NOW}), listings AS (UPDATE domainpost.domain_listings ${SEEN_NOW}),
     notes AS (UPDATE domainpost.domain_notes SET recorded_at = now() WHERE recorded_at > ${AHEAD} RETURNING domain)
     TABLE checks UNION TABLE listings UNION TABLE notes`,
  );
}

/** Returns the bills that were announced as expired, and are not. Their deadlines will be announced again. */
export function rewindDeadlines(tx: Transaction): Promise<PaymentRequest[]> {
  return select(
    tx,
    `UPDATE domainpost.payment_states SET expiry_announced_for = NULL, due_soon_announced_for = NULL
     WHERE status = 'open' AND valid_until >= domainpost.today() AND expiry_announced_for = valid_until RETURNING ${PAYMENT_COLUMNS}`,
  );
}
