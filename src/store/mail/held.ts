/** Erases held mail. Its id stays on record, so that reading the folder again does not bring it back. */

import { notHeld } from "../../app/actions/held-mail.js";
import { reviewPasses } from "../../app/mail/reprocess.js";
import type { ReadSettings } from "../../mail/record.js";
import { type Pool, select, transaction } from "../connection/postgres.js";
import { lockState } from "../outbox/notifications.js";

/** `forged` is all that the receiving server failed. */
export type PurgeChoice = { readonly ids: readonly string[] } | "dismissed" | "forged";

const CONDITIONS = { dismissed: "dismissed_at IS NOT NULL", forged: "auth = 'fail'" };

/** Returns the ids of what was erased. If one of the named mails is not held, nothing is. */
export async function purgeMail(
  pool: Pool,
  choice: PurgeChoice,
  by: string,
  settings: ReadSettings,
): Promise<string[]> {
  const [condition, named] =
    typeof choice === "string" ? [CONDITIONS[choice], []] : ["id = ANY ($2)", choice.ids];
  const purged = await transaction(pool, async (tx) => {
    const rows = await select<{ id: string }>(
      tx,
      `WITH erased AS (
         DELETE FROM domainpost.messages WHERE id IN (
           SELECT id FROM domainpost.messages WHERE status = 'quarantined' AND ${condition} ORDER BY id FOR UPDATE)
         RETURNING id, auth)
       INSERT INTO domainpost.purged_mails (id, auth, purged_by) SELECT id, auth, $1 FROM erased
       ON CONFLICT (id) DO UPDATE SET auth = excluded.auth, purged_by = excluded.purged_by, purged_at = now()
       RETURNING id`,
      typeof choice === "string" ? [by] : [by, named],
    );
    const ids = rows.map(({ id }) => id);
    for (const id of named) if (!ids.includes(id)) notHeld(id);
    await lockState(tx);
    await tx.query(
      `UPDATE domainpost.notifications SET data = data || '{"subject": null, "problems": []}'
       WHERE type = 'mail.quarantined' AND subject = ANY ($1)`,
      [ids],
    );
    return ids;
  });
  await reviewPasses(pool, settings);
  return purged;
}
