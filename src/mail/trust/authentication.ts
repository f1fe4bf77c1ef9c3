/** What the receiving server says about a sender, from all of its headers together. */
import { isWithin } from "../../protocol/domain-name.js";
import { domainOfAddress, type MailPolicy } from "../../protocol/mail-policy.js";
import { firstHeader, type Headers } from "../mime/headers.js";
import { type Entry, findEntry, organisationOf } from "./entry.js";
import { type AuthVerdict, judge, parseResults, type Result, type ResultsHeader } from "./results.js";

export interface SenderCheck {
  readonly verdict: AuthVerdict;
  /** The receiving server, if the headers name it. */
  readonly server: string | null;
  /** The server's own software made this mail, as a spam filter makes its report. */
  readonly isLocal: boolean;
}

type Placed = ResultsHeader & { readonly index: number };

const MAX_HEADERS = 50;
const GMAIL = "mx.google.com";

function named({ inOrder }: Headers, wanted: string): { value: string; index: number }[] {
  return inOrder
    .flatMap(([name, value], index) => (name === wanted ? { value, index } : []))
    .slice(0, MAX_HEADERS);
}

/** The headers that the receiving server wrote. Without a `Received` to go by, only the topmost can be. */
function ownHeaders(all: readonly Placed[], entry: Entry, serverIds: readonly string[]): Placed[] {
  const mayBeNameless = entry.index !== null || serverIds.some((id) => organisationOf(id) === "outlook.com");
  const candidates = all.filter(
    ({ serverId }) =>
      serverIds.length === 0 || (serverId === "" ? mayBeNameless : serverIds.includes(serverId)),
  );
  const { index: line } = entry;
  if (line === null) return candidates.slice(0, 1);
  // Gmail always writes its header, and puts it just below its own Received.
  const [first] = candidates;
  if (entry.host === GMAIL && first?.serverId === GMAIL && first === all[0]) return [first];
  return candidates.filter(({ index }) => index < line);
}

/** The server has verified the ARC chain, a trusted forwarding server sealed it last, and that one passed the sender. */
function isSealedByTrusted(
  headers: Headers,
  entry: Entry,
  results: readonly Result[],
  senderDomain: string,
  sealers: readonly string[],
): boolean {
  const arc = results.find(({ method }) => method === "arc");
  if (arc?.outcome !== "pass" || sealers.length === 0) return false;
  const instanceOf = (value: string): number => Number(/(?:^|;)\s*i\s*=\s*(\d+)/.exec(value)?.[1] ?? 0);
  const [seal] = named(headers, "arc-seal")
    .filter(({ index }) => index > (entry.index ?? -1))
    .map(({ value }) => value)
    .sort((a, b) => instanceOf(b) - instanceOf(a));
  const sealer =
    seal === undefined ? arc.domain : /(?:^|;)\s*d\s*=\s*([\w.-]+)/.exec(seal)?.[1]?.toLowerCase();
  if (!sealers.some((trusted) => isWithin(sealer ?? "", trusted))) return false;
  return named(headers, "arc-authentication-results")
    .filter(({ value }) => instanceOf(value) === instanceOf(seal ?? "i=1"))
    .every(({ value }) => judge(parseResults(value).results, senderDomain) === "pass");
}

/** Exchange removes this header from mail that comes from outside. Any other server would leave it in. */
function isWithinTenant(headers: Headers, entry: Entry, [topmost]: readonly Placed[]): boolean {
  const [as, second] = headers.get("x-ms-exchange-organization-authas") ?? [];
  if (as?.trim().toLowerCase() !== "internal" || second !== undefined) return false;
  if (entry.index === null) return topmost?.serverId === "";
  const isExchange = /\swith\s+(?:microsoft smtp server|mapi)/i.test(
    firstHeader(headers, "received").replace(/^from\s+\S+/i, ""),
  );
  return entry.server === "outlook.com" || (isExchange && entry.isLocal);
}

export function checkSender(headers: Headers, sender: string, policy: MailPolicy): SenderCheck {
  const entry = findEntry(headers);
  const all = named(headers, "authentication-results").map(({ value, index }) => ({
    ...parseResults(value),
    index,
  }));
  const own = ownHeaders(all, entry, policy.authServerIds);
  const results = own.flatMap((header) => header.results);
  const domain = domainOfAddress(sender);

  function decide(): AuthVerdict {
    const verdict = judge(results, domain);
    if (verdict === "pass" || isSealedByTrusted(headers, entry, results, domain, policy.trustedSealers ?? []))
      return "pass";
    if (verdict === "fail" || all.some((header) => judge(header.results, domain) === "fail")) return "fail";
    if (!isWithinTenant(headers, entry, all)) return "none";
    // Mail that a rule redirects inside the tenant keeps the verdict of its way in, which alone has SPF.
    const wayIn = [
      ...all,
      ...(headers.get("authentication-results-original") ?? []).slice(0, 1).map(parseResults),
    ].find((header) => header.results.some(({ method }) => method === "spf"));
    if (wayIn) return judge(wayIn.results, domain);
    return policy.trustedForwarders.includes(sender) ? "pass" : "none";
  }

  const name =
    own[0] && (own[0].serverId === "" ? "outlook.com" : (organisationOf(own[0].serverId) ?? own[0].serverId));
  return {
    verdict: decide(),
    server: entry.server ?? name ?? (entry.host || null),
    isLocal: entry.isLocal && all.length === 0,
  };
}
