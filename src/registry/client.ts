import { isIP } from "node:net";
import { IANA_BOOTSTRAP_URL } from "../config/registries.js";
import type { RdapSettings } from "../config/types.js";
import { describeError } from "../runtime/errors.js";
import { type Answer, send } from "../runtime/http.js";
import { isLoopback } from "../runtime/loopback.js";
import { lifeCycleOf, tldOf } from "../state/domains/life-cycle.js";
import type { RegistryAnswer } from "../state/domains/types.js";
import type { Pool } from "../store/connection/postgres.js";
import { rateLimited, ServerPaused } from "../store/connection/rate-limit.js";
import { type FailedCheck, hasAnswerUnder } from "../store/domains/checks.js";
import { Bootstrap } from "./bootstrap.js";
import { LacksRdap, readReply } from "./reply.js";

const MAX_BYTES = 1024 * 1024;
const MAX_REDIRECTS = 3;
const TIMEOUT_MS = 10_000;
const RETRY_SECONDS = 3600;
const WEEK_SECONDS = 7 * 86_400;
/** For a 429 that does not say how long. */
export const USUAL_PAUSE_SECONDS = 60;
/** Registro.br allows about three requests a minute. */
const LEAST_INTERVALS_MS = new Map([["rdap.registro.br", 20_000]]);
/** These answer RDAP, and are not in IANA's list. */
const UNLISTED_SERVERS = new Map([["de", "https://rdap.denic.de"]]);

/** What a name is registered under: `cz`, or `uk.com`. */
const suffixOf = (domain: string): string => domain.slice(domain.indexOf(".") + 1);

function pauseSecondsOf({ status, retryAfterSeconds }: Answer): number {
  return status >= 400 ? (retryAfterSeconds ?? (status === 429 ? USUAL_PAUSE_SECONDS : 0)) : 0;
}

/** A registry may send us to another registry, but not into the user's own network. */
function follow(from: URL, location: string): URL {
  const to = new URL(location, from);
  const isPublic =
    to.protocol === "https:" && !isLoopback(to.hostname) && isIP(to.hostname.replace(/^\[|\]$/g, "")) === 0;
  if (!isPublic && to.origin !== from.origin && !(isLoopback(from.hostname) && isLoopback(to.hostname)))
    throw new Error("The server redirects to an address that is not followed");
  return to;
}

export function failedCheck(error: unknown): FailedCheck {
  return error instanceof ServerPaused
    ? { error: `The registry was not asked. ${error.message}`, retryInSeconds: error.seconds }
    : { error: `${describeError(error).replace(/\.$/, "")}.`, retryInSeconds: RETRY_SECONDS };
}

/** Asks registries, at a pace that all instances share. */
export class RdapClient {
  readonly #pool: Pool;
  readonly #settings: RdapSettings;
  readonly #bootstrap: Bootstrap;

  constructor(pool: Pool, settings: RdapSettings) {
    this.#pool = pool;
    this.#settings = settings;
    this.#bootstrap = new Bootstrap(settings.bootstrapUrl);
  }

  /** It never throws. `patienceMs` is how long a pause that the server has asked for is waited out. */
  async check(domain: string, patienceMs = 0, signal?: AbortSignal): Promise<RegistryAnswer | FailedCheck> {
    try {
      const base = await this.#serverOf(domain);
      if (base === undefined) throw new LacksRdap();
      const answer = await this.#get(
        new URL(`${base.replace(/(?<!\/)\/+$/, "")}/domain/${domain}`),
        patienceMs,
        signal,
      );
      if (pauseSecondsOf(answer) > 0)
        return {
          error: `The registry answered ${answer.status} and asked for a pause.`,
          retryInSeconds: pauseSecondsOf(answer),
        };
      const reply = readReply(domain, answer.status, answer.body, answer.headers.get("content-type") ?? "");
      if (reply.outcome === "unregistered" && !(await this.#wouldKnow(domain))) throw new LacksRdap();
      return reply;
    } catch (error) {
      if (!(error instanceof LacksRdap)) return failedCheck(error);
      return {
        error: `.${suffixOf(domain)} cannot be looked up: it has no RDAP.`,
        retryInSeconds: WEEK_SECONDS,
        lacksRdap: true,
      };
    }
  }

  /** Whoever has named another list of servers has named all that may be asked. */
  async #serverOf(domain: string): Promise<string | undefined> {
    const { url, bootstrapUrl } = this.#settings;
    const unlisted = bootstrapUrl === IANA_BOOTSTRAP_URL ? UNLISTED_SERVERS.get(tldOf(domain)) : undefined;
    return url ?? unlisted ?? this.#bootstrap.serverOf(domain);
  }

  /** A relay answers 404 for any TLD that it cannot serve, and so does the registry of .com for a name under uk.com. */
  async #wouldKnow(domain: string): Promise<boolean> {
    const isServed = this.#settings.url === undefined || lifeCycleOf(domain).hasRdap;
    const isThirdLevel =
      suffixOf(domain).includes(".") && (await import("tldts")).getDomain(domain) !== domain;
    return (isServed && !isThirdLevel) || hasAnswerUnder(this.#pool, suffixOf(domain));
  }

  async #get(first: URL, patienceMs: number, signal: AbortSignal | undefined): Promise<Answer> {
    for (let url = first, redirects = 0; redirects <= MAX_REDIRECTS; redirects++) {
      const intervalMs = Math.max(this.#settings.intervalMs, LEAST_INTERVALS_MS.get(url.hostname) ?? 0);
      const pauseMs = (answer?: Answer): number =>
        Math.max(intervalMs, answer ? pauseSecondsOf(answer) * 1000 : 0);
      const request = {
        headers: { accept: "application/rdap+json, application/json" },
        maxBytes: MAX_BYTES,
        timeoutMs: TIMEOUT_MS,
        signal,
      };
      const answer = await rateLimited(
        this.#pool,
        { server: url.host, pauseMs, patienceMs: patienceMs + intervalMs, signal },
        () => send(url, request),
      );
      const location = answer.status >= 300 && answer.status < 400 && answer.headers.get("location");
      if (!location) return answer;
      url = follow(url, location);
    }
    throw new Error(`The server redirects more than ${MAX_REDIRECTS} times`);
  }
}
