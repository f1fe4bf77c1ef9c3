/** Bills that did not come as machine lines: those that people entered, and those that mail proposes. */
import type { StoredEvent } from "../../state/events.js";
import type { ProposalState, ProseMail } from "../../state/money/proposals.js";
import { PROSE } from "../columns.js";
import { pipelined, select, selectValues, type Transaction } from "../connection/postgres.js";
import { epochMs } from "../row-sql.js";

export interface StoredProse extends ProseMail, Pick<ProposalState, "objections"> {
  readonly subject: string | null;
  /** These are null until it has been derived, and in mail that asks for nothing. */
  readonly status: ProposalState["status"] | null;
  readonly lastDay: string | null;
  readonly payBy: string | null;
}

export interface ProseRecords {
  readonly entered: readonly StoredEvent[];
  readonly prose: readonly StoredProse[];
  /** The topics that a symbol or a mail ties to those asked for. */
  readonly linked: readonly string[];
}

const ENTERED = `SELECT 'entered.' || lpad(id::text, 12, '0') AS id, coalesce(message_id, '') AS "messageId", ${epochMs("billed_at")} AS at,
  false AS forwarded, currency, data AS event, source FROM domainpost.entered_bills WHERE topic = ANY ($1) AND removed_at IS NULL`;

const MAILS = `SELECT message_id AS "mailId", ${epochMs("sent_at")} AS "sentAt", subject, dismissed_at IS NOT NULL AS "isDismissed",
  EXISTS (SELECT FROM domainpost.entered_bills e WHERE e.message_id = m.id AND removed_at IS NULL) AS "isConfirmed",
  purpose, fields, domains, accounts, r.status, last_day AS "lastDay", pay_by AS "payBy", objections
  FROM ${PROSE} WHERE topics && $1 ORDER BY sent_at, message_id`;

const LINKED = `WITH own AS (
    SELECT symbol, topics FROM domainpost.prose_readings WHERE topics && $1
    UNION ALL SELECT symbol, '{}' FROM domainpost.entered_bills WHERE topic = ANY ($1)),
  symbols AS (SELECT ARRAY(
    SELECT symbol FROM own WHERE symbol IS NOT NULL
    UNION SELECT (data ->> 'variableSymbol')::bigint FROM domainpost.events WHERE topic = ANY ($1) AND process_id IS NULL
    UNION SELECT symbol FROM domainpost.payment_states WHERE topic = ANY ($1)) AS list
    WHERE EXISTS (SELECT FROM domainpost.entered_bills) OR EXISTS (SELECT FROM domainpost.prose_readings WHERE symbol IS NOT NULL))
  SELECT unnest(topics) COLLATE "C" FROM own
  UNION SELECT topic FROM domainpost.payment_states WHERE symbol = ANY (ARRAY(SELECT symbol FROM own))
  UNION SELECT topic FROM domainpost.entered_bills WHERE symbol = ANY ((TABLE symbols)::bigint[])
  UNION SELECT unnest(topics) COLLATE "C" FROM domainpost.prose_readings WHERE symbol = ANY ((TABLE symbols)::bigint[])`;

export async function loadProseRecords(tx: Transaction, topics: readonly string[]): Promise<ProseRecords> {
  const [entered, prose, linked] = await pipelined(
    select<StoredEvent>(tx, ENTERED, [topics]),
    select<StoredProse>(tx, MAILS, [topics]),
    selectValues<string>(tx, LINKED, [topics]),
  );
  return { entered, prose, linked };
}
