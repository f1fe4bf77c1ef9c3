/** What users say about domains. */

import { refreshInSlices } from "../../app/derive/changes.js";
import { addYears, pragueDay } from "../../protocol/calendar.js";
import { UsageError, UserError } from "../../runtime/errors.js";
import { LONGEST_TERM_YEARS } from "../../state/domains/life-cycle.js";
import type { Domain, Note } from "../../state/domains/types.js";
import { refusal } from "../../words/refusals.js";
import { type Pool, select, type Transaction, transaction } from "../connection/postgres.js";
import { lockState } from "../outbox/notifications.js";
import { findDomains } from "./reads.js";

export type Said = Pick<Note, "action"> & Partial<Pick<Note, "expiresOn" | "text">>;

export function refuseTypo(expiresOn: string | null | undefined): void {
  if (expiresOn && expiresOn > addYears(pragueDay(Date.now()), LONGEST_TERM_YEARS))
    throw new UsageError(refusal((say) => say.tooFarAhead(expiresOn)));
}

async function record(
  tx: Transaction,
  names: readonly string[],
  notes: readonly Said[],
  by: string,
): Promise<void> {
  for (const { action, expiresOn, text } of notes)
    await tx.query(
      `INSERT INTO domainpost.domain_notes (domain, action, expires_on, text, recorded_by, recorded_at)
       SELECT unnest($1::text[]), $2, $3, $4, $5, clock_timestamp()`,
      [names, action, expiresOn, text, by],
    );
  await refreshInSlices(tx, names, "user");
}

/** Returns the domains as they stand afterwards. If one of them is not known, nothing is changed. */
export async function noteDomains(
  pool: Pool,
  typed: readonly string[],
  notes: readonly Said[],
  by: string,
): Promise<Domain[]> {
  for (const { expiresOn } of notes) refuseTypo(expiresOn);
  return transaction(pool, async (tx) => {
    await lockState(tx);
    const names = (await findDomains(tx, typed)).map(({ domain }) => domain);
    await record(tx, names, notes, by);
    return findDomains(tx, names);
  });
}

/** One that is left out stays as it is, and an empty one is taken away. */
export function detailNotes({
  customer,
  note,
}: {
  customer?: string | undefined;
  note?: string | undefined;
}): Said[] {
  const tidied = (text: string): string =>
    text
      .replace(/[\s\p{Cc}]+/gu, " ")
      .trim()
      .toWellFormed();
  return [
    ...(customer === undefined ? [] : [{ action: "set_customer" as const, text: tidied(customer) }]),
    ...(note === undefined ? [] : [{ action: "set_note" as const, text: tidied(note) }]),
  ];
}

/** Forgets names that only an import brought, and returns them. That they were removed stays on record. */
export function removeDomains(pool: Pool, typed: readonly string[], by: string): Promise<string[]> {
  return transaction(pool, async (tx) => {
    await lockState(tx);
    const names = (await findDomains(tx, typed)).map(({ domain }) => domain);
    const [known] = await select<{ name: string }>(
      tx,
      `SELECT topic AS name FROM domainpost.events WHERE topic = ANY ($1)
       UNION ALL SELECT domain FROM domainpost.domain_listings WHERE domain = ANY ($1) LIMIT 1`,
      [names],
    );
    if (known) throw new UserError(refusal((say) => say.notOnlyImported(known.name)));
    await tx.query("DELETE FROM domainpost.domain_looks WHERE domain = ANY ($1)", [names]);
    await record(tx, names, [{ action: "remove" }], by);
    return names;
  });
}
