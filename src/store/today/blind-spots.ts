/** What Domainpost cannot see. Each query gives `BlindSpot` rows: a cause, its subject, a count and a day. */

import pg from "pg";
import type { Settings } from "../../config/types.js";
import { EXPIRY_TOLD_BY } from "../../state/domains/life-cycle.js";
import { RECENT_DAYS } from "../../state/today.js";
import { TLD } from "../columns.js";
import { urgencyOf } from "../domains/reads.js";
import { stuckJobs } from "../faults.js";
import { UNREAD_STRAY } from "../mailboxes/stray-mail.js";

const mailOf = (senders: string): string =>
  `domainpost.messages WHERE sender = ${senders} AND status <> 'quarantined'`;
const isReadAs = (purpose: string): string =>
  `coalesce((SELECT purpose = '${purpose}' FROM domainpost.prose_readings WHERE message_id = id), false)`;

const textArray = (items: readonly string[]): string => `ARRAY[${items.map(pg.escapeLiteral)}]::text[]`;

/**
 * Silent for three times its longest gap in the year before, and for a week at least, given 20 mails over six months.
 * The year is crossed in strides of a third of the silence, which a longer gap would stop. That spares reading it all.
 */
const silent = (senders: string): string => `
  SELECT 'silent' AS cause, address AS subject, (domainpost.today() - last::date)::bigint AS count, last::date::text AS since, NULL AS detail
  FROM unnest(${senders}) address,
    LATERAL (SELECT max(sent_at) AS last FROM ${mailOf("address")}) newest,
    LATERAL (SELECT min(sent_at) AS first FROM ${mailOf("address")} AND sent_at > last - interval '1 year') oldest
  WHERE last < now() - interval '7 days' AND last - first >= interval '180 days'
    AND EXISTS (SELECT FROM ${mailOf("address")} AND sent_at >= first ORDER BY sent_at OFFSET 19)
    AND last = (
      WITH RECURSIVE strides (at) AS (
        SELECT first UNION SELECT (SELECT max(sent_at) FROM ${mailOf("address")} AND sent_at < at + (now() - last) / 3) FROM strides)
      SELECT max(at) FROM strides)`;

const unheard = (missing: readonly string[], heard: readonly string[]): string => `
  SELECT 'unheard', ${pg.escapeLiteral(missing[0] ?? "")}, 0, NULL, NULL
  WHERE NOT EXISTS (SELECT FROM ${mailOf(`ANY (${textArray(missing)})`)}) AND EXISTS (SELECT FROM ${mailOf(`ANY (${textArray(heard)})`)} OFFSET 9)`;

const STRAY = `
  SELECT 'stray', account || '/' || folder, count(*), max(sent_at)::date::text, folder FROM domainpost.stray_mail s
  WHERE ${UNREAD_STRAY} GROUP BY account, folder`;

const VANISHED = `
  SELECT 'vanished', account || '/' || folder, 0, vanished_at::date::text, NULL FROM domainpost.folders
  WHERE vanished_at > now() - interval '${RECENT_DAYS} days'`;

/**
 * The interface acknowledges each request in prose at once, and the reports follow later. A bill in prose that can be
 * read is as good as one with lines, and a receipt is no sign of anything.
 */
const unreadable = (senders: string): string => `
  SELECT 'no_lines', address, 5, last::date::text, NULL FROM unnest(${senders}) address,
    LATERAL (SELECT max(sent_at) AS last FROM ${mailOf("address")} AND (status = 'accepted' OR ${isReadAs("bill")})) understood,
    LATERAL (SELECT count(*), min(sent_at) AS first FROM (
      SELECT sent_at FROM ${mailOf("address")} AND sent_at > coalesce(last, '-infinity') AND NOT ${isReadAs("receipt")} ORDER BY sent_at LIMIT 5) since) prose
  WHERE count = 5 AND first < now() - interval '1 day'`;

/** A name that its registry is about to be asked about gets a day. */
const undated = (isAsked: string): string => `
  SELECT 'undated', 'domains', count(*), NULL, array_to_string((array_agg(domain ORDER BY domain))[1:5], ', ') FROM domainpost.domain_states
  WHERE urgency = ${urgencyOf("active")} AND coalesce(act_by, expires_on, '9999-12-31') = '9999-12-31'
    AND NOT (${isAsked} AND checked_at IS NULL AND check_error IS NULL AND created_at > now() - interval '1 day')
  HAVING count(*) > 0`;

/** Reports that come without machine lines are not missing, and are a blind spot of their own. */
const unreported = (sender: string): string => `
  SELECT 'unreported', ${pg.escapeLiteral(sender)}, count(*), NULL, NULL FROM domainpost.domain_states
  WHERE unreported_at > now() - interval '90 days' HAVING count(*) >= 3
    AND NOT EXISTS (SELECT FROM ${mailOf(pg.escapeLiteral(sender))} AND sent_at > now() - interval '90 days' HAVING bool_and(status = 'no_lines'))`;

/** Whether the credit covers the coming renewals cannot be told without its balance, or without their prices. */
const CREDIT = `
  SELECT CASE WHEN amount IS NULL THEN 'credit_unknown' ELSE 'unpriced' END, 'credit', CASE WHEN amount IS NULL THEN "renewingSoon" ELSE "unpricedSoon" END, NULL, NULL
  FROM domainpost.installation, jsonb_to_record(credit) AS status (amount numeric, "renewingSoon" bigint, "unpricedSoon" bigint)
  WHERE amount IS NULL AND "renewingSoon" > 0 OR "unpricedSoon" > 0`;

const REGISTRAR =
  "SELECT 'registrar', 'api', 0, failing_since::date::text, last_error FROM domainpost.registrar_feed WHERE needs_person";

const HIDDEN = `
  SELECT 'hidden', account || '/' || folder, 0, NULL, NULL FROM domainpost.folders WHERE checkpoint + 1 < shown_from`;

const UNDERIVED = `
  SELECT 'underived', 'domains', count(*), max(failing_since)::date::text,
    array_to_string((array_agg(subject ORDER BY subject))[1:5], ', ') || ': ' || min(last_error)
  FROM domainpost.faults WHERE kind = 'topic' HAVING count(*) > 0`;

/** The webhook's seventh attempt comes after 37 minutes. A subscriber may well be away for a weekend. */
const UNDELIVERED = `
  SELECT 'undelivered', name, coalesce(has_hung::integer, 0), NULL, refused.last_error FROM domainpost.subscribers
  LEFT JOIN LATERAL (SELECT last_error, has_hung FROM domainpost.deliveries WHERE subscriber = name AND (has_hung OR last_error IS NOT NULL
    AND (attempts >= 7 OR status = 'failed' OR name = 'webhook' AND EXISTS (
      SELECT FROM domainpost.server_turns WHERE server = name AND free_at > now() + interval '10 minutes')))
    ORDER BY attempts DESC LIMIT 1) refused ON true
  WHERE has_hung IS NOT NULL OR now() - interval '3 days' >
    (SELECT next_attempt_at FROM domainpost.deliveries WHERE subscriber = name ORDER BY cursor LIMIT 1)`;

export function blindSpotsQuery({
  policy,
  rdap,
  whois,
  deadlines,
}: Pick<Settings, "policy" | "rdap" | "whois" | "deadlines">): string {
  const { billingSenders, processSenders } = policy;
  const senders = textArray([...new Set([...billingSenders, ...processSenders])]);
  const exceptions = [...EXPIRY_TOLD_BY].map(
    ([tld, way]) => `WHEN '${tld}' THEN ${way !== null && whois !== undefined}`,
  );
  const isAsked = `CASE ${TLD} ${exceptions.join(" ")} ELSE ${rdap !== undefined} END`;
  return [
    silent(senders),
    unheard(billingSenders, processSenders),
    unheard(processSenders, billingSenders),
    STRAY,
    VANISHED,
    unreadable(senders),
    undated(isAsked),
    unreported(processSenders[0] ?? ""),
    CREDIT,
    REGISTRAR,
    HIDDEN,
    UNDERIVED,
    UNDELIVERED,
    `SELECT 'stuck', subject, 0, failing_since::date::text, last_error FROM ${stuckJobs(deadlines.mailboxAlertSeconds)}`,
  ].join(" UNION ALL ");
}
