/** What a user does about a held mail. */

import type { RegistrarEvent } from "../../protocol/events.js";
import type { Warning } from "../../protocol/findings.js";
import { NotFoundError, UserError } from "../../runtime/errors.js";
import { type Pool, transaction } from "../connection/postgres.js";
import type { MailRecord, ReadSettings } from "./mail-record.js";
import { lockUnchanged, type Reread, readAgain, rewrite } from "./reread.js";

/** What releasing a mail accepts, and what it passes over. */
export interface Release {
  readonly events: readonly RegistrarEvent[];
  readonly warnings: readonly Warning[];
}

export function notHeld(id: string): never {
  throw new NotFoundError(`No quarantined mail has the id ${id}. \`domainpost quarantine\` lists them.`);
}

const asRelease = ({ events, warnings }: MailRecord): Release => ({
  events: events.map(({ event }) => event),
  warnings,
});

async function readAsReleased(pool: Pool, id: string, settings: ReadSettings): Promise<Reread> {
  const [reread] = await readAgain(pool, [id], settings, { asReleased: true });
  return reread?.stored.status === "quarantined" ? reread : notHeld(id);
}

export async function previewRelease(pool: Pool, id: string, settings: ReadSettings): Promise<Release> {
  return asRelease((await readAsReleased(pool, id, settings)).record);
}

/**
 * Accepts a quarantined mail on a user's word, and records that so that it lasts. Releasing one whose only
 * lines are malformed would put a bill out of sight, so that takes someone who has seen the preview.
 */
export async function releaseMail(
  pool: Pool,
  id: string,
  by: string,
  settings: ReadSettings,
  isConfirmed = false,
): Promise<Release> {
  const reread = await readAsReleased(pool, id, settings);
  const { events, warnings, problems } = reread.record;
  const isMalformed =
    events.length === 0 && warnings.some(({ code, line }) => code === "released" && line !== undefined);
  if (problems.length > 0 || (isMalformed && !isConfirmed))
    throw new UserError(
      `${id} has nothing that can be read with certainty. Act on it by hand, then run \`domainpost quarantine dismiss ${id}\`.`,
    );
  const isWritten = await transaction(pool, async (tx) => {
    if ((await lockUnchanged(tx, [reread])).length === 0) return false;
    await tx.query(
      "UPDATE domainpost.messages SET released_at = now(), released_by = $2, dismissed_at = NULL WHERE id = $1",
      [id, by],
    );
    await rewrite(tx, [reread]);
    return true;
  });
  return isWritten ? asRelease(reread.record) : releaseMail(pool, id, by, settings, isConfirmed);
}

/** Takes a held mail, or one with only prose, off the lists without accepting it. It stays stored. */
export async function dismissMail(pool: Pool, id: string): Promise<void> {
  const { rowCount } = await pool.query(
    "UPDATE domainpost.messages SET dismissed_at = coalesce(dismissed_at, now()) WHERE id = $1 AND status <> 'accepted'",
    [id],
  );
  if (rowCount === 0) notHeld(id);
}
