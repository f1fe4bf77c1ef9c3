import { join } from "node:path";
import { domainToUnicode } from "node:url";
import type { Settings } from "../config/types.js";
import { readTypedName } from "../protocol/domain-name.js";
import type { RdapClient } from "../registry/client.js";
import { describeError } from "../runtime/errors.js";
import type { Pool } from "../store/connection/postgres.js";
import { type IsavailCheckOptions, IsavailClient } from "./isavail/client.js";
import type { IsavailVersion } from "./isavail/types.js";
import type { Availability } from "./result.js";
import { snapshotAnswer } from "./snapshots/verdict.js";

type SourceAnswer = Omit<Availability, "domain">;

/** ISAVAIL and RDAP are paced, so callers beyond these would wait longer than any of them wants to. */
const MAX_WAITING = 10;

const unknown = (reason: string): SourceAnswer => ({ status: "unknown", source: null, reason });

/** Asks ISAVAIL about `.br` names and the snapshots about all others, and the registry where those cannot answer. */
export class Checker {
  readonly #client: IsavailClient;
  readonly #settings: Pick<Settings, "rdap">;
  readonly #openPool: () => Promise<Pool>;
  #rdap: RdapClient | undefined;
  #waiting = 0;

  constructor(
    settings: Pick<Settings, "isavail" | "dataDir" | "rdap">,
    openPool: () => Promise<Pool>,
    version?: IsavailVersion,
  ) {
    const { isavail, dataDir } = settings;
    const cookieFile = join(dataDir, `isavail-${isavail.host.replaceAll(":", "_")}-${isavail.port}.json`);
    this.#client = new IsavailClient({ ...isavail, cookieFile, version });
    this.#settings = settings;
    this.#openPool = openPool;
  }

  async check(
    typed: string,
    options: IsavailCheckOptions & { skipsRegistry?: boolean } = {},
  ): Promise<Availability> {
    const domain = readTypedName(typed);
    if (domain === null)
      return { domain: typed, status: "invalid", source: null, reason: "This is not a domain name." };
    const first = await (domain.endsWith(".br")
      ? this.#inLine(async () => ({ source: "isavail", ...(await this.#client.check(domain, options)) }))
      : this.#askSnapshots(domain));
    const { status, source, ...details } =
      first.status === "unknown" && !options.skipsRegistry ? await this.#askRegistry(domain, first) : first;
    return {
      domain,
      status,
      source,
      ...(domain.includes("xn--") && { unicode: domainToUnicode(domain) }),
      ...details,
    };
  }

  async #inLine(ask: () => Promise<SourceAnswer>): Promise<SourceAnswer> {
    if (this.#waiting >= MAX_WAITING) return unknown("Too many checks are waiting. Ask again later.");
    this.#waiting++;
    return ask().finally(() => this.#waiting--);
  }

  async #askSnapshots(domain: string): Promise<SourceAnswer> {
    try {
      const [pool, { lookUpName }] = await Promise.all([
        this.#openPool(),
        import("../store/snapshots/read-snapshots.js"),
      ]);
      const entry = await lookUpName(pool, domain);
      if (entry) return { source: "snapshot", ...snapshotAnswer(domain, entry, Date.now()) };
      return unknown(`No snapshot of ${domain.slice(domain.lastIndexOf("."))} has been imported.`);
    } catch (error) {
      return unknown(describeError(error));
    }
  }

  async #askRegistry(domain: string, first: SourceAnswer): Promise<SourceAnswer> {
    const { rdap } = this.#settings;
    const pool = rdap && (await this.#openPool().catch(() => undefined));
    if (!rdap || !pool) return first;
    const [{ RdapClient }, { askRegistry }] = await Promise.all([
      import("../registry/client.js"),
      import("./rdap-verdict.js"),
    ]);
    this.#rdap ??= new RdapClient(pool, rdap);
    const client = this.#rdap;
    const second = await this.#inLine(() => askRegistry(client, domain));
    return second.status === "unknown" ? { ...first, reason: `${first.reason} ${second.reason}` } : second;
  }
}
