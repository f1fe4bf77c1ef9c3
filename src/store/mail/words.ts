/** Finding mail that gave no events, by its words. */

import type { MailRecord } from "../../mail/record.js";
import type { QuarantinedMail } from "../../state/rows.js";
import type { Letter } from "../../state/today/items.js";
import { wordsOf } from "../../text/whole-words.js";
import { holdsWords, mayHoldWords, QUARANTINE_COLUMNS } from "../columns.js";
import { pipelined, type Queryable, select, type Transaction } from "../connection/postgres.js";

export async function saveWords(tx: Transaction, records: readonly MailRecord[]): Promise<void> {
  const rows = records.flatMap(({ id, status, subject, words, names = [] }) =>
    status === "accepted" ? [] : { id, subject: wordsOf(subject ?? ""), body: words ?? "", names },
  );
  await pipelined(
    tx.query("DELETE FROM domainpost.mail_words WHERE message_id = ANY ($1)", [records.map(({ id }) => id)]),
    tx.query(
      `INSERT INTO domainpost.mail_words (message_id, subject, body, names)
       SELECT * FROM jsonb_to_recordset($1) AS given (id text, subject text, body text, names text[])
       ON CONFLICT DO NOTHING`,
      [JSON.stringify(rows)],
    ),
  );
}

/** The ids of the mail without events that has `$1` as words. Mail that was held after it was read has its events to go by. */
export const WITH_WORDS = `
  SELECT message_id FROM domainpost.mail_words WHERE $1 <> '' AND ${mayHoldWords("$1::text")} AND ${holdsWords("subject || ' ' || body", "$1")}
  UNION SELECT id FROM domainpost.messages WHERE status = 'quarantined' AND $1 <> ''
    AND NOT EXISTS (SELECT FROM domainpost.mail_words WHERE message_id = id)
    AND ${holdsWords(
      "regexp_replace(lower(concat(subject, ' ', jsonb_path_query_array(held_events, '$[*].data.*'))), '(?:[][\"{}|,:;()<> ]|(?<![0-9])[./]|[./](?![0-9]))+', ' ', 'g')",
      "$1",
    )}`;

export function selectHeldMailWith(db: Queryable, words: string, id: string): Promise<QuarantinedMail[]> {
  return select(
    db,
    `SELECT ${QUARANTINE_COLUMNS} FROM domainpost.messages WHERE status = 'quarantined' AND (id = $2 OR id IN (${WITH_WORDS}))
     ORDER BY sent_at DESC, id LIMIT 50`,
    [words, id],
  );
}

export function selectMailSummaries(db: Queryable, ids: readonly string[]): Promise<Letter[]> {
  return select(
    db,
    `SELECT ${QUARANTINE_COLUMNS} FROM domainpost.messages WHERE id = ANY ($1) ORDER BY sent_at, id`,
    [ids],
  );
}

/** The newest mail without machine lines that has the words, whatever their accents. */
export function selectProseWith(db: Queryable, words: string, id: string): Promise<Letter[]> {
  return select(
    db,
    `SELECT ${QUARANTINE_COLUMNS} FROM domainpost.messages WHERE status = 'no_lines' AND (id = $2 OR id IN (
       SELECT message_id FROM domainpost.mail_words
       WHERE $1 <> '' AND ${mayHoldWords("$1::text")} AND ${holdsWords("unaccented", "(SELECT domainpost.unaccented($1))")}))
     ORDER BY sent_at DESC, id LIMIT 50`,
    [words, id],
  );
}
