import type { MailRecord } from "../../mail/record.js";
import { type Announcement, mailAnnouncement } from "../../state/notifications.js";
import type { QuarantinedMail } from "../../state/rows.js";
import { pipelined, type Transaction } from "../../store/connection/postgres.js";
import { quarantineWithoutPass, recordPasses } from "../../store/mail/sender-passes.js";

const LACKS_PASS = "The receiving server (%s) has confirmed earlier mail from %s, but not this one.";

export interface Quarantined {
  readonly ids: ReadonlySet<string>;
  /** Of the events that were taken away. */
  readonly topics: readonly string[];
  readonly announcements: readonly Announcement[];
}

/**
 * Applies the rule of `SENDER_AUTH=auto` that spans mails: once a server has passed a sender, it must always do so.
 * Returns what that has held, with those of the `written` mails that their own reading has held.
 */
export async function quarantineUnconfirmed(
  tx: Transaction,
  seen: readonly MailRecord[],
  written: readonly MailRecord[],
): Promise<Quarantined> {
  const needsNoPass = new Set(written.filter(({ awaitsConfirmation }) => !awaitsConfirmation));
  const ids = seen.filter((mail) => mail.receivedBy && !needsNoPass.has(mail)).map(({ id }) => id);
  const [isNewPass, ofThese] = await pipelined(
    recordPasses(tx, seen),
    ids.length > 0 ? quarantineWithoutPass(tx, ids, LACKS_PASS) : [],
  );
  const lacking = isNewPass ? [...ofThese, ...(await quarantineWithoutPass(tx, null, LACKS_PASS))] : ofThese;
  const mails: QuarantinedMail[] = [
    ...written.flatMap(({ id, status, sender, subject, sentAt, problems }) =>
      status === "quarantined"
        ? { id, status, sender, subject, sentAt: new Date(sentAt).toISOString(), problems }
        : [],
    ),
    ...lacking.map(({ topics, ...mail }) => mail),
  ];
  return {
    ids: new Set(mails.map(({ id }) => id)),
    topics: lacking.flatMap(({ topics }) => topics),
    announcements: mails.map(mailAnnouncement),
  };
}
