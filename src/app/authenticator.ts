/** Who is asking: by a personal token, by HTTP_TOKEN, or by the session of a browser that has given one. */
import { hash, timingSafeEqual } from "node:crypto";
import type { Logger } from "../runtime/log.js";
import { sleep } from "../runtime/waiting.js";
import { SHARED_USER, type User } from "../state/rows.js";
import type { Pool } from "../store/connection/postgres.js";
import { endSession, findSession, SESSION_DAYS, startSession } from "../store/people/sessions.js";
import { findUser, hasHadUsers } from "../store/people/users.js";
import type { App } from "./app.js";

const SLOWED_BY_MS = 250;
const SLOWEST_MS = 4000;
const FORGIVEN_AFTER_MS = 60_000;

/** Compares digests, so that neither content nor length shows in the time taken. */
export function isSameSecret(given: string, expected: string): boolean {
  return timingSafeEqual(hash("sha256", given, "buffer"), hash("sha256", expected, "buffer"));
}

export class Authenticator {
  readonly #pool: Pool;
  readonly #sharedToken: string | undefined;
  readonly #log: Logger;
  #wrongTokens = 0;
  #lastWrongAt = 0;

  constructor({ pool, log }: App, sharedToken: string | undefined) {
    this.#pool = pool;
    this.#sharedToken = sharedToken;
    this.#log = log;
  }

  /** Undefined if a token is needed and none was right. */
  async identify(address: string, token?: string, secret?: string): Promise<User | undefined> {
    if (this.#sharedToken === undefined && !(await hasHadUsers(this.#pool))) return SHARED_USER;
    if (token !== undefined) return this.#check(token, address);
    return secret ? findSession(this.#pool, secret, this.#sharedToken) : undefined;
  }

  /** Starts a session, if the token is a person's. */
  async signIn(address: string, token: string): Promise<{ secret: string; days: number } | undefined> {
    const user = await this.#check(token, address);
    // A program's token opens no page.
    if (!user || user.scope) return undefined;
    return { secret: await startSession(this.#pool, user, this.#sharedToken), days: SESSION_DAYS };
  }

  signOut(secret: string): Promise<void> {
    return endSession(this.#pool, secret, this.#sharedToken);
  }

  /** Only a wrong token waits, so no stranger can lock the right one out. */
  async #check(token: string, address: string): Promise<User | undefined> {
    if (this.#sharedToken !== undefined && isSameSecret(token, this.#sharedToken)) return SHARED_USER;
    const user = await findUser(this.#pool, token);
    if (user) return user;
    this.#wrongTokens = Date.now() - this.#lastWrongAt > FORGIVEN_AFTER_MS ? 1 : this.#wrongTokens + 1;
    this.#lastWrongAt = Date.now();
    this.#log.warn({ address, inARow: this.#wrongTokens }, "wrong token");
    await sleep(Math.min(this.#wrongTokens * SLOWED_BY_MS, SLOWEST_MS));
    return undefined;
  }
}
