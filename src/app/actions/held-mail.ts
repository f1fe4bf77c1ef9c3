/** What a user does about a held mail. */

import type { MailRecord, ReadSettings } from "../../mail/record.js";
import type { RegistrarEvent } from "../../protocol/events.js";
import type { Warning } from "../../protocol/findings.js";
import { NotFoundError, UserError } from "../../runtime/errors.js";
import { isPastGrace } from "../../state/bills.js";
import { topicOf } from "../../state/facts.js";
import type { PaymentRequest } from "../../state/rows.js";
import { PAYMENT_COLUMNS } from "../../store/columns.js";
import { type Pool, select, transaction } from "../../store/connection/postgres.js";
import { recordAction } from "../../store/people/actions.js";
import { refusal } from "../../words/refusals.js";
import { lockUnchanged, type Reread, readAgain, rewrite } from "../mail/reread.js";

/** What releasing a mail accepts, and what it passes over. */
export interface Release {
  readonly events: readonly RegistrarEvent[];
  readonly warnings: readonly Warning[];
  /** The unpaid bills whose place its own would take. Only a preview has these. */
  readonly replaces?: readonly Replacement[];
}

export interface Replacement {
  readonly bill: PaymentRequest;
  readonly newAmount: string;
  readonly newSymbol: string;
}

export function notHeld(id: string): never {
  throw new NotFoundError(refusal((say) => say.notHeld(id)));
}

const asRelease = ({ events, warnings }: MailRecord): Release => ({
  events: events.map(({ event }) => event),
  warnings,
});

async function readAsReleased(pool: Pool, id: string, settings: ReadSettings): Promise<Reread> {
  const [reread] = await readAgain(pool, [id], settings, { isReleased: true });
  return reread?.stored.status === "quarantined" ? reread : notHeld(id);
}

export async function previewRelease(pool: Pool, id: string, settings: ReadSettings): Promise<Release> {
  const release = asRelease((await readAsReleased(pool, id, settings)).record);
  const asked = release.events.filter((event) => event.type === "payment.requested");
  const open = await select<PaymentRequest>(
    pool,
    `SELECT ${PAYMENT_COLUMNS} FROM domainpost.payment_requests WHERE topic = ANY ($1) AND status IN ('open', 'expired') ORDER BY requested_at`,
    [asked.map(topicOf)],
  );
  const replaces = asked.flatMap((event) =>
    open
      .filter(
        (bill) =>
          bill.kind === event.kind &&
          topicOf({ ...bill, type: event.type }) === topicOf(event) &&
          !isPastGrace(bill.validUntil, Date.now()),
      )
      .map((bill) => ({ bill, newAmount: event.amount, newSymbol: event.variableSymbol })),
  );
  return { ...release, replaces };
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
    throw new UserError(refusal((say) => say.nothingReadable(id)));
  const isWritten = await transaction(pool, async (tx) => {
    if ((await lockUnchanged(tx, [reread])).length === 0) return false;
    await tx.query(
      "UPDATE domainpost.messages SET released_at = now(), released_by = $2, dismissed_at = NULL WHERE id = $1",
      [id, by],
    );
    await rewrite(tx, [reread]);
    await recordAction(tx, "release_mail", id, by);
    return true;
  });
  return isWritten ? asRelease(reread.record) : releaseMail(pool, id, by, settings, isConfirmed);
}

/** Holds a released mail again, and takes away what it added. */
export async function undoRelease(pool: Pool, id: string, by: string, settings: ReadSettings): Promise<void> {
  const [reread] = await readAgain(pool, [id], settings, { isReleased: false });
  if (!reread?.stored.isReleased) throw new NotFoundError(refusal((say) => say.notReleased(id)));
  const isWritten = await transaction(pool, async (tx) => {
    if ((await lockUnchanged(tx, [reread])).length === 0) return false;
    await tx.query("UPDATE domainpost.messages SET released_at = NULL, released_by = NULL WHERE id = $1", [
      id,
    ]);
    await rewrite(tx, [reread]);
    await recordAction(tx, "undo_release", id, by);
    return true;
  });
  if (!isWritten) await undoRelease(pool, id, by, settings);
}

/** Takes a held mail, or one with only prose, off the lists without accepting it. It stays stored. */
export async function dismissMail(pool: Pool, id: string, by: string): Promise<void> {
  const { rowCount } = await pool.query(
    "UPDATE domainpost.messages SET dismissed_at = coalesce(dismissed_at, now()) WHERE id = $1 AND status <> 'accepted'",
    [id],
  );
  if (rowCount === 0) notHeld(id);
  await recordAction(pool, "dismiss_mail", id, by);
}
