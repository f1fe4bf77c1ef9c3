/** The folders that are not watched, such as Junk and Trash, and the registrar's recent mail in them. It reads headers only. */

import type { ImapFlow, ListResponse } from "imapflow";
import { ifTooCostly, inReader } from "../../mail/readers/pool.js";
import { DAY_MS } from "../../protocol/calendar.js";
import type { MailPolicy } from "../../protocol/mail-policy.js";
import { isRegistrar } from "../../protocol/mail-policy.js";
import { RECENT_DAYS } from "../../state/today/items.js";
import type { StrayMail } from "../../store/mailboxes/stray-mail.js";
import { toRanges, toSets } from "./uids.js";

/** What a person has written, and Gmail's views of mail that is in other folders too. */
const SKIPPED = ["\\Sent", "\\Drafts", "\\Flagged", "\\Important"];
const MAILS_A_FOLDER = 2000;

export interface FolderState {
  readonly path: string;
  readonly uidValidity: bigint | undefined;
  readonly uidNext: number;
  readonly messages: number | undefined;
}

/** One command where the server has LIST-STATUS (RFC 5819), and else one more for each folder. */
export async function listFolders(client: ImapFlow): Promise<FolderState[]> {
  const isSkipped = ({ flags, specialUse }: ListResponse): boolean =>
    flags.has("\\Noselect") || SKIPPED.some((use) => use === specialUse || flags.has(use));
  const folders = await client.list({ statusQuery: { uidValidity: true, uidNext: true, messages: true } });
  return folders
    .filter((folder) => !isSkipped(folder))
    .map(({ path, status }) => ({
      path,
      uidValidity: status?.uidValidity,
      uidNext: status?.uidNext ?? 0,
      messages: status?.messages,
    }));
}

export interface FoundMail extends StrayMail {
  readonly uid: number;
  readonly size: number;
}

/** By UID. Null for a mail that only looked like the registrar's. */
export type Found = ReadonlyMap<number, FoundMail | null>;

/** Headers that are `known` are not fetched again. */
export async function searchFolder(
  client: ImapFlow,
  folder: string,
  policy: MailPolicy,
  known: Found,
): Promise<Found> {
  const opened = await client.mailboxOpen(folder, { readOnly: true }).catch(() => null);
  if (!opened?.exists) return new Map();
  const or = [...policy.billingSenders, ...policy.processSenders].map((from) => ({ from }));
  const since = new Date(Date.now() - RECENT_DAYS * DAY_MS);
  const uids = await client.search({ since, or }, { uid: true });
  if (!uids) throw new Error(`The server would not search ${folder}`);
  const found = new Map(uids.slice(-MAILS_A_FOLDER).map((uid) => [uid, known.get(uid) ?? null]));
  for (const set of toSets(toRanges([...found.keys()].filter((uid) => !known.has(uid)))))
    for (const { uid, size = 0, headers } of await client.fetchAll(
      set,
      { headers: true, size: true },
      { uid: true },
    )) {
      const check =
        headers && (await inReader("checkHeaders", [headers, policy]).catch(ifTooCostly(() => undefined)));
      // A forgery is where it belongs in Junk.
      if (check?.sender && check.at !== null && check.verdict !== "fail" && isRegistrar(check.sender, policy))
        found.set(uid, {
          folder,
          uid,
          size,
          sender: check.sender,
          sentAt: check.at,
          messageId: check.messageId,
        });
    }
  return found;
}
