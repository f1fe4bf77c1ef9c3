import { emptyCounts, type MailCounts } from "../../mail/record.js";
import { scopeOf } from "../../protocol/mail-policy.js";
import { ResourceError } from "../../runtime/errors.js";
import { type Backoff, backoffDelay, keepRunning } from "../../runtime/retry.js";
import { sleep } from "../../runtime/waiting.js";
import type { FetchedBatch } from "../../sources/fetched-batch.js";
import { Connection, type FolderStatus } from "../../sources/imap/connection.js";
import { MailboxError, Throttled } from "../../sources/imap/errors.js";
import { findOldestShown } from "../../sources/imap/hidden-mail.js";
import { idleFor } from "../../sources/imap/idle.js";
import type { Login } from "../../sources/imap/login.js";
import { downloadAlone, scanFolder } from "../../sources/imap/scan.js";
import { StrayMailWatch } from "../../sources/imap/stray-mail.js";
import { withSession } from "../../store/connection/session.js";
import {
  deleteMistyped,
  markChecked,
  markFailing,
  planScan,
  registerFolder,
  tryLockFolder,
} from "../../store/mailboxes/folders.js";
import type { Pipeline } from "../app.js";
import { ingestMail } from "./ingest.js";

const RECONNECT: Backoff = { firstMs: 500, longestMs: 30_000 };
const TAKE_OVER_INTERVAL_MS = 2000;
const AFTER_MACHINE_FAULT_MS = 3000;
const ATTEMPTS_WHEN_ONCE = 3;
const AFTER_THROTTLING: Backoff = { firstMs: 10_000, longestMs: 300_000 };

function pauseAfter(error: Error, failures: number): number {
  return error instanceof Throttled
    ? Math.max(error.waitMs, backoffDelay(failures, AFTER_THROTTLING))
    : backoffDelay(failures, RECONNECT);
}

/** Reads one folder of one account. */
export class Poller {
  /** Called when a poll has ended either way, or when another instance has the folder. */
  onSettled: () => void = () => {};
  onProgress: (done: number, total: number) => void = () => {};
  readonly counts: MailCounts = emptyCounts();
  readonly #login: Login;
  readonly #path: string;
  readonly #pipeline: Pipeline;
  readonly #where: object;
  readonly #withheld = new Set<number>();
  readonly #slow = new Set<number>();
  /** The poller of an account's inbox, or else of its first folder, has this job too. */
  readonly #strayMail: StrayMailWatch | undefined;
  #failures = 0;
  #shownFrom: number | null = null;

  constructor(login: Login, path: string, pipeline: Pipeline) {
    this.#login = login;
    this.#path = path;
    this.#pipeline = pipeline;
    this.#where = { account: login.account.name, folder: path };
    const { folders } = login.account;
    const take = (batches: AsyncIterable<FetchedBatch>, signal: AbortSignal): Promise<void> =>
      ingestMail(pipeline, { name: `stray ${login.account.name}`, batches, counts: this.counts }, signal);
    const isMain = path === (folders.find((folder) => folder === "INBOX") ?? folders[0]);
    this.#strayMail = isMain ? new StrayMailWatch(login, pipeline, take) : undefined;
  }

  /** Catches up and returns. It takes no lock: reading beside a running poller doubles nothing. */
  async pollOnce(signal: AbortSignal): Promise<void> {
    const folderId = await this.#register();
    for (let attempt = 1; !signal.aborted; attempt++) {
      const before = JSON.stringify(this.counts);
      try {
        return await this.#withImap(signal, async (connection) => {
          const fault = await this.#poll(connection, folderId, await connection.examine());
          if (fault) throw fault;
          await markChecked(this.#pipeline.pool, folderId);
          await this.#strayMail?.startIfDue(connection.client, signal);
          await this.#strayMail?.outcome;
        });
      } catch (error) {
        if (signal.aborted) return;
        if (!(error instanceof MailboxError || error instanceof ResourceError)) throw error;
        await markFailing(this.#pipeline.pool, folderId, error.message);
        // A server that ends sessions early is tried for as long as each session gets somewhere.
        if (JSON.stringify(this.counts) !== before) attempt = 0;
        if (attempt === ATTEMPTS_WHEN_ONCE) throw error;
        await sleep(pauseAfter(error, attempt), signal);
      }
    }
  }

  /** Watches until the signal comes. Of several instances one holds the folder and the others stand by. */
  watch(signal: AbortSignal): Promise<void> {
    const { url, log } = this.#pipeline;
    return keepRunning("poller", log, signal, () =>
      withSession(url, signal, async (session, lost) => {
        const folderId = await this.#register();
        while (!lost.aborted && !(await tryLockFolder(session, folderId))) {
          this.onSettled();
          await sleep(TAKE_OVER_INTERVAL_MS, lost);
        }
        while (!lost.aborted) await this.#watchOneSession(folderId, lost);
      }),
    );
  }

  async #watchOneSession(folderId: number, signal: AbortSignal): Promise<void> {
    try {
      await this.#withImap(signal, (connection) => {
        const stopListening = this.#pipeline.listener.onStrayWanted(() => {
          if (this.#strayMail) this.#strayMail.dueAt = 0;
          connection.news.wake();
        });
        return this.#follow(connection, folderId).finally(stopListening);
      });
    } catch (error) {
      if (signal.aborted) return;
      if (!(error instanceof MailboxError)) throw error;
      this.#pipeline.log.warn({ ...this.#where, error: error.message }, "mailbox out of reach; retrying");
      await markFailing(this.#pipeline.pool, folderId, error.message);
      this.onSettled();
      await sleep(pauseAfter(error, ++this.#failures), signal);
    }
  }

  async #follow(connection: Connection, folderId: number): Promise<void> {
    this.#pipeline.log.info(this.#where, "watching");
    const { pool, log, settings } = this.#pipeline;
    let status = await connection.examine();
    let examinedAt = performance.now();
    while (!connection.signal.aborted) {
      const fault = await this.#poll(connection, folderId, status).catch((error: unknown) => {
        if (error instanceof ResourceError) return error;
        throw error;
      });
      if (fault) log.warn({ ...this.#where, error: fault.message }, "mail is left waiting");
      await (fault
        ? markFailing(pool, folderId, fault.message)
        : markChecked(pool, folderId, settings.pollSeconds));
      this.#failures = 0;
      this.onSettled();
      await this.#strayMail?.startIfDue(connection.client, connection.signal);
      const untilNextPoll = Math.min(
        examinedAt + settings.pollSeconds * 1000 - performance.now(),
        (this.#strayMail?.dueAt ?? Infinity) - Date.now(),
        fault instanceof ResourceError ? AFTER_MACHINE_FAULT_MS : Infinity,
      );
      const wasAnnounced = await idleFor(
        connection,
        Math.min(untilNextPoll, connection.renewAt - Date.now()),
      );
      if (Date.now() >= connection.renewAt) return;
      if (wasAnnounced && connection.client.usable && untilNextPoll > 0) continue;
      // This shows a new UIDVALIDITY, and mail that the server did not announce. STATUS would be cheaper,
      // but for the open folder a server may answer it from what this session saw before.
      status = await connection.examine();
      examinedAt = performance.now();
    }
  }

  /** Returns a fault if the server withheld mail. All other mail is stored by then. */
  async #poll(connection: Connection, folderId: number, status: FolderStatus): Promise<MailboxError | null> {
    const { pool, settings } = this.#pipeline;
    const [withheld, slow, onProgress] = [this.#withheld, this.#slow, this.onProgress];
    const scan = { connection, withheld, slow, folderId, status, settings, onProgress };
    this.#shownFrom = status.mayHideMail ? await findOldestShown(connection, status, this.#shownFrom) : null;
    const take = (batches: AsyncIterable<FetchedBatch>): Promise<void> =>
      ingestMail(
        this.#pipeline,
        { name: `folder ${folderId}`, batches, counts: this.counts },
        connection.signal,
      );
    const isAnyMissed = await connection.arrivals.isAnyMissedBy(async () => {
      // One slow mail is read after each scan, so that new mail never waits for more than one.
      do {
        const plan = await planScan(pool, folderId, status, scopeOf(settings.policy), this.#shownFrom);
        await take(scanFolder(scan, plan));
        const [next] = slow;
        if (next !== undefined && slow.delete(next)) await take(downloadAlone(scan, plan, next));
      } while (slow.size > 0);
    });
    if (isAnyMissed) this.#strayMail?.noteMissed(this.#path);
    if (withheld.size === 0) return null;
    const uids = [...withheld].sort((a, b) => a - b);
    const named = uids.slice(0, 10).join(", ") + (uids.length > 10 ? ` and ${uids.length - 10} more` : "");
    return new MailboxError(
      `The server withholds the mail with UID ${named} in ${this.#path}. All other mail is stored. Read it in the provider's own web mail, then repair or remove it there.`,
    );
  }

  async #withImap(signal: AbortSignal, work: (connection: Connection) => Promise<void>): Promise<void> {
    const connection = await Connection.open(this.#login, this.#path, signal);
    try {
      await work(connection);
    } finally {
      await connection.close();
    }
  }

  async #register(): Promise<number> {
    const { pool, settings } = this.#pipeline;
    await deleteMistyped(
      pool,
      settings.accounts.flatMap(({ name, folders }) => folders.map((path) => `${name}/${path}`)),
    );
    return registerFolder(pool, this.#login.account.name, this.#path);
  }
}
