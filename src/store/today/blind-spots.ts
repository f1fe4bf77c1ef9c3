/** What Domainpost cannot see. The rules stand in the migration of the `today` views, but for two that go by settings. */

import pg from "pg";
import type { Settings } from "../../config/types.js";
import { EXPIRY_TOLD_BY } from "../../state/domains/life-cycle.js";
import { TLD } from "../columns.js";
import { urgencyOf } from "../domains/reads.js";
import { stuckJobs } from "../faults.js";

export const textArray = (items: readonly string[]): string =>
  `ARRAY[${items.map(pg.escapeLiteral)}]::text[]`;

/** A name that its registry is about to be asked about gets a day. */
const undated = (isAsked: string): string => `
  SELECT 'undated', 'domains', count(*), NULL, array_to_string((array_agg(domain ORDER BY domain))[1:5], ', ') FROM domainpost.domain_states
  WHERE urgency = ${urgencyOf("active")} AND coalesce(act_by, expires_on, '9999-12-31') = '9999-12-31'
    AND NOT (${isAsked} AND checked_at IS NULL AND check_error IS NULL AND created_at > now() - interval '1 day')
  HAVING count(*) > 0`;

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
    `SELECT * FROM domainpost.sender_blind_spots(${textArray(billingSenders)}, ${textArray(processSenders)}, ${senders})`,
    "SELECT * FROM domainpost.stored_blind_spots",
    undated(isAsked),
    `SELECT 'stuck', subject, 0, failing_since::date::text, last_error FROM ${stuckJobs(deadlines.mailboxAlertSeconds)}`,
  ].join(" UNION ALL ");
}
