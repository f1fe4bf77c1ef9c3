/** Who is asking: by a personal token, by HTTP_TOKEN, or by the session of a browser that has given one. */
import { hash, timingSafeEqual } from "node:crypto";
import type { FastifyRequest } from "fastify";
import type { Logger } from "../runtime/log.js";
import { sleep } from "../runtime/waiting.js";
import type { Pool } from "../store/connection/postgres.js";
import { endSession, findSession, SESSION_DAYS, startSession } from "../store/people/sessions.js";
import { findUser, hasHadUsers, SHARED_USER, type User } from "../store/people/users.js";

declare module "fastify" {
  interface FastifyRequest {
    /** Null on the few routes that need no one. */
    user: User | null;
  }
}

const SESSION_COOKIE = "domainpost";
const SLOWED_BY_MS = 250;
const SLOWEST_MS = 4000;
const FORGIVEN_AFTER_MS = 60_000;

/** Compares digests, so that neither content nor length shows in the time taken. */
export function isSameSecret(given: string, expected: string): boolean {
  return timingSafeEqual(hash("sha256", given, "buffer"), hash("sha256", expected, "buffer"));
}

export const bearerOf = ({ headers }: FastifyRequest): string | undefined =>
  /^Bearer +(\S.*)$/i.exec(headers.authorization ?? "")?.[1];

export function cookieOf({ headers }: FastifyRequest, name: string): string | undefined {
  return headers.cookie
    ?.split(";")
    .map((pair) => pair.trim())
    .find((pair) => pair.startsWith(`${name}=`))
    ?.slice(name.length + 1);
}

export function cookieHeader(
  { headers }: FastifyRequest,
  name: string,
  value: string,
  days: number,
  basePath: string,
): string {
  const secure = headers.origin?.startsWith("https:") ? "; Secure" : "";
  return `${name}=${value}; Max-Age=${days * 86_400}; Path=${basePath || "/"}; HttpOnly; SameSite=Lax${secure}`;
}

export class Gate {
  readonly #pool: Pool;
  readonly #sharedToken: string | undefined;
  readonly #log: Logger;
  #wrongTokens = 0;
  #lastWrongAt = 0;

  constructor(pool: Pool, sharedToken: string | undefined, log: Logger) {
    this.#pool = pool;
    this.#sharedToken = sharedToken;
    this.#log = log;
  }

  /** Undefined if a token is needed and none was right. */
  async identify(request: FastifyRequest): Promise<User | undefined> {
    if (this.#sharedToken === undefined && !(await hasHadUsers(this.#pool))) return SHARED_USER;
    const [token, secret] = [bearerOf(request), cookieOf(request, SESSION_COOKIE)];
    if (token !== undefined) return this.#check(token, request);
    return secret ? findSession(this.#pool, secret, this.#sharedToken) : undefined;
  }

  /** Returns the cookie to set, if the token is right. */
  async signIn(token: string, request: FastifyRequest, basePath: string): Promise<string | undefined> {
    const user = await this.#check(token, request);
    return (
      user &&
      cookieHeader(
        request,
        SESSION_COOKIE,
        await startSession(this.#pool, user, this.#sharedToken),
        SESSION_DAYS,
        basePath,
      )
    );
  }

  async signOut(request: FastifyRequest, basePath: string): Promise<string> {
    await endSession(this.#pool, cookieOf(request, SESSION_COOKIE) ?? "", this.#sharedToken);
    return cookieHeader(request, SESSION_COOKIE, "", 0, basePath);
  }

  /** Only a wrong token waits, so no stranger can lock the right one out. */
  async #check(token: string, request: FastifyRequest): Promise<User | undefined> {
    if (this.#sharedToken !== undefined && isSameSecret(token, this.#sharedToken)) return SHARED_USER;
    const user = await findUser(this.#pool, token);
    if (user) return user;
    this.#wrongTokens = Date.now() - this.#lastWrongAt > FORGIVEN_AFTER_MS ? 1 : this.#wrongTokens + 1;
    this.#lastWrongAt = Date.now();
    this.#log.warn({ address: request.ip, inARow: this.#wrongTokens }, "wrong token");
    await sleep(Math.min(this.#wrongTokens * SLOWED_BY_MS, SLOWEST_MS));
    return undefined;
  }
}
