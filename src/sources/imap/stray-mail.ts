/** Looks through the folders that are not watched, such as Junk, for the registrar's recent mail. It reads headers only. */
import type { ImapFlow } from "imapflow";
import type { Settings } from "../../config/types.js";
import { ifTooCostly, inReader } from "../../mail/readers/pool.js";
import { DAY_MS } from "../../protocol/calendar.js";
import { isRegistrar, type MailPolicy } from "../../protocol/mail-policy.js";
import { describeError } from "../../runtime/errors.js";
import type { Logger } from "../../runtime/log.js";
import { onAbort, sleep } from "../../runtime/waiting.js";
import { RECENT_DAYS } from "../../state/today.js";
import type { Pool } from "../../store/connection/postgres.js";
import { type StrayMail, saveStrayMail } from "../../store/mailboxes/stray-mail.js";
import type { Login } from "./login.js";

/** What a person has written or thrown away, and Gmail's views of mail that is in other folders too. */
const SKIPPED = ["\\Sent", "\\Drafts", "\\Trash", "\\Flagged", "\\Important"];
const MAILS_A_FOLDER = 100;
const RETRY_MS = 3_600_000;

async function strayIn(client: ImapFlow, folder: string, policy: MailPolicy): Promise<StrayMail[]> {
  const opened = await client.mailboxOpen(folder, { readOnly: true }).catch(() => null);
  if (!opened?.exists) return [];
  const or = [...policy.billingSenders, ...policy.processSenders].map((from) => ({ from }));
  const uids = await client.search({ since: new Date(Date.now() - RECENT_DAYS * DAY_MS), or }, { uid: true });
  if (!uids || uids.length === 0) return [];
  const rows = await client.fetchAll(uids.slice(-MAILS_A_FOLDER), { headers: true }, { uid: true });
  const checks = await Promise.all(
    rows.map(
      ({ headers }) =>
        headers && inReader("checkHeaders", [headers, policy]).catch(ifTooCostly(() => undefined)),
    ),
  );
  // A forgery is where it belongs in Junk.
  return checks.flatMap((check) =>
    check?.sender && check.at !== null && check.verdict !== "fail" && isRegistrar(check.sender, policy)
      ? { folder, sender: check.sender, sentAt: check.at, messageId: check.messageId }
      : [],
  );
}

interface Parts {
  readonly database: { readonly pool: Pool };
  readonly settings: Pick<Settings, "policy">;
  readonly log: Logger;
}

/** Returns whether it could. What was found before stays if not. */
export async function lookForStrayMail(
  login: Login,
  { database, settings, log }: Parts,
  signal: AbortSignal,
): Promise<boolean> {
  const { name, folders } = login.account;
  try {
    const { client } = await login.open(signal);
    const stopListening = onAbort(signal, () => client.close());
    const found: StrayMail[] = [];
    try {
      for (const { path, flags, specialUse = "" } of await client.list()) {
        const isSkipped =
          folders.includes(path) ||
          flags.has("\\Noselect") ||
          SKIPPED.some((use) => use === specialUse || flags.has(use));
        if (!isSkipped) found.push(...(await strayIn(client, path, settings.policy)));
      }
      if (!client.usable) throw new Error("The connection was lost");
    } finally {
      stopListening();
      client.close();
    }
    await saveStrayMail(database.pool, name, found);
    return true;
  } catch (error) {
    if (!signal.aborted)
      log.warn({ account: name, error: describeError(error) }, "could not look through the other folders");
    return false;
  }
}

export async function watchForStrayMail(
  login: Login,
  parts: Parts,
  isCaughtUp: () => boolean,
  signal: AbortSignal,
): Promise<void> {
  while (!isCaughtUp() && !signal.aborted) await sleep(1000, signal);
  while (!signal.aborted)
    await sleep((await lookForStrayMail(login, parts, signal)) ? DAY_MS : RETRY_MS, signal);
}
