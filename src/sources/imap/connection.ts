import type { FetchMessageObject, FetchQueryObject, ImapFlow } from "imapflow";
import type { ImapAccount } from "../../config/types.js";
import { succeedsWithin, WakeSignal } from "../../runtime/waiting.js";
import { Arrivals } from "./arrivals.js";
import { asDenial, describeImapError, isRefusal, isThrottling, MailboxError, Throttled } from "./errors.js";
import { FetchAnswer } from "./fetch-answer.js";
import type { ImapSession, Login } from "./login.js";
import { takePlainRows } from "./plain-rows.js";

export interface FolderStatus {
  readonly uidValidity: bigint;
  /** 1 if the server does not say. */
  readonly uidNext: number;
  readonly mayHideMail: boolean;
}

export interface Reply {
  /** Also those that came before a failure. */
  readonly rows: readonly FetchMessageObject[];
  /** A refusal, or the end of the connection. */
  readonly error?: unknown;
  /** The server said that it stopped at a number of mails (RFC 9738). */
  readonly isCutShort: boolean;
}

/**
 * MESSAGELIMIT (RFC 9738) alone only bounds a command. It hides mail where the folder seems to have just that many,
 * or where the server keeps the rest for clients of UIDONLY (RFC 9586), which ImapFlow does not speak.
 */
function mayHideMail({ capabilities }: ImapFlow, shown: number): boolean {
  const announced = [...capabilities.keys()].find((name) => name.startsWith("MESSAGELIMIT="));
  const limit = Number(announced?.split("=")[1]);
  return shown === limit || (shown > limit && capabilities.has("UIDONLY"));
}

/** The way to one folder, read-only. Where the server hangs up in mid-work, it logs in again. */
export class Connection {
  /** Rung when the server announces mail, or when some may have come unannounced. */
  readonly news = new WakeSignal();
  readonly arrivals = new Arrivals();
  readonly account: ImapAccount;
  readonly path: string;
  readonly signal: AbortSignal;
  readonly #login: Login;
  #session: ImapSession;
  #status: FolderStatus | undefined;
  #isClosed = false;

  private constructor(login: Login, session: ImapSession, path: string, signal: AbortSignal) {
    this.account = login.account;
    this.path = path;
    this.signal = signal;
    this.#login = login;
    this.#session = session;
    session.client.on("exists", this.news.wake).on("exists", this.arrivals.announce);
  }

  static async open(login: Login, path: string, signal: AbortSignal): Promise<Connection> {
    return new Connection(login, await login.open(signal), path, signal);
  }

  get client(): ImapFlow {
    return this.#session.client;
  }

  get renewAt(): number {
    return this.#session.renewAt;
  }

  async examine(): Promise<FolderStatus> {
    try {
      const { uidValidity, uidNext, exists } = await this.client.mailboxOpen(this.path, { readOnly: true });
      this.arrivals.begin(uidNext || 1, uidValidity === this.#status?.uidValidity);
      this.#status = {
        uidValidity: uidValidity ?? 0n,
        uidNext: uidNext || 1,
        mayHideMail: mayHideMail(this.client, exists),
      };
      return this.#status;
    } catch (error) {
      const { prefix } = this.account;
      throw this.failure(
        error,
        isRefusal(error) ? ` Check the name in ${prefix}_URL or ${prefix}_FOLDERS.` : "",
      );
    }
  }

  /** The client, in the folder and with the UIDs that it had. */
  async resume(): Promise<ImapFlow> {
    if (this.client.usable) return this.client;
    if (this.#isClosed) throw this.failure("the connection is closed");
    const before = this.#status;
    this.client.close();
    this.#session = await this.#login.open(this.signal);
    this.client.on("exists", this.news.wake).on("exists", this.arrivals.announce);
    const now = await this.examine();
    if (now.uidValidity !== before?.uidValidity) throw this.failure("its mail was given new UIDs meanwhile");
    if (now.uidNext !== before.uidNext) this.news.wake();
    return this.client;
  }

  async fetch(uids: string, query: FetchQueryObject, isBacklog = false): Promise<Reply> {
    const client = await this.resume();
    const answer = new FetchAnswer();
    let isCutShort = false;
    const overhear = ({ code }: { code?: string }): void => {
      isCutShort ||= code?.toUpperCase() === "MESSAGELIMIT";
    };
    client.on("response", overhear).on("expunge", answer.renumber);
    const stopTaking = isBacklog ? takePlainRows(client, answer.add) : undefined;
    try {
      for await (const row of client.fetch(uids, { ...query, uid: true }, { uid: true })) answer.add(row);
      return { rows: answer.rows, isCutShort };
    } catch (error) {
      if (!isRefusal(error)) client.close();
      return { rows: answer.rows, error, isCutShort };
    } finally {
      client.off("response", overhear).off("expunge", answer.renumber);
      stopTaking?.();
    }
  }

  failure(error: unknown, advice = ""): MailboxError {
    const denial = asDenial(error, this.account);
    if (denial) return this.#login.pauseAfter(denial);
    const message = `Cannot read ${this.path} of ${this.account.name}: ${describeImapError(error, this.account)}.`;
    return isThrottling(error) ? new Throttled(message, error) : new MailboxError(message + advice);
  }

  async close(): Promise<void> {
    this.#isClosed = true;
    if (this.client.usable) await succeedsWithin(this.client.logout(), 2000);
    this.client.close();
  }
}
