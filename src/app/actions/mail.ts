/** What a user does about a held mail. */

import { z } from "zod";
import { ifTooCostly, inReader } from "../../mail/readers/pool.js";
import { NotFoundError, UsageError, UserError } from "../../runtime/errors.js";
import type { Transaction } from "../../store/connection/postgres.js";
import { transaction } from "../../store/connection/postgres.js";
import { clearDismissal, deleteHeld, markDismissed, markReleased } from "../../store/mail/held.js";
import { selectProseTopics } from "../../store/mail/prose.js";
import { pagesOfMail, selectRawMail } from "../../store/mail/stored.js";
import { scrubNotifications } from "../../store/outbox/notifications.js";
import { recordAction } from "../../store/people/actions.js";
import { errorText } from "../../words/refusals.js";
import { action, name } from "../action.js";
import type { Caller } from "../app.js";
import { changeWithin } from "../changes/change.js";
import { lockUnchanged, type ReparsedMail, reparseMail, saveReparsed } from "../mail/reparse.js";
import { recheckSenderPasses } from "../mail/reprocess.js";
import { affectedBills, readAsReleased, releaseOf } from "../queries/mail.js";

/** False if the mail has changed since it was read, and nothing was written. */
function setReleased({ pool, actor }: Caller, reread: ReparsedMail, isReleased: boolean): Promise<boolean> {
  const { id } = reread.stored;
  return transaction(pool, async (tx) => {
    if ((await lockUnchanged(tx, [reread])).length === 0) return false;
    await markReleased(tx, id, isReleased ? actor : null);
    await recordAction(tx, isReleased ? "release_mail" : "undo_release", id, actor);
    await saveReparsed(tx, [reread]);
    return true;
  });
}

/** Accepts a held mail on a user's word. One whose only lines are malformed gives no bill, and is listed until it is dismissed. */
export const releaseMail = action({
  input: z.object({
    id: name,
    yes: z.boolean().optional().describe("Release even a mail whose lines are all malformed"),
  }),
  async run({ id, yes }, caller) {
    for (;;) {
      const reread = await readAsReleased(caller, id);
      const { events, warnings, problems } = reread.record;
      const isMalformed =
        events.length === 0 && warnings.some(({ code, line }) => code === "released" && line !== undefined);
      if (problems.length > 0 || (isMalformed && !yes)) throw new UserError(errorText("nothingReadable", id));
      if (await setReleased(caller, reread, true)) return releaseOf(reread.record);
    }
  },
});

/** Holds a released mail again, and takes away what it added. Returns those of its bills that were ordered or paid. */
export const undoRelease = action({
  input: z.object({ id: name }),
  async run({ id }, caller) {
    for (;;) {
      const [reread] = await reparseMail(caller, [id], { isReleased: false });
      if (!reread?.stored.isReleased) throw new NotFoundError(errorText("notReleased", id));
      const atStake = await affectedBills(caller, id);
      if (await setReleased(caller, reread, false)) return atStake;
    }
  },
});

const deriveProposalOf = (tx: Transaction, mailId: string): Promise<void> =>
  changeWithin(tx, async () => ({ topics: await selectProseTopics(tx, [mailId]), cause: "user" }));

/** Takes a held mail, or one with only prose, off the lists without accepting it. It stays stored. */
export const dismissMail = action({
  input: z.object({ id: name }),
  run: ({ id }, { pool, actor }) =>
    transaction(pool, async (tx) => {
      if (!(await markDismissed(tx, id))) throw new NotFoundError(errorText("notHeld", id));
      await recordAction(tx, "dismiss_mail", id, actor);
      await deriveProposalOf(tx, id);
    }),
});

/** False unless the id is that of a dismissed mail. */
export function undoDismissal({ pool, actor }: Caller, id: string): Promise<boolean> {
  return transaction(pool, async (tx) => {
    const wasDismissed = await clearDismissal(tx, id);
    if (wasDismissed) await recordAction(tx, "undo_dismissal", id, actor);
    await deriveProposalOf(tx, id);
    return wasDismissed;
  });
}

/** A mail with a pass in any header may be real and merely forwarded, so it is spared. */
async function findForged({ pool, settings }: Caller): Promise<{ ids: string[]; spared: number }> {
  const found = { ids: [] as string[], spared: 0 };
  for await (const page of pagesOfMail(pool, "forged"))
    for (const { id, raw } of await selectRawMail(pool, page)) {
      const check = await inReader("checkHeaders", [raw, settings.policy]).catch(ifTooCostly(() => null));
      if (check?.hasAnyPass) found.spared++;
      else found.ids.push(id);
    }
  return found;
}

/** Erases the named mails, or all that are plainly forged, or else all that were dismissed. */
export const purgeMail = action({
  input: z.object({ ids: z.array(name).default([]), forged: z.boolean().optional() }),
  async run({ ids, forged }, caller) {
    if (forged && ids.length > 0) throw new UsageError("Give ids or --forged, not both.");
    const found = forged ? await findForged(caller) : undefined;
    const purged = await transaction(caller.pool, async (tx) => {
      const which = found?.ids ?? (ids.length > 0 ? ids : "dismissed");
      const erased = await deleteHeld(tx, which, caller.actor);
      for (const id of ids) if (!erased.includes(id)) throw new NotFoundError(errorText("notHeld", id));
      return changeWithin(tx, () => scrubNotifications(tx, erased).then(() => ({ result: () => erased })));
    });
    await recheckSenderPasses(caller);
    return { purged, ...(found && found.spared > 0 && { spared: found.spared }) };
  },
});
