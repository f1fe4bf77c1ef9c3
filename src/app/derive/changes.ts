import { deriveAll } from "../../state/derive-all.js";
import {
  type Announcement,
  isHistorical,
  paymentChanges,
  processChanges,
} from "../../state/notifications.js";
import { statusAt } from "../../state/payments.js";
import { inOneTrip, sendAhead, type Transaction } from "../../store/connection/postgres.js";
import { refreshDomains } from "../../store/derived/domain-rows.js";
import type { Loaded } from "../../store/derived/load-records.js";
import { loadRecords, type Scope } from "../../store/derived/load-records.js";
import {
  differs,
  removeRows,
  saveDebitMatches,
  savePayments,
  saveProcesses,
} from "../../store/derived/save-state.js";
import { announce, lockState } from "../../store/outbox/notifications.js";

function missingFrom<Row extends { id: string }>(
  before: readonly Row[],
  after: readonly { id: string }[],
): Row[] {
  const kept = new Set(after.map(({ id }) => id));
  return before.filter(({ id }) => !kept.has(id));
}

/** What a user has just done is news however old the mail behind it is, and what an upgrade finds is none. */
export type Cause = "records" | "user" | "upgrade";

/** Derives the state of some topics afresh, writes the rows that differ and announces what changed. */
export async function refreshState(tx: Transaction, scope: Scope, cause: Cause = "records"): Promise<void> {
  if (scope.topics.length + (scope.symbols?.length ?? 0) === 0) return;
  const [, loaded] = await inOneTrip(lockState(tx), loadRecords(tx, scope));
  writeChanges(tx, loaded, cause);
}

const TOPICS_A_SLICE = 400;

/** The same for many distinct topics, in slices, so that Postgres writes one while the next is being derived. */
export async function refreshInSlices(
  tx: Transaction,
  topics: readonly string[],
  cause: Cause,
): Promise<void> {
  const load = (start: number): Promise<Loaded> =>
    loadRecords(tx, { topics: topics.slice(start, start + TOPICS_A_SLICE) });
  let [, loaded] = await inOneTrip(lockState(tx), load(0));
  for (let start = TOPICS_A_SLICE; start < topics.length; start += TOPICS_A_SLICE) {
    // Only a debit ties topics together. Without one, no write of this slice can change what the next one reads.
    const next = loaded.transactions.length === 0 ? load(start) : undefined;
    next?.catch(() => {});
    writeChanges(tx, loaded, cause);
    loaded = await (next ?? load(start));
  }
  writeChanges(tx, loaded, cause);
}

function writeChanges(tx: Transaction, loaded: Loaded, cause: Cause): void {
  const now = Date.now();
  const state = deriveAll(loaded, loaded.domains, now);
  const oldProcesses = new Map(loaded.processes.map((row) => [row.id, row]));
  const oldPayments = new Map(loaded.payments.map((row) => [row.id, row]));
  const processes = state.processes.filter((row) => differs(oldProcesses.get(row.id), row));
  const payments = state.payments.filter(
    ({ row, payability }) =>
      differs<object>(oldPayments.get(row.id), row) || differs<object>(oldPayments.get(row.id), payability),
  );

  const goneProcesses = missingFrom(loaded.processes, state.processes);
  const gonePayments = missingFrom(
    loaded.payments,
    state.payments.map(({ row }) => row),
  );
  // Whoever heard of a row must hear that it is gone, however old it is.
  const announcements: Announcement[] = [
    ...goneProcesses.map((data) => ({
      type: "process.removed" as const,
      subject: data.id,
      historical: false,
      data,
    })),
    ...gonePayments.map(({ topic: _, isInQuestion: __, debtOrderedAt: ___, ...data }) => ({
      type: "payment.removed" as const,
      subject: data.id,
      historical: false,
      data,
    })),
  ];
  for (const row of processes) {
    const historical = isHistorical(Date.parse(row.updatedAt), now);
    for (const type of processChanges(oldProcesses.get(row.id), row))
      announcements.push({ type, subject: row.id, historical, data: row });
  }
  for (const { row, payability, changedAt } of payments) {
    const historical = cause !== "user" && isHistorical(changedAt, now);
    const { notPayable, payBy, replaces } = payability;
    const status = statusAt(row, now);
    const data = {
      ...row,
      status,
      payable: status === "open" && notPayable === null,
      notPayable,
      payBy,
      replaces,
      orderedAt: oldPayments.get(row.id)?.orderedAt ?? null,
    };
    for (const type of paymentChanges(oldPayments.get(row.id), row))
      announcements.push({ type, subject: row.id, historical, data });
  }

  const ofDomains = refreshDomains(tx, loaded.domains, state.domains);
  sendAhead(
    tx,
    removeRows(tx, "processes", goneProcesses),
    removeRows(tx, "payment_states", gonePayments),
    saveProcesses(tx, processes),
    savePayments(
      tx,
      payments.map(({ row, payability, topic }) => ({ ...row, ...payability, topic })),
    ),
    saveDebitMatches(tx, state.debits),
    announce(tx, cause === "upgrade" ? announcements : announcements.concat(ofDomains)),
  );
}
