import { DAY_MS } from "../../protocol/calendar.js";
import type { ActionName } from "../../state/activity.js";
import type { RegistryAnswer } from "../../state/domains/types.js";
import { topicOfBill } from "../../state/events.js";
import { groupBy } from "../../state/group-by.js";
import { billKeyOf, isPastGrace } from "../../state/money/bills.js";
import type {
  AmountEntry,
  CheckEntry,
  DebitEntry,
  DomainEntry,
  EnteredEntry,
  ListingEntry,
  MailEntry,
  MarkEntry,
  Matches,
  NoteEntry,
  ProseEntry,
  SnoozeEntry,
  TimelineEntry,
} from "../../state/timeline.js";
import { type Queryable, select, selectValues } from "../connection/postgres.js";
import { selectActivityAbout } from "./activity.js";

const oldestFirst = (a: DomainEntry, b: DomainEntry): number => Date.parse(a.at) - Date.parse(b.at);

/** Those that no other kind of entry shows. */
const SHOWN_ACTIONS: readonly ActionName[] = [
  "release_mail",
  "undo_release",
  "dismiss_mail",
  "undo_dismissal",
  "void_order",
  "write_order_again",
  "settle",
  "unsettle",
  "stop_tracking",
  "resume_tracking",
  "retry_request",
];

/** The orders, debits and tracked requests of the bills and processes, and all mail and requests of the domain. */
const RELATED = `
  SELECT 'order:' || order_id FROM domainpost.payment_orders WHERE payment_id = ANY ($1)
  UNION SELECT id FROM domainpost.bank_transactions WHERE payment_id = ANY ($1)
  UNION SELECT reference FROM domainpost.tracked_states WHERE object = ANY ($4) AND (object = $3 OR payment_id = ANY ($1) OR process_ids && $2)
  UNION SELECT request ->> 'reference' FROM domainpost.stopped_requests WHERE object = $3
  UNION SELECT message_id FROM domainpost.prose_readings WHERE topics @> ARRAY[$3]
  UNION SELECT id FROM domainpost.messages
  WHERE id = ANY (ARRAY(SELECT subject FROM domainpost.actions WHERE action IN ('undo_release', 'dismiss_mail')))
    AND held_events @> jsonb_build_array(jsonb_build_object('topic', $3::text))`;

/** Every mail, mark, order and debit behind the matches, oldest first. A `domain` adds its bills that were removed. */
export async function timelineOf(
  db: Queryable,
  { payments, processes }: Matches,
  domain?: string,
  references: readonly string[] = [],
): Promise<TimelineEntry[]> {
  const topics = [...processes.map(({ object }) => object), ...payments.map(topicOfBill)];
  const byKey = groupBy(payments, billKeyOf);
  const isOfPayment = (key: string, at: string): boolean =>
    (byKey.get(key) ?? []).some(
      ({ kind, requestedAt, validUntil }) =>
        Date.parse(at) > Date.parse(requestedAt) - DAY_MS &&
        (kind === "CREDIT" || !isPastGrace(validUntil, Date.parse(at)) || at === requestedAt),
    );
  const mails = await select<MailEntry>(
    db,
    `SELECT 'mail' AS type, occurred_at AS at, message_id AS "messageId", process_id AS "processId", data AS event,
       (SELECT released_by FROM domainpost.messages m WHERE m.id = message_id) AS "releasedBy"
     FROM domainpost.events WHERE topic = ANY ($1) AND (process_id IS NULL OR process_id = ANY ($2)) ORDER BY id`,
    [topics, processes.map(({ id }) => id)],
  );
  const marks = await select<MarkEntry & { key: string; requestedAt: string }>(
    db,
    `SELECT 'mark' AS type, recorded_at AS at, action, recorded_by AS by, note, bill_key AS key, requested_at AS "requestedAt"
     FROM domainpost.payment_marks WHERE topic = ANY ($1) ORDER BY id`,
    [topics],
  );
  // A statement gives only the day. Noon stands in for the time, unless the debit was known before.
  const debits = await select<DebitEntry>(
    db,
    `SELECT 'debit' AS type, least((booked_on + time '12:00') AT TIME ZONE 'Europe/Prague', imported_at) AS at, amount, outcome
     FROM (SELECT id, symbol, payment_id, booked_on, imported_at, amount, outcome FROM domainpost.bank_transactions t
         WHERE NOT EXISTS (SELECT FROM domainpost.entry_shares WHERE entry_id = t.id)
       UNION ALL SELECT id, symbol, payment_id, booked_on, imported_at, amount, outcome FROM domainpost.entry_shares WHERE type IN ('debit', 'reversal')) debits
     WHERE symbol = ANY ($1) AND (payment_id IS NULL OR payment_id = ANY ($2)) ORDER BY id`,
    [payments.map(({ variableSymbol }) => variableSymbol), payments.map(({ id }) => id)],
  );
  const orders = await select<AmountEntry>(
    db,
    `SELECT 'order' AS type, ordered_at AS at, ordered_amount AS amount, ordered_by AS by FROM domainpost.payment_orders WHERE payment_id = ANY ($1)`,
    [payments.map(({ id }) => id)],
  );
  const acceptances = await select<AmountEntry & { key: string; requestedAt: string }>(
    db,
    `SELECT type, at, amount, by, bill_key AS key, requested_at AS "requestedAt" FROM domainpost.payment_acceptances,
       LATERAL (VALUES ('acceptance', recorded_at, recorded_by), ('unacceptance', withdrawn_at, withdrawn_by)) steps (type, at, by)
     WHERE topic = ANY ($1) AND at IS NOT NULL ORDER BY id`,
    [topics],
  );
  const entered = await select<EnteredEntry & { billedAt: string }>(
    db,
    `SELECT 'entered' AS type, at, action, by, message_id AS "messageId", data AS event, billed_at AS "billedAt"
     FROM domainpost.entered_bills, LATERAL (
       VALUES (recorded_at, CASE source WHEN 'prose' THEN 'confirmed' ELSE 'added' END, recorded_by), (removed_at, 'removed', removed_by)) steps (at, action, by)
     WHERE topic = ANY ($1) AND at IS NOT NULL ORDER BY id`,
    [domain ? [...topics, domain] : topics],
  );
  const shownMails = mails.filter(
    ({ event, at }) => event.type === "process.reported" || isOfPayment(billKeyOf(event), at),
  );
  const related = await selectValues<string>(db, RELATED, [
    payments.map(({ id }) => id),
    processes.map(({ id }) => id),
    domain,
    [...topics, domain],
  ]);
  const actions = await selectActivityAbout(
    db,
    [...related, ...shownMails.map(({ messageId }) => messageId), ...references],
    SHOWN_ACTIONS,
  );
  return [
    ...shownMails,
    ...actions.map((action) => ({ type: "action" as const, ...action })),
    ...[...marks, ...acceptances].flatMap(({ key, requestedAt, ...entry }) =>
      isOfPayment(key, requestedAt) ? entry : [],
    ),
    ...entered.flatMap(({ billedAt, ...entry }) =>
      domain || isOfPayment(billKeyOf(entry.event), billedAt) ? entry : [],
    ),
    ...debits,
    ...orders,
  ].sort(oldestFirst);
}

/** The same for a domain, with what users, its registry and the registrar's list have said. */
export async function domainTimelineOf(
  db: Queryable,
  domain: string,
  matches: Matches,
): Promise<DomainEntry[]> {
  const items = [
    domain,
    `notice:${domain}`,
    ...[...matches.payments, ...matches.processes].map(({ id }) => id),
  ];
  const [entries, notes, checks, listings, asides, prose] = await Promise.all([
    timelineOf(db, matches, domain),
    select<NoteEntry>(
      db,
      `SELECT 'note' AS type, recorded_at AS at, action, expires_on AS "expiresOn", text, recorded_by AS by
       FROM domainpost.domain_notes WHERE domain = $1 ORDER BY id`,
      [domain],
    ),
    select<{ at: string; answer: RegistryAnswer }>(
      db,
      "SELECT first_seen_at AS at, answer FROM domainpost.domain_looks WHERE domain = $1 ORDER BY id",
      [domain],
    ),
    select<ListingEntry>(
      db,
      `SELECT 'listing' AS type, first_seen_at AS at, is_listed AS "isListed", expires_on AS "expiresOn"
       FROM domainpost.domain_listings WHERE domain = $1 ORDER BY id`,
      [domain],
    ),
    select<SnoozeEntry>(
      db,
      "SELECT DISTINCT 'aside' AS type, recorded_at AS at, until, recorded_by AS by FROM domainpost.item_marks WHERE item_id = ANY ($1)",
      [items],
    ),
    select<ProseEntry>(
      db,
      `SELECT 'prose' AS type, sent_at AS at, id AS "messageId", m.subject FROM domainpost.mail_words JOIN domainpost.messages m ON id = message_id
       WHERE names @> ARRAY[$1] AND status = 'no_lines' ORDER BY sent_at DESC, id LIMIT 200`,
      [domain],
    ),
  ]);
  const looks = checks.map(({ at, answer }): CheckEntry => ({ ...answer, type: "look", at }));
  return [...prose, ...entries, ...notes, ...listings, ...asides, ...looks].sort(oldestFirst);
}
