/** Looks through the folders that are not watched, such as Junk, for the registrar's recent mail. It reads headers only. */
import type { ImapFlow, ListResponse } from "imapflow";
import type { Settings } from "../../config/types.js";
import { ifTooCostly, inReader } from "../../mail/readers/pool.js";
import { DAY_MS } from "../../protocol/calendar.js";
import { isRegistrar, type MailPolicy } from "../../protocol/mail-policy.js";
import { describeError } from "../../runtime/errors.js";
import type { Logger } from "../../runtime/log.js";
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
  readonly pool: Pool;
  readonly settings: Pick<Settings, "policy">;
  readonly log: Logger;
}

async function unwatchedFolders(client: ImapFlow, watched: readonly string[]): Promise<string[]> {
  const isSkipped = ({ path, flags, specialUse }: ListResponse): boolean =>
    watched.includes(path) ||
    flags.has("\\Noselect") ||
    SKIPPED.some((use) => use === specialUse || flags.has(use));
  return (await client.list()).filter((folder) => !isSkipped(folder)).map(({ path }) => path);
}

/** Looks through one account daily. It logs in for that only if there are other folders, and then holds up no new mail. */
export class StrayMailWatch {
  /** Resolves, once the search in hand has ended, to whether it could be made. What was found before stays if not. */
  outcome: Promise<boolean> = Promise.resolve(true);
  readonly #login: Login;
  readonly #parts: Parts;
  #dueAt = 0;

  constructor(login: Login, parts: Parts) {
    this.#login = login;
    this.#parts = parts;
  }

  /** `client` is only asked for the list of folders, and is free again when this resolves. */
  async startIfDue(client: ImapFlow, signal: AbortSignal): Promise<void> {
    if (Date.now() < this.#dueAt) return;
    this.#dueAt = Date.now() + DAY_MS;
    const listing = unwatchedFolders(client, this.#login.account.folders);
    this.outcome = listing
      .then((folders) => this.#search(folders, signal))
      .then((found) => saveStrayMail(this.#parts.pool, this.#login.account.name, found))
      .then(
        () => true,
        (error: unknown) => this.#noteFailure(error, signal),
      );
    await listing.catch(() => {});
  }

  async #search(folders: readonly string[], signal: AbortSignal): Promise<StrayMail[]> {
    if (folders.length === 0) return [];
    const { client } = await this.#login.open(signal);
    try {
      const found: StrayMail[] = [];
      for (const folder of folders)
        found.push(...(await strayIn(client, folder, this.#parts.settings.policy)));
      if (!client.usable) throw new Error("The connection was lost");
      return found;
    } finally {
      client.close();
    }
  }

  #noteFailure(error: unknown, signal: AbortSignal): false {
    this.#dueAt = Date.now() + RETRY_MS;
    if (!signal.aborted)
      this.#parts.log.warn(
        { account: this.#login.account.name, error: describeError(error) },
        "could not look through the other folders",
      );
    return false;
  }
}
