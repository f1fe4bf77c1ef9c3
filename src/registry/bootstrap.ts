/** IANA's file of which server answers for which TLD (RFC 9224). */
import { DAY_MS } from "../protocol/calendar.js";
import { describeError } from "../runtime/errors.js";
import { send } from "../runtime/http.js";

const AFTER_FAILURE_MS = 60_000;

async function download(url: string): Promise<Map<string, string>> {
  const { ok, status, body } = await send(url, { maxBytes: 2 * 1024 * 1024 });
  if (!ok) throw new Error(`It answered ${status}`);
  const { services } = JSON.parse(body.toString()) as { services: [tlds: string[], urls: string[]][] };
  const servers = services.flatMap(([tlds, urls]) => {
    const base = urls.find((candidate) => candidate.startsWith("https:")) ?? urls[0];
    return base && URL.canParse(base) ? tlds.map((tld) => [tld.toLowerCase(), base] as const) : [];
  });
  if (servers.length === 0) throw new Error("It lists no server");
  return new Map(servers);
}

/** Downloads the file once a day. When that fails, the last copy stays in use. */
export class Bootstrap {
  readonly #url: string;
  #servers: Promise<Map<string, string>> | undefined;
  #goodUntil = 0;

  constructor(url: string) {
    this.#url = url;
  }

  /** The base URL for the name, or undefined if its TLD has no RDAP. */
  async serverOf(domain: string): Promise<string | undefined> {
    if (!this.#servers || Date.now() >= this.#goodUntil) {
      const last = this.#servers;
      this.#goodUntil = Date.now() + DAY_MS;
      this.#servers = download(this.#url).catch((error: unknown) => {
        this.#goodUntil = Date.now() + AFTER_FAILURE_MS;
        return (
          last ??
          Promise.reject(new Error(`The list of RDAP servers cannot be read: ${describeError(error)}`))
        );
      });
    }
    const servers = await this.#servers;
    const suffixes = domain.split(".").map((_, index, labels) => labels.slice(index).join("."));
    return servers.get(suffixes.find((suffix) => servers.has(suffix)) ?? "");
  }
}
