/** What the receiving server's `Authentication-Results` (RFC 8601) say about a sender. */
import { isWithin } from "../../protocol/domain-name.js";
import { withoutComments } from "../mime/headers.js";

export type AuthVerdict = "pass" | "fail" | "none";

interface Result {
  readonly method: string;
  readonly outcome: string;
  /** The domain that the result speaks for, if it names one. */
  readonly domain: string | undefined;
}

interface ResultsHeader {
  readonly serverId: string;
  readonly results: readonly Result[];
}

const DOMAIN_PROPERTIES = new Map([
  ["dmarc", / header\.from=(\S+)/],
  ["dkim", / header\.[di]=(\S+)/],
  ["spf", / smtp\.mailfrom=(\S+)/],
]);

function parseResultsHeader(value: string): ResultsHeader {
  // The sender chooses what stands in quotes, so only a plain name or address is let out of them.
  const unquoted = withoutComments(value.slice(0, 20_000))
    .toLowerCase()
    .replace(/"((?:[^"\\]|\\.)*)"?/g, (_, inside: string) => (/^[\w.@+-]*$/.test(inside) ? inside : "_"));
  const clauses = unquoted
    .split(";")
    .map((clause) => clause.replace(/\s+/g, " ").replace(/ ?= ?/g, "=").trim());
  const results = clauses.flatMap((clause) => {
    const [, method = "", outcome = ""] = /^(\w+)(?:\/\d+)?=(\w+)/.exec(clause) ?? [];
    const property = DOMAIN_PROPERTIES.get(method);
    return property ? [{ method, outcome, domain: property.exec(clause)?.[1]?.split("@").at(-1) }] : [];
  });
  // Microsoft 365 leaves the server's name out.
  return { serverId: /^[^\s=]+(?= |$)/.exec(clauses[0] ?? "")?.[0] ?? "", results };
}

function judge({ results }: ResultsHeader, senderDomain: string): AuthVerdict {
  const isAligned = ({ method, domain }: Result): boolean =>
    domain === undefined
      ? method === "dmarc"
      : isWithin(domain, senderDomain) || (domain.includes(".") && isWithin(senderDomain, domain));
  const failed = results.filter(({ outcome }) => outcome === "fail" || outcome === "hardfail");
  if (failed.some(({ method }) => method === "dmarc")) return "fail";
  if (results.some((result) => result.outcome === "pass" && isAligned(result))) return "pass";
  return failed.some((result) => result.method === "spf" || !result.domain || isAligned(result))
    ? "fail"
    : "none";
}

/**
 * Anyone can write this header, and a server adds its own on top. So a pass counts only from the
 * topmost header, or from the topmost of a configured server, whose other headers can add a failure.
 */
export function authVerdict(
  values: readonly string[],
  sender: string,
  serverIds: readonly string[],
): AuthVerdict {
  const headers = values.slice(0, serverIds.length > 0 ? 50 : 1).map(parseResultsHeader);
  const believed = headers.filter(({ serverId }) => serverIds.length === 0 || serverIds.includes(serverId));
  const [topmost = "none", ...lower] = believed.map((header) =>
    judge(header, sender.slice(sender.lastIndexOf("@") + 1)),
  );
  return topmost === "none" && lower.includes("fail") ? "fail" : topmost;
}
