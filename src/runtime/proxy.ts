/** The way out for all HTTP. Like the network itself, a proxy belongs to the whole process. */

import { BlockList, isIP } from "node:net";
import querystring from "node:querystring";

export interface HttpProxy {
  readonly url: string;
  /** As in NO_PROXY: names, which cover their subdomains, addresses and ranges, each maybe with a port, or `*`. */
  readonly skippedFor: readonly string[];
}

let current: (HttpProxy & { dispatcher?: import("undici").Dispatcher }) | undefined;

export function useProxy(proxy: HttpProxy | undefined): void {
  if (JSON.stringify([proxy?.url, proxy?.skippedFor]) !== JSON.stringify([current?.url, current?.skippedFor]))
    current = proxy && { ...proxy };
}

const familyOf = (address: string): "ipv4" | "ipv6" => (isIP(address) === 6 ? "ipv6" : "ipv4");
export const bareHost = ({ hostname }: URL): string => hostname.replace(/^\[|\]$/g, "");
export const portOf = ({ port, protocol }: URL): number => Number(port || (protocol === "https:" ? 443 : 80));

function isInRange(host: string, network: string, bits: number): boolean {
  if (!isIP(host) || !isIP(network) || !(bits >= 0 && bits <= (isIP(network) === 6 ? 128 : 32))) return false;
  const range = new BlockList();
  range.addSubnet(network, Math.floor(bits), familyOf(network));
  return range.check(host, familyOf(host));
}

function covers(entry: string, target: URL): boolean {
  const host = bareHost(target);
  const [network = "", bits] = entry.split("/");
  if (bits !== undefined) return isInRange(host, network, Number(bits));
  const name = entry.replace(/^\*?\./, "");
  const forms = [host, target.hostname, `${target.hostname}:${portOf(target)}`];
  return entry === "*" || forms.some((form) => form === name || form.endsWith(`.${name}`));
}

export function proxyFor(target: URL): URL | undefined {
  return current && !current.skippedFor.some((entry) => covers(entry, target))
    ? new URL(current.url)
    : undefined;
}

/** The header for the user and password in a URL. */
export function basicLogin({ username, password }: URL): string | undefined {
  return username || password
    ? `Basic ${Buffer.from(querystring.unescape(`${username}:${password}`)).toString("base64")}`
    : undefined;
}

/** `fetch`, through the proxy where there is one. */
export async function fetchViaProxy(target: URL, init: RequestInit): Promise<Response> {
  const [proxy, address] = [current, proxyFor(target)];
  if (!proxy || !address) return fetch(target, init);
  const undici = await import("undici");
  // Proxies commonly allow a tunnel only to port 443, so plain HTTP is handed to them as it is.
  proxy.dispatcher ??= new undici.ProxyAgent({
    uri: address.origin,
    token: basicLogin(address),
    proxyTunnel: false,
  });
  const options = { ...init, dispatcher: proxy.dispatcher } as Parameters<typeof undici.fetch>[1];
  const response = await undici.fetch(target, options).catch((error: unknown) => {
    throw init.signal?.aborted
      ? error
      : new Error("No way through PROXY_URL", { cause: (error as Error).cause ?? error });
  });
  return response as unknown as Response;
}
