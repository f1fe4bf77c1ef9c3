import { join } from "node:path";
import { domainToUnicode } from "node:url";
import type { Settings } from "../config/types.js";
import { readTypedName } from "../protocol/domain-name.js";
import { describeError } from "../runtime/errors.js";
import type { Listed } from "../store/snapshots/read-snapshots.js";
import { type IsavailCheckOptions, IsavailClient } from "./isavail/client.js";
import type { IsavailVersion } from "./isavail/types.js";
import type { Availability } from "./result.js";
import { verdictOf } from "./snapshots/verdict.js";

/** ISAVAIL is paced, so callers beyond these would wait longer than any of them wants to. */
const MAX_WAITING = 10;

/** Asks ISAVAIL about `.br` names, and the snapshots about all others. */
export class Checker {
  readonly #client: IsavailClient;
  readonly #lookUp: (domain: string) => Promise<Listed | undefined>;
  #waiting = 0;

  constructor(
    { isavail, dataDir }: Pick<Settings, "isavail" | "dataDir">,
    lookUp: (domain: string) => Promise<Listed | undefined>,
    version?: IsavailVersion,
  ) {
    const cookieFile = join(dataDir, `isavail-${isavail.host.replaceAll(":", "_")}-${isavail.port}.json`);
    this.#client = new IsavailClient({ ...isavail, cookieFile, version });
    this.#lookUp = lookUp;
  }

  async check(typed: string, options: IsavailCheckOptions = {}): Promise<Availability> {
    const domain = readTypedName(typed);
    if (domain === null)
      return { domain: typed, status: "invalid", source: null, reason: "This is not a domain name." };
    const { status, source, ...details } = await (domain.endsWith(".br")
      ? this.#askIsavail(domain, options)
      : this.#askSnapshots(domain));
    return {
      domain,
      status,
      source,
      ...(domain.includes("xn--") && { unicode: domainToUnicode(domain) }),
      ...details,
    };
  }

  async #askIsavail(domain: string, options: IsavailCheckOptions): Promise<Omit<Availability, "domain">> {
    if (this.#waiting >= MAX_WAITING)
      return { status: "unknown", source: null, reason: "Too many checks are waiting. Ask again later." };
    this.#waiting++;
    return {
      source: "isavail",
      ...(await this.#client.check(domain, options).finally(() => this.#waiting--)),
    };
  }

  async #askSnapshots(domain: string): Promise<Omit<Availability, "domain">> {
    try {
      const entry = await this.#lookUp(domain);
      if (entry) return { source: "snapshot", ...verdictOf(domain, entry, Date.now()) };
      return {
        status: "unknown",
        source: null,
        reason: `No snapshot of ${domain.slice(domain.lastIndexOf("."))} has been imported.`,
      };
    } catch (error) {
      return { status: "unknown", source: null, reason: describeError(error) };
    }
  }
}
