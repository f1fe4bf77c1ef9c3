import { DOMAIN_TABLE } from "../state/domains/types.js";
import { fieldsIn } from "../state/fields.js";
import { BILL_TABLE, PROCESS_TABLE, TRACKED_TABLE } from "../state/rows.js";
import { epochMs, selectList } from "./row-sql.js";

/** The select lists that give the rows of `state/rows.ts`. */

export const PROCESS_COLUMNS = selectList(fieldsIn(PROCESS_TABLE));

export const IS_OVERDUE = "(ended_at IS NULL AND due_at <= now())";

export const TRACKED_COLUMNS = selectList(fieldsIn(TRACKED_TABLE), { overdue: IS_OVERDUE });

/** Of a row of `tracked_states`, with the held mail since its sending that is about its object or names it. */
export const TRACKED_WITH_HELD = `${TRACKED_COLUMNS}, ARRAY(
  SELECT m.id FROM domainpost.messages m WHERE m.status = 'quarantined' AND dismissed_at IS NULL AND ended_at IS NULL
    AND m.sent_at >= tracked_states.sent_at - interval '1 hour' AND (held_events @> jsonb_build_array(jsonb_build_object('topic', object))
      OR EXISTS (SELECT FROM domainpost.mail_words WHERE message_id = m.id AND position(' ' || key || ' ' IN ' ' || mail_words.subject || ' ' || body || ' ') > 0))
  ORDER BY m.sent_at, m.id LIMIT 20) AS "heldMailIds"`;

/** `hasWords`, for the database. */
export const holdsWords = (words: string, wanted: string): string =>
  `position(' ' || ${wanted} || ' ' IN ' ' || ${words} || ' ') > 0`;

/** Of a row of `mail_words`. A reference of under five characters may well be in prose by chance, so it counts only in a subject. */
export const namesReference = (key: string): string =>
  `(${holdsWords("subject", key)} OR length(${key}) >= 5 AND ${holdsWords("body", key)})
   AND (SELECT status FROM domainpost.messages WHERE id = message_id) = 'no_lines'`;

/** Of a row of `mail_words`: what its index can tell of whether it has the words. The subquery keeps Postgres from splitting every text where they are common. */
export const mayHoldWords = (wanted: string): string =>
  `string_to_array(unaccented, ' ') @> (SELECT string_to_array(domainpost.unaccented(${wanted} COLLATE "default"), ' '))`;

export const PAYMENT_COLUMNS = selectList(fieldsIn(BILL_TABLE), {
  orderedAt: "(SELECT max(ordered_at) FROM domainpost.standing_orderings WHERE payment_id = id)",
  payable: "status = 'open' AND valid_until >= domainpost.today() AND not_payable IS NULL",
  payBy: "coalesce(pay_by, valid_until)",
});

export const QUARANTINE_COLUMNS = `id, status, sender, subject, sent_at AS "sentAt", problems`;

export const MAILBOX_COLUMNS = `account, folder, checkpoint, greatest(highest_uid - checkpoint, 0) AS backlog,
  checked_at AS "checkedAt", failing_since AS "failingSince", last_error AS "lastError"`;

export const TRANSACTION_COLUMNS = `id, type, account, counter_account AS "counterAccount",
  symbol::text AS "variableSymbol", amount, booked_on AS "bookedOn"`;

export const ENTRY_COLUMNS = `${TRANSACTION_COLUMNS}, counter_bank AS "counterBank", currency, other_symbols AS "otherSymbols", balances, symbol,
  ${epochMs("imported_at")} AS "importedAt"`;

/** Debits and credits alike, as `BankEntry` rows. */
export const ENTRIES = `(SELECT ${ENTRY_COLUMNS} FROM domainpost.bank_transactions UNION ALL SELECT ${ENTRY_COLUMNS} FROM domainpost.bank_credits) entry`;

/** The same rows for the shares of an entry, which have no accounts of their own. */
export const SHARE_COLUMNS = `id, type, '' AS account, '' AS "counterAccount", symbol::text AS "variableSymbol", amount, booked_on AS "bookedOn",
  '' AS "counterBank", NULL::text AS currency, NULL::text AS "otherSymbols", NULL::text[] AS balances, symbol, ${epochMs("imported_at")} AS "importedAt"`;

/** Gives a `StoredOrder`, from `orders`. */
export const ORDER_COLUMNS = `id, made_at AS "madeAt", made_by AS "madeBy", voided_at IS NOT NULL AS "isVoided", (
  SELECT jsonb_agg(item || jsonb_build_object('change', state) ORDER BY place)
  FROM jsonb_array_elements(items) WITH ORDINALITY AS each (item, place)
  LEFT JOIN domainpost.payment_orders ON order_id = id AND payment_id = item ->> 'id') AS items`;

/** The held mail that needs a person. */
export const HELD_FOR_A_PERSON = `domainpost.messages
  WHERE status = 'quarantined' AND dismissed_at IS NULL AND NOT domainpost.only_repeats(held_events, sent_at)`;

/** Of a held mail: it failed the sender check, whatever else is wrong with it. So anyone may have written it. */
export const IS_SUSPECT = `(auth = 'fail' OR problems @> '[{"code": "sender_auth_failed"}]' OR awaits_confirmation AND EXISTS (
  SELECT FROM domainpost.confirmed_senders c WHERE (c.server, c.sender) = (received_by, coalesce(forwarded_by, messages.sender))))`;

export const DOMAIN_COLUMNS = selectList(fieldsIn(DOMAIN_TABLE));

export const VALID_BILLS =
  "domainpost.payment_states WHERE status = 'open' AND valid_until >= domainpost.today()";

/** Each reading `r` with its mail `m`. Mail that has been held since says nothing. */
export const PROSE =
  "domainpost.prose_readings r JOIN domainpost.messages m ON m.id = r.message_id AND m.status = 'no_lines'";

export const WAITING_PROPOSALS = `${PROSE} WHERE r.status = 'open' AND last_day >= domainpost.today()`;

export const WANTED_PROPOSALS = `${WAITING_PROPOSALS} AND NOT 'let_go' = ANY (objections)`;

export const PROPOSAL_COLUMNS = `message_id AS "mailId", ${["kind", "domain", "variableSymbol", "amount", "currency", "validUntil", "account"].map((field) => `fields ->> '${field}' AS "${field}"`).join(", ")},
  subject, sent_at AS "sentAt", coalesce(pay_by, sent_at::date) AS "payBy", objections = '{}' AS plain, objections`;

export const TLD = "split_part(domain, '.', -1)";

/** Of a row of `domain_states`: its own price for a year, or else its TLD's. The query starts with `WITH_PRICES`. */
export const YEAR_PRICE = `coalesce(year_price, ((TABLE prices) ->> ${TLD})::numeric(14, 2))`;
export const WITH_PRICES =
  "WITH prices AS MATERIALIZED (SELECT jsonb_object_agg(tld, price) FROM domainpost.year_prices)";

/** Of a debit `t`: its bill's domain, or the only one that has its symbol. */
export const DEBIT_DOMAIN = `CASE WHEN payment_id IS NOT NULL THEN (SELECT domain FROM domainpost.payment_states WHERE id = payment_id)
  ELSE (SELECT min(domain) FROM domainpost.payment_states WHERE symbol = t.symbol HAVING min(domain) = max(domain)) END`;

export const MATCHED_COLUMNS = `${TRANSACTION_COLUMNS}, outcome, payment_id AS "paymentId", surplus, ${DEBIT_DOMAIN} AS domain, asked, missing,
  coalesce(currency, (SELECT p.currency FROM domainpost.payment_states p WHERE p.id = t.payment_id), 'CZK') AS currency,
  (SELECT min(order_id) FROM domainpost.entry_shares WHERE entry_id = t.id) AS "orderId"`;
