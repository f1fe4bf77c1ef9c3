import type { Settings } from "../config/types.js";
import { EXPIRY_TOLD_BY, tldOf } from "../state/domains/life-cycle.js";
import type { RegistryAnswer } from "../state/domains/types.js";
import type { Pool } from "../store/connection/postgres.js";
import { rateLimited } from "../store/connection/rate-limit.js";
import type { FailedCheck } from "../store/domains/checks.js";
import { failedCheck, RdapClient, USUAL_PAUSE_SECONDS } from "./client.js";
import { askWhois, isThrottled, readWhois } from "./whois.js";

const hasWhois = (name: string): boolean => EXPIRY_TOLD_BY.get(tldOf(name)) === "whois";

/** Asks each name's registry in the way that it has: RDAP, or WHOIS. */
export class Registries {
  readonly #pool: Pool;
  readonly #rdap: RdapClient | undefined;
  readonly #whois: Settings["whois"];

  constructor(pool: Pool, { rdap, whois }: Pick<Settings, "rdap" | "whois">) {
    this.#pool = pool;
    this.#rdap = rdap && new RdapClient(pool, rdap);
    this.#whois = whois;
  }

  /** Whether the settings let it be asked about the name, or the TLD. */
  mayAsk(name: string): boolean {
    return this.#rdap !== undefined || (this.#whois !== undefined && hasWhois(name));
  }

  /** It never throws. `patienceMs` is how long a pause that the server has asked for is waited out. */
  async check(
    domain: string,
    patienceMs: number,
    signal?: AbortSignal,
  ): Promise<RegistryAnswer | FailedCheck> {
    const whois = hasWhois(domain) ? this.#whois : undefined;
    if (!whois)
      return this.#rdap?.check(domain, patienceMs, signal) ?? failedCheck(new Error("RDAP_URL is off"));
    const { host, port, intervalMs } = whois;
    const pauseMs = (reply = ""): number =>
      Math.max(intervalMs, isThrottled(reply) ? USUAL_PAUSE_SECONDS * 1000 : 0);
    try {
      const pace = { server: `whois ${host}:${port}`, pauseMs, patienceMs: patienceMs + intervalMs, signal };
      const reply = await rateLimited(this.#pool, pace, () => askWhois(whois, domain, signal));
      return isThrottled(reply)
        ? { error: "The registry asked for a pause.", retryInSeconds: USUAL_PAUSE_SECONDS }
        : readWhois(domain, reply);
    } catch (error) {
      return failedCheck(error);
    }
  }
}
