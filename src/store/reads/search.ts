import { readTypedName, toAce } from "../../protocol/domain-name.js";
import type { PaymentRequest, Process } from "../../state/rows.js";
import type { Matches } from "../../state/timeline.js";
import { wordsOf } from "../../text/whole-words.js";
import { holdsWords, PAYMENT_COLUMNS, PROCESS_COLUMNS } from "../columns.js";
import { type Queryable, select, selectValues } from "../connection/postgres.js";
import { toTopic } from "./lists.js";

const MAX_MATCHES = 500;

export async function withOvertaken(db: Queryable, processes: readonly Process[]): Promise<Process[]> {
  const open = processes.filter(({ status }) => status !== "succeeded").map(({ id }) => id);
  const ids =
    open.length > 0
      ? await selectValues<string>(db, `SELECT id FROM domainpost.overtaken_processes WHERE id = ANY ($1)`, [
          open,
        ])
      : [];
  return processes.map((process) => (ids.includes(process.id) ? { ...process, overtaken: true } : process));
}

/**
 * Whatever has this domain, contact or holder id, row id, ticket, confirmation number or variable
 * symbol, or if asked these words in its subject, with the processes that fulfilled those bills. A process brings its steps, its other
 * attempts, and the pending one that it ended under a new ticket.
 */
export async function selectMatches(db: Queryable, typed: string, inSubjects = false): Promise<Matches> {
  const term = typed.replaceAll("\0", "").trim();
  const topics = [toTopic(term), term.toUpperCase(), readTypedName(term)];
  const number = /^\d{1,15}$/.test(term) ? term : null;
  const payments = await select<PaymentRequest>(
    db,
    `SELECT ${PAYMENT_COLUMNS} FROM domainpost.payment_requests WHERE id = $1 OR topic = ANY ($2) OR symbol = $3
     ORDER BY requested_at DESC, id LIMIT ${MAX_MATCHES}`,
    [term, topics, number],
  );
  const processes = await select<Process>(
    db,
    `WITH found AS MATERIALIZED (
       SELECT id, object FROM domainpost.processes
       WHERE id = ANY ($4) OR object = ANY ($2) OR confirmation_id = $3
         OR lower($1 COLLATE "C") IN (lower(ticket_gr), lower(ticket_cr)) OR interface_ticket IS NOT NULL AND lower(interface_ticket) = lower($1 COLLATE "C")
       UNION SELECT id, object FROM domainpost.processes WHERE $5 <> '' AND ${holdsWords("subject_words", "$5")})
     SELECT ${PROCESS_COLUMNS} FROM domainpost.processes p
     WHERE object = ANY (ARRAY(SELECT object FROM found)) AND (id IN (SELECT id FROM found) OR parent_id IN (SELECT id FROM found)
       OR EXISTS (SELECT FROM domainpost.tracked_states t WHERE t.object = p.object AND p.id = ANY (process_ids) AND process_ids && ARRAY(SELECT id FROM found))
       OR EXISTS (SELECT FROM domainpost.processes other WHERE other.id IN (SELECT id FROM found) AND (other.object, other.operation) = (p.object, p.operation)
         AND 'pending' = CASE WHEN other.started_at < p.started_at THEN other.status ELSE p.status END
         AND other.started_at BETWEEN p.started_at - interval '30 days' AND p.started_at + interval '30 days'))
     ORDER BY updated_at DESC, id LIMIT ${MAX_MATCHES}`,
    [
      term,
      topics,
      number,
      [term, ...payments.flatMap(({ processId }) => processId ?? [])],
      inSubjects ? wordsOf(term) : "",
    ],
  );
  return { payments, processes: await withOvertaken(db, processes) };
}

export async function selectByIds(
  db: Queryable,
  processIds: readonly string[],
  paymentId: string | null,
): Promise<Matches> {
  const [payments, processes] = await Promise.all([
    select<PaymentRequest>(db, `SELECT ${PAYMENT_COLUMNS} FROM domainpost.payment_requests WHERE id = $1`, [
      paymentId,
    ]),
    select<Process>(
      db,
      `SELECT ${PROCESS_COLUMNS} FROM domainpost.processes WHERE id = ANY ($1) ORDER BY updated_at DESC, id`,
      [processIds],
    ),
  ]);
  return { payments, processes: await withOvertaken(db, processes) };
}

const startingWith = (value: string): string =>
  `(SELECT DISTINCT topic FROM domainpost.events WHERE topic >= ${value} AND topic < ${value} || chr(1114111) AND topic NOT LIKE 'credit:%' ORDER BY topic LIMIT 20)`;

/** Domains and ids that begin like the term, for when nothing matches it whole. */
export async function suggestTopics(db: Queryable, typed: string): Promise<string[]> {
  const term = typed.replaceAll("\0", "").trim();
  if (term === "") return [];
  const forms = [toAce(term) ?? term.toLowerCase(), term.toUpperCase()];
  return selectValues(db, `${startingWith("$1")} UNION ${startingWith("$2")} ORDER BY topic`, forms);
}
