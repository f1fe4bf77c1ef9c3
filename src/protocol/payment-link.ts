import { isWithin } from "./domain-name.js";
import { Malformed } from "./findings.js";
import { type Link, unwrapLink } from "./link-wrappers.js";

function readLink(text: string): Link {
  const url = /\s/.test(text) ? null : URL.parse(text);
  if (!url) throw new Malformed("The ONLINE line does not hold a link.");
  return unwrapLink(url);
}

/**
 * The links of an ONLINE line, freed from mail filters' wrappers. Mail programs write an HTML link as
 * `shown<target>`; where both are links both are returned, so that each is checked.
 */
export function readLinks(text: string): { readonly target: Link; readonly shown: Link | null } {
  const pair = /^([^<>]*)<([^<>]+)>$/.exec(text);
  // Proofpoint adds the real host in brackets, for people to read.
  if (!pair) return { target: readLink(text.replace(/ \[[\w.[\]-]+\]$/, "")), shown: null };
  const [, shown = "", target = ""] = pair;
  return { target: readLink(target), shown: /^https?:\/\//i.test(shown) ? readLink(shown.trim()) : null };
}

/** Why the link makes its mail suspect, or null. Never repeats the link: it may be logged. */
export function linkProblemOf({ url, isHidden }: Link, paymentHosts: readonly string[]): string | null {
  if (url.protocol !== "https:") return "The payment link does not use https.";
  if (url.username || url.password) return "The payment link has a user name in front of its host.";
  // Mimecast and Sophos hide the target, but name its domain.
  const hostname = isHidden ? (url.searchParams.get("domain") ?? url.searchParams.get("d")) : url.hostname;
  if (hostname === null || paymentHosts.some((host) => isWithin(hostname.replace(/\.$/, ""), host)))
    return null;
  return `The payment link leads to ${hostname.slice(0, 253)}, which is not in PAYMENT_HOSTS.`;
}
