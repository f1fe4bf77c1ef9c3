/** What the receiving server says about a sender. docs/mail.md gives the rules in words. */

import { domainOfAddress, type MailPolicy } from "../../protocol/mail-policy.js";
import { groupBy } from "../../state/group-by.js";
import type { Headers } from "../mime/headers.js";
import { type EntryHops, findEntry } from "./entry.js";
import { GMAIL, MICROSOFT, organisationOf } from "./hops.js";
import { type AuthVerdict, judge, parseResults, type ResultsHeader } from "./results.js";
import { isSealedByTrusted } from "./seals.js";

export interface SenderCheck {
  readonly verdict: AuthVerdict;
  /** The receiving server, if the headers name it. */
  readonly server: string | null;
  /** The server's own software made this mail, as a spam filter makes its report. */
  readonly isLocal: boolean;
  /** The name that AUTH_SERVER_ID would need for this mail to pass, if it came through a gateway. */
  readonly gateway: string | null;
}

interface Placed extends ResultsHeader {
  readonly index: number;
  /** How many `Received` lines stand above it. Headers that share this number are one server's word. */
  readonly depth: number;
}

const MAX_HEADERS = 50;
const AUTHENTICATED_AS = "x-ms-exchange-organization-authas";

function resultsHeaders({ inOrder }: Headers): Placed[] {
  const placed: Placed[] = [];
  let depth = 0;
  for (const [index, { name, value }] of inOrder.entries()) {
    if (placed.length === MAX_HEADERS) break;
    if (name === "received") depth++;
    if (name === "authentication-results") placed.push({ ...parseResults(value), index, depth });
  }
  return placed;
}

/** A saved mail may have lost its `Received` lines. Then the setting alone can say that it was Microsoft's. */
function isAtMicrosoft({ near }: EntryHops, serverIds: readonly string[]): boolean {
  return near
    ? organisationOf(near.by) === MICROSOFT
    : serverIds.length === 0 || serverIds.some((id) => organisationOf(id) === MICROSOFT);
}

/** Headers below a hop that is only possibly inside. A name that the server has used above is not a gateway's. */
function atGateway(all: readonly Placed[], { near, far }: EntryHops): Placed[] {
  const above = all.filter(({ index }) => index < (near?.index ?? 0)).map(({ serverId }) => serverId);
  return all.filter(
    ({ index, serverId }) => index < (far?.index ?? 0) && serverId !== "" && !above.includes(serverId),
  );
}

/** The headers that the receiving service wrote, topmost first. */
function ownHeaders(all: readonly Placed[], entry: EntryHops, serverIds: readonly string[]): Placed[] {
  const { near } = entry;
  const isMicrosoft = isAtMicrosoft(entry, serverIds);
  const candidates = all
    .filter(({ serverId }) =>
      serverId === "" ? isMicrosoft : serverIds.length === 0 || serverIds.includes(serverId),
    )
    .map((header) =>
      isMicrosoft
        ? header
        : { ...header, results: header.results.filter(({ method }) => method !== "compauth") },
    );
  if (!near) return candidates.slice(0, 1);
  // Gmail always writes its header, and puts it just below its own Received.
  const [first] = candidates;
  if (near.by === GMAIL && first?.serverId === GMAIL && first.index === all[0]?.index) return [first];
  const named = atGateway(all, entry).filter(({ serverId }) => serverIds.includes(serverId));
  return candidates.filter(
    ({ index }) => index < near.index || named.some((header) => header.index === index),
  );
}

interface Evidence {
  readonly headers: Headers;
  readonly entry: EntryHops;
  /** Every `Authentication-Results` header, and those of them that the receiving service wrote. */
  readonly all: readonly Placed[];
  readonly own: readonly Placed[];
  readonly sender: string;
}

function verdictIn(some: readonly ResultsHeader[], sender: string): AuthVerdict {
  return judge(
    some.flatMap(({ results }) => results),
    domainOfAddress(sender),
  );
}

/** One server's own headers are read together, so its failed SPF beside its passed DKIM is no failure. */
function isBelowFailure({ all, own, entry, sender }: Evidence, header: Placed): boolean {
  const isSure = ({ index }: Placed): boolean => index < (entry.near?.index ?? 0);
  const writerOf = (other: Placed): string =>
    isSure(other) && own.some(({ index }) => index === other.index)
      ? `hop ${other.depth}`
      : `header ${other.index}`;
  const above = groupBy(
    all.filter(({ index }) => index < header.index),
    writerOf,
  );
  above.delete(writerOf(header));
  return [...above.values()].some((written) => verdictIn(written, sender) === "fail");
}

function isPassed(evidence: Evidence): boolean {
  const { own, sender } = evidence;
  const passing = own.find((header) => verdictIn([header], sender) === "pass") ?? own.at(-1);
  return passing !== undefined && verdictIn(own, sender) === "pass" && !isBelowFailure(evidence, passing);
}

function isSealed(evidence: Evidence, sealers: readonly string[]): boolean {
  const {
    headers,
    entry: { near, far },
    own,
    sender,
  } = evidence;
  const header = own.find(({ results }) => results.some(({ method }) => method === "arc"));
  const arc = header?.results.find(({ method }) => method === "arc");
  if (!header || arc?.outcome !== "pass" || isBelowFailure(evidence, header)) return false;
  const takenIn = header.index > (near?.index ?? 0) ? far : near;
  return isSealedByTrusted(headers, arc, takenIn?.index ?? -1, domainOfAddress(sender), sealers);
}

/** Exchange removes this header from mail that comes from outside. Any other server would leave it in. */
function verdictWithinTenant(
  { headers, all, entry: { near }, sender }: Evidence,
  policy: MailPolicy,
): AuthVerdict {
  const [as, second] = headers.get(AUTHENTICATED_AS) ?? [];
  if (as?.trim().toLowerCase() !== "internal" || second !== undefined) return "none";
  const isOwnExchange = near?.isFromMailbox;
  if (near ? organisationOf(near.by) !== MICROSOFT && !isOwnExchange : all[0]?.serverId !== "") return "none";
  // Mail that a rule redirects inside the tenant keeps the verdict of its way in, which alone has SPF.
  const cameFromOutside = near?.inside === "no" && !isOwnExchange;
  const wayIn = headers.inOrder
    .slice(0, cameFromOutside ? near.index : undefined)
    .flatMap(({ name, value }) =>
      /^authentication-results(?:-original)?$/.test(name) ? parseResults(value) : [],
    )
    .find(({ results }) => results.some(({ method }) => method === "spf"));
  if (wayIn) return verdictIn([wayIn], sender);
  return !cameFromOutside && policy.trustedForwarders.includes(sender) ? "pass" : "none";
}

function verdictOf(evidence: Evidence, policy: MailPolicy): AuthVerdict {
  const { all, sender } = evidence;
  if (isPassed(evidence) || isSealed(evidence, policy.trustedSealers ?? [])) return "pass";
  if (all.some((header) => verdictIn([header], sender) === "fail")) return "fail";
  return verdictWithinTenant(evidence, policy);
}

interface Weighed extends Pick<SenderCheck, "verdict" | "gateway"> {
  /** What the receiving server calls itself in its results. */
  readonly name: string | undefined;
}

const NO_EVIDENCE: Weighed = { verdict: "none", name: undefined, gateway: null };

function weighEvidence(headers: Headers, entry: EntryHops, sender: string, policy: MailPolicy): Weighed {
  const all = resultsHeaders(headers);
  const own = all.length > 0 ? ownHeaders(all, entry, policy.authServerIds) : [];
  const verdict = verdictOf({ headers, entry, all, own, sender }, policy);
  const topmost = own.find(({ index }) => index < (entry.near?.index ?? Infinity))?.serverId;
  const name = topmost === "" ? MICROSOFT : topmost && (organisationOf(topmost) ?? topmost);
  const gateway =
    verdict === "none" && atGateway(all, entry).find((header) => verdictIn([header], sender) === "pass");
  return { verdict, name, gateway: gateway ? gateway.serverId : null };
}

export function checkSender(headers: Headers, sender: string, policy: MailPolicy): SenderCheck {
  const entry = findEntry(headers);
  const hasResults = headers.has("authentication-results");
  const { verdict, name, gateway } =
    hasResults || headers.has(AUTHENTICATED_AS) ? weighEvidence(headers, entry, sender, policy) : NO_EVIDENCE;
  return {
    verdict,
    server: entry.server ?? name ?? (entry.near?.by || null),
    isLocal: entry.near?.inside === "surely" && !hasResults,
    gateway,
  };
}
