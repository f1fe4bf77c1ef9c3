/** What billing mail without machine lines seems to say. */

import type { MailRecord } from "../../mail/record.js";
import type { ProseReading } from "../../protocol/proposal.js";
import type { ProposalState } from "../../state/money/proposals.js";
import { topicsOfProse } from "../../state/money/proposals.js";
import type { WaitingProposal } from "../../state/rows.js";
import { PROPOSAL_COLUMNS, PROSE, WAITING_PROPOSALS } from "../columns.js";
import type { Queryable, Transaction } from "../connection/postgres.js";
import { pipelined, select, selectValues } from "../connection/postgres.js";
import { overwrite } from "../row-sql.js";

const READ = "purpose, fields, quotes, domains, accounts, topics";

/** What was derived of a reading stays until it is derived again. Returns the topics of the old readings and of the new. */
export async function saveReadings(tx: Transaction, records: readonly MailRecord[]): Promise<string[]> {
  const ids = records.map(({ id }) => id);
  const rows = records.flatMap(({ id, prose }) =>
    prose ? { id, ...prose, topics: topicsOfProse(id, prose) } : [],
  );
  const [before] = await pipelined(
    selectProseTopics(tx, ids),
    tx.query("DELETE FROM domainpost.prose_readings WHERE message_id = ANY ($1) AND message_id <> ALL ($2)", [
      ids,
      rows.map(({ id }) => id),
    ]),
    rows.length > 0 &&
      tx.query(
        `INSERT INTO domainpost.prose_readings AS known (message_id, ${READ})
         SELECT * FROM jsonb_to_recordset($1) AS given (id text, purpose text, fields jsonb, quotes jsonb, domains text[], accounts text[], topics text[])
         ON CONFLICT (message_id) DO UPDATE SET ${overwrite(READ)}, status = CASE WHEN excluded.purpose = 'bill' THEN known.status END`,
        [JSON.stringify(rows)],
      ),
  );
  return [...before, ...rows.flatMap(({ topics }) => topics)];
}

export function selectProseTopics(db: Queryable, mailIds: readonly string[]): Promise<string[]> {
  return selectValues(
    db,
    "SELECT unnest(topics) FROM domainpost.prose_readings WHERE message_id = ANY ($1)",
    [mailIds],
  );
}

export interface StoredReading
  extends Pick<ProseReading, "purpose" | "fields" | "quotes">,
    Pick<ProposalState, "objections"> {
  readonly mailId: string;
  readonly sentAt: string;
  readonly status: ProposalState["status"] | null;
  readonly isWaiting: boolean;
}

export function selectReadings(db: Queryable, mailIds: readonly string[]): Promise<StoredReading[]> {
  return select(
    db,
    `SELECT message_id AS "mailId", sent_at AS "sentAt", purpose, fields, quotes, r.status, objections,
       coalesce(r.status = 'open' AND last_day >= domainpost.today(), false) AS "isWaiting"
     FROM ${PROSE} WHERE message_id = ANY ($1)`,
    [mailIds],
  );
}

/** The soonest due first. */
export function selectProposals(db: Queryable): Promise<WaitingProposal[]> {
  return select(
    db,
    `SELECT ${PROPOSAL_COLUMNS} FROM ${WAITING_PROPOSALS} ORDER BY pay_by, fields ->> 'domain', message_id`,
  );
}
