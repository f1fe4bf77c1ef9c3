import { createRequire } from "node:module";
import type { ImapFlow } from "imapflow";
import type { ImapAccount } from "../../config/types.js";
import { MAX_MAIL_BYTES } from "../../mail/limits.js";
import { NoToken, TokenRefused, TokenSource } from "../../oauth/tokens.js";
import { type Backoff, backoffDelay } from "../../runtime/retry.js";
import { onAbort, withTimeout } from "../../runtime/waiting.js";
import type { Pool } from "../../store/connection/postgres.js";
import { explainConnectError, LoginRefused, MailboxDenied, MailboxError } from "./errors.js";

// Its CommonJS build loads in half the time of its ES modules.
const imapflow = createRequire(import.meta.url)("imapflow") as typeof import("imapflow");

/** Providers lock an account after a handful of failures in a quarter of an hour. */
const AFTER_REFUSAL: Backoff = { firstMs: 120_000, longestMs: 1_800_000 };

export interface ImapSession {
  readonly client: ImapFlow;
  /** When to log in afresh because the token is about to expire, in epoch milliseconds. */
  readonly renewAt: number;
}

/** Logs in to one account for all its folders, one at a time, so that a refusal is met only once. */
export class Login {
  readonly account: ImapAccount;
  readonly #tokens: TokenSource | undefined;
  #turn: Promise<unknown> = Promise.resolve();
  #refusal: { error: LoginRefused; count: number; until: number } | undefined;

  /** Right after a sign-in there is an `accessToken` already. */
  constructor(account: ImapAccount, pool: Pool | undefined, accessToken?: string) {
    this.account = account;
    this.#tokens =
      "oauth" in account.login ? new TokenSource(account, account.login.oauth, pool, accessToken) : undefined;
  }

  open(signal: AbortSignal): Promise<ImapSession> {
    const session = this.#turn.then(() => this.#openUnlessRefused(signal));
    this.#turn = session.catch(() => {});
    return session;
  }

  async #openUnlessRefused(signal: AbortSignal): Promise<ImapSession> {
    if (this.#refusal && Date.now() < this.#refusal.until) throw this.#refusal.error;
    try {
      const session = await this.#connect(signal).catch((error: unknown) => {
        // The provider may have revoked the token early, so a fresh one gets a try.
        if (error instanceof MailboxDenied || !(error instanceof LoginRefused && this.#tokens?.forget()))
          throw error;
        return this.#connect(signal);
      });
      this.#refusal = undefined;
      return session;
    } catch (error) {
      throw error instanceof LoginRefused ? this.pauseAfter(error) : error;
    }
  }

  /** No login is tried for a while. Returns the error. */
  pauseAfter(error: LoginRefused): LoginRefused {
    const count = (this.#refusal?.count ?? 0) + 1;
    this.#refusal = { error, count, until: Date.now() + backoffDelay(count, AFTER_REFUSAL) };
    return error;
  }

  async #connect(signal: AbortSignal): Promise<ImapSession> {
    const { host, port, security, ca, user, login, timeoutMs } = this.account;
    const token = await this.#tokens?.get().catch((error: unknown) => {
      if (!(error instanceof NoToken)) throw error;
      throw new (error instanceof TokenRefused ? LoginRefused : MailboxError)(error.message);
    });
    signal.throwIfAborted();
    const client = new imapflow.ImapFlow({
      host,
      port,
      secure: security === "tls",
      doSTARTTLS: security === "tls" ? undefined : security === "starttls",
      tls: { ca, rejectUnauthorized: true },
      auth: "password" in login ? { user, pass: login.password } : { user, accessToken: token?.value },
      clientInfo: { name: "Domainpost" },
      logger: false,
      disableAutoIdle: true,
      // CONDSTORE would add a MODSEQ to every mail, which nothing here reads.
      disableAutoEnable: true,
      connectionTimeout: timeoutMs,
      greetingTimeout: timeoutMs,
      socketTimeout: timeoutMs,
      maxLiteralSize: 2 * MAX_MAIL_BYTES,
    });
    // An error also closes the connection, which fails whatever is using it.
    client.on("error", () => client.close());
    client.once(
      "close",
      onAbort(signal, () => client.close()),
    );
    try {
      await withTimeout(client.connect(), 3 * timeoutMs, "The server");
      return { client, renewAt: token?.renewAt ?? Infinity };
    } catch (error) {
      client.close();
      throw explainConnectError(error, this.account);
    }
  }
}
