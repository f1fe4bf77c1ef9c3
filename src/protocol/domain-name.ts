import { domainToASCII } from "node:url";

const LABEL = "[a-z0-9](?:[a-z0-9-]{0,61}[a-z0-9])?";
const HOST_NAME = new RegExp(`^${LABEL}(?:\\.${LABEL})*$`);

/** The lower-case ACE form of a name with any number of labels, or null if it is not a host name. */
export function toAce(name: string): string | null {
  if (name.length > 1000) return null;
  const lower = name.toLowerCase().replace(/[.。]$/, "");
  const isPlain = HOST_NAME.test(lower) && !lower.includes("xn--");
  // The URL parser would decode "%41" and stop at "/", so only letters of other scripts may reach it.
  const ace = isPlain || /[^a-z0-9.\-\u00a1-\uffff]/.test(lower) ? lower : domainToASCII(lower);
  return ace.length <= 253 && (isPlain || HOST_NAME.test(ace)) ? ace : null;
}

/** Like `toAce`, for a registry's own list, which may hold `xn--` labels that today's rules cannot decode. */
export function toListedAce(name: string): string | null {
  const lower = name.toLowerCase();
  return toAce(name) ?? (lower.length <= 253 && HOST_NAME.test(lower) ? lower : null);
}

/** Two labels or more, and not an IP address. */
export const couldBeRegistered = (ace: string): boolean => ace.includes(".") && !/\.\d+$/.test(ace);

/** Like `toAce`, for a name that could be registered. */
export function toDomain(name: string): string | null {
  const ace = toAce(name);
  return ace !== null && couldBeRegistered(ace) ? ace : null;
}

export function isWithin(host: string, domain: string): boolean {
  return (
    host.endsWith(domain) && (host.length === domain.length || host[host.length - domain.length - 1] === ".")
  );
}

/** The domain in what a person typed or pasted: capitals, Unicode, quotes, a final dot, a whole URL. */
export function readTypedName(typed: string): string | null {
  const text = typed
    .slice(0, 4000)
    .replace(/[\u200b\ufeff]/g, "")
    .trim()
    .replace(/^["'<]+|(?<!["'>,;])["'>,;]+$/g, "");
  const host = text
    .replace(/^(?:[a-z][a-z\d+.-]*:)?\/\/(?:[^/?#\s]*@)?/i, "")
    .replace(/^([^/?#]*)[/?#]\S*$/, "$1")
    .replace(/:\d+$/, "");
  // In www.com.br the "www" is the name.
  return toDomain(host)?.replace(/^www\.(?=.+\.)(?!(?:com?|net|org)\.[a-z]{2}$)/, "") ?? null;
}
