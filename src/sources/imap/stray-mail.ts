/** Follows mail that leaves the watched folders before it is read: to another folder, or for good. */

import type { ImapFlow } from "imapflow";
import type { Settings } from "../../config/types.js";
import { describeError } from "../../runtime/errors.js";
import type { Logger } from "../../runtime/log.js";
import { timeLimit } from "../../runtime/waiting.js";
import { groupBy } from "../../state/group-by.js";
import type { Pool } from "../../store/connection/postgres.js";
import { markVanished } from "../../store/mailboxes/folders.js";
import { markStrayRead, saveStrayMail } from "../../store/mailboxes/stray-mail.js";
import type { FetchedBatch } from "../fetched-batch.js";
import { Connection } from "./connection.js";
import { downloadMail } from "./folder.js";
import type { Login } from "./login.js";
import { type FolderState, type Found, type FoundMail, listFolders, searchFolder } from "./other-folders.js";

const POLLS_BETWEEN_CHECKS = 5;
const LONGEST_PAUSE_MS = timeLimit(10 * 60_000);

interface Parts {
  readonly pool: Pool;
  readonly settings: Pick<Settings, "policy" | "pollSeconds">;
  readonly log: Logger;
}

type Take = (batches: AsyncIterable<FetchedBatch>, signal: AbortSignal) => Promise<void>;

const isUnchanged = (now: FolderState, before: FolderState | undefined): boolean =>
  now.uidValidity === before?.uidValidity &&
  now.uidNext === before?.uidNext &&
  now.messages === before.messages;

/** It logs in only when another folder has changed, and then holds up no new mail. */
export class StrayMailWatch {
  /** Resolves, once the running check has ended, to whether it could be made. What was found before stays if not. */
  outcome: Promise<boolean> = Promise.resolve(true);
  /** Epoch milliseconds. */
  dueAt = 0;
  readonly #login: Login;
  readonly #parts: Parts;
  readonly #take: Take | undefined;
  #seen: Map<string, FolderState & { readonly found: Found }> | undefined;
  #missedIn: string | undefined;

  /** Without `take`, it only reports what it finds. */
  constructor(login: Login, parts: Parts, take?: Take) {
    this.#login = login;
    this.#parts = parts;
    this.#take = take;
  }

  /** A mail came to this folder, and was gone before it was fetched. The next check tells whether it was only moved. */
  noteMissed(folder: string): void {
    [this.#missedIn, this.dueAt] = [folder, 0];
  }

  /** `client` is only asked for the list of folders, and is free again when this resolves. */
  async startIfDue(client: ImapFlow, signal: AbortSignal): Promise<void> {
    if (Date.now() < this.dueAt) return;
    this.dueAt =
      Date.now() + Math.min(LONGEST_PAUSE_MS, POLLS_BETWEEN_CHECKS * this.#parts.settings.pollSeconds * 1000);
    const [listing, missedIn] = [listFolders(client), this.#missedIn];
    this.#missedIn = undefined;
    this.outcome = this.outcome
      .then(async () => this.#check(await listing, missedIn, signal))
      .then(
        () => true,
        (error: unknown) => this.#noteFailure(error, signal),
      );
    await listing.catch(() => {});
  }

  async #check(
    folders: readonly FolderState[],
    missedIn: string | undefined,
    signal: AbortSignal,
  ): Promise<void> {
    const [{ pool }, { name }, before] = [this.#parts, this.#login.account, this.#seen];
    const mayHaveMoved = folders.some(
      ({ path, uidNext }) => path !== missedIn && uidNext > (before?.get(path)?.uidNext ?? 1),
    );
    if (missedIn !== undefined && !mayHaveMoved) await markVanished(pool, name, missedIn);
    this.#seen = await this.#search(folders, signal);
    const all = [...this.#seen.values()].flatMap(({ found }) =>
      [...found.values()].filter((mail) => mail !== null),
    );
    const wanted = await saveStrayMail(pool, name, all);
    for (const [folder, mails] of this.#take ? groupBy(wanted, (mail) => mail.folder) : []) {
      const read: FoundMail[] = [];
      await this.#take?.(this.#download(folder, mails, read, signal), signal);
      await markStrayRead(pool, name, read);
    }
  }

  async #search(
    folders: readonly FolderState[],
    signal: AbortSignal,
  ): Promise<Map<string, FolderState & { found: Found }>> {
    const seen = new Map<string, FolderState & { found: Found }>();
    let client: ImapFlow | undefined;
    try {
      for (const folder of folders) {
        const before = this.#seen?.get(folder.path);
        let found: Found =
          (folder.messages !== 0 && folder.uidValidity === before?.uidValidity && before?.found) || new Map();
        if (
          folder.messages !== 0 &&
          !isUnchanged(folder, before) &&
          !this.#login.account.folders.includes(folder.path)
        ) {
          client ??= (await this.#login.open(signal)).client;
          found = await searchFolder(client, folder.path, this.#parts.settings.policy, found);
          if (!client.usable) throw new Error("The connection was lost");
        }
        seen.set(folder.path, { ...folder, found });
      }
      return seen;
    } finally {
      client?.close();
    }
  }

  /** Adds each mail that the server hands over to `read`. */
  async *#download(
    folder: string,
    mails: readonly FoundMail[],
    read: FoundMail[],
    signal: AbortSignal,
  ): AsyncGenerator<FetchedBatch> {
    const connection = await Connection.open(this.#login, folder, signal);
    try {
      await connection.examine();
      for (const mail of mails) {
        const { deliveries } = await downloadMail(connection, [{ ...mail, isWanted: true }]);
        if (deliveries.length > 0) read.push(mail);
        yield { deliveries };
      }
    } finally {
      await connection.close();
    }
  }

  #noteFailure(error: unknown, signal: AbortSignal): false {
    if (!signal.aborted)
      this.#parts.log.warn(
        { account: this.#login.account.name, error: describeError(error) },
        "could not look through the other folders",
      );
    return false;
  }
}
