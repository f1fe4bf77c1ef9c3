/** What a user does about a held mail. */

import type { RegistrarEvent } from "../../protocol/events.js";
import type { Warning } from "../../protocol/findings.js";
import { NotFoundError, UserError } from "../../runtime/errors.js";
import { type Pool, select, transaction } from "../connection/postgres.js";
import type { MailRecord, ReadSettings } from "./mail-record.js";
import { lockMails, RAW_MAILS, type RawMail, readAgain, rewrite } from "./reread.js";

/** What releasing a mail accepts, and what it passes over. */
export interface Release {
  readonly events: readonly RegistrarEvent[];
  readonly warnings: readonly Warning[];
}

function notHeld(id: string): never {
  throw new NotFoundError(`No quarantined mail has the id ${id}. \`domainpost quarantine\` lists them.`);
}

const asRelease = ({ events, warnings }: MailRecord): Release => ({
  events: events.map(({ event }) => event),
  warnings,
});

export async function previewRelease(pool: Pool, id: string, settings: ReadSettings): Promise<Release> {
  const [mail = notHeld(id)] = await select<RawMail>(
    pool,
    `${RAW_MAILS} WHERE id = $1 AND status = 'quarantined'`,
    [id],
  );
  return asRelease(await readAgain({ ...mail, isReleased: true }, settings));
}

/**
 * Accepts a quarantined mail on a user's word, and records that so that it lasts. Releasing one whose only
 * lines are malformed would put a bill out of sight, so that takes someone who has seen the preview.
 */
export function releaseMail(
  pool: Pool,
  id: string,
  by: string,
  settings: ReadSettings,
  isConfirmed = false,
): Promise<Release> {
  return transaction(pool, async (tx) => {
    const [mail] = await lockMails(tx, [id]);
    if (mail?.status !== "quarantined") return notHeld(id);
    await tx.query(
      "UPDATE domainpost.messages SET released_at = now(), released_by = $2, dismissed_at = NULL WHERE id = $1",
      [id, by],
    );
    const [record = notHeld(id)] = await rewrite(tx, [{ ...mail, isReleased: true }], settings);
    const malformed = record.warnings.find(({ code, line }) => code === "released" && line !== undefined);
    if (record.events.length > 0 || !malformed || isConfirmed) return asRelease(record);
    throw new UserError(
      `${id} has nothing that can be read with certainty. Act on it by hand, then run \`domainpost quarantine dismiss ${id}\`.`,
    );
  });
}

/** Takes a held mail, or one with only prose, off the lists without accepting it. It stays stored. */
export async function dismissMail(pool: Pool, id: string): Promise<void> {
  const { rowCount } = await pool.query(
    "UPDATE domainpost.messages SET dismissed_at = coalesce(dismissed_at, now()) WHERE id = $1 AND status <> 'accepted'",
    [id],
  );
  if (rowCount === 0) notHeld(id);
}
