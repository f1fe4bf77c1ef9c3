/** One `Authentication-Results` header (RFC 8601), and what a set of results says about a sender. */

import { isWithin } from "../../protocol/domain-name.js";
import { memoize } from "../../text/memoize.js";
import { withoutComments } from "../mime/headers.js";

export type AuthVerdict = "pass" | "fail" | "none";

export interface Result {
  readonly method: string;
  readonly outcome: string;
  /** The domain that the result speaks for, if it names one. For `compauth`, the reason. */
  readonly domain: string | undefined;
}

export interface ResultsHeader {
  /** Empty for Microsoft 365, which leaves its name out. */
  readonly serverId: string;
  readonly results: readonly Result[];
}

const PROPERTIES = new Map([
  ["dmarc", / header\.from=(\S+)/],
  ["dkim", / header\.[di]=(\S+)/],
  ["spf", / smtp\.mailfrom=(\S+)/],
  ["arc", / header\.d=(\S+)/],
  ["compauth", / reason=(\S+)/],
]);

/** Without its comments and the start of a signature, a server's header is the same on thousands of mails. */
export const parseResults = (value: string): ResultsHeader =>
  parseClauses(
    withoutComments(value.slice(0, 20_000)).replace(
      / header\.b=(?:[\w+/]+|"[\w+/]+")(?=[;\s]|$)/g,
      " header.b=_",
    ),
  );

const parseClauses = memoize((text): ResultsHeader => {
  // The sender chooses what stands in quotes, so only a plain name or address is let out of them.
  const unquoted = text
    .toLowerCase()
    .replace(/"((?:[^"\\]|\\.)*)"?/g, (_, inside: string) => (/^[\w.@+-]*$/.test(inside) ? inside : "_"));
  const clauses = unquoted
    .split(";")
    .map((clause) => clause.replace(/\s+/g, " ").replace(/ ?= ?/g, "=").trim());
  const results = clauses.flatMap((clause) => {
    const [, method = "", outcome = ""] = /^(\w+)(?:\/\d+)?=(\w+)/.exec(clause) ?? [];
    const property = PROPERTIES.get(method);
    return property ? [{ method, outcome, domain: property.exec(clause)?.[1]?.split("@").at(-1) }] : [];
  });
  return { serverId: /^[^\s=]+(?= |$)/.exec(clauses[0] ?? "")?.[0] ?? "", results };
});

/** Microsoft 365's word for a DMARC failure that it overrode for an ARC sealer which the administrator trusts. */
const isOverride = ({ method, outcome, domain }: Result): boolean =>
  method === "compauth" && outcome === "pass" && domain === "130";

export const isAlignedWith = ({ method, domain }: Result, senderDomain: string): boolean =>
  domain === undefined
    ? method === "dmarc"
    : isWithin(domain, senderDomain) || (domain.includes(".") && isWithin(senderDomain, domain));

export function judge(all: readonly Result[], senderDomain: string): AuthVerdict {
  const isAligned = (result: Result): boolean => isAlignedWith(result, senderDomain);
  const results = all.filter(({ method }) => method !== "arc" && method !== "compauth");
  if (all.some(isOverride) && results.some((result) => result.method === "dmarc" && isAligned(result)))
    return "pass";
  const failed = results.filter(({ outcome }) => outcome === "fail" || outcome === "hardfail");
  if (failed.some(({ method }) => method === "dmarc")) return "fail";
  if (results.some((result) => result.outcome === "pass" && isAligned(result))) return "pass";
  return failed.some((result) => result.method === "spf" || !result.domain || isAligned(result))
    ? "fail"
    : "none";
}
