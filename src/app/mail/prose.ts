import type { MailRecord } from "../../mail/record.js";
import { groupBy } from "../../state/group-by.js";
import { mailAnnouncement } from "../../state/notifications.js";
import { pipelined, type Transaction } from "../../store/connection/postgres.js";
import { saveReadings, selectProseTopics } from "../../store/mail/prose.js";
import { saveWords } from "../../store/mail/words.js";
import { selectNamedIn, selectObjectsWithMail } from "../../store/requests/tracked.js";
import type { Quarantined } from "./quarantine.js";

/** Adds to what was held: each mail with only prose is announced, read for a bill, and attached to the tracked requests that it names. */
export async function withProse(
  tx: Transaction,
  written: readonly MailRecord[],
  held: Quarantined,
): Promise<Quarantined> {
  if (written.length + held.ids.size === 0) return held;
  const prose = written.filter(({ id, status }) => status === "no_lines" && !held.ids.has(id));
  const [, readTopics, heldTopics, named, attached] = await pipelined(
    saveWords(tx, written),
    saveReadings(tx, written),
    selectProseTopics(tx, [...held.ids]),
    selectNamedIn(
      tx,
      prose.map(({ id }) => id),
    ),
    selectObjectsWithMail(tx, [...written.map(({ id }) => id), ...held.ids]),
  );
  const byMail = groupBy(named, ({ mailId }) => mailId);
  const announcements = prose.map(({ id, sender, subject, sentAt }) =>
    mailAnnouncement({
      id,
      status: "no_lines",
      sender,
      subject,
      sentAt: new Date(sentAt).toISOString(),
      references: byMail.get(id)?.map(({ reference }) => reference) ?? [],
    }),
  );
  return {
    ids: held.ids,
    topics: [...held.topics, ...readTopics, ...heldTopics, ...attached, ...named.map(({ object }) => object)],
    announcements: [...held.announcements, ...announcements],
  };
}
