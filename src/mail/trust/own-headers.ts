/** Which `Authentication-Results` headers the receiving service wrote, and which may be the sender's. */
import { isNamedIn, type MailPolicy } from "../../protocol/mail-policy.js";
import type { Headers } from "../mime/headers.js";
import type { EntryHops } from "./entry.js";
import { GMAIL, MICROSOFT, organisationOf } from "./hops.js";
import { isAlignedWith, parseResults, type Result, type ResultsHeader } from "./results.js";

export interface Placed extends ResultsHeader {
  readonly index: number;
  /** How many `Received` lines stand above it. Headers that share this number are one server's word. */
  readonly depth: number;
}

const MAX_HEADERS = 50;

/** A saved mail may have lost its `Received` lines. Then the setting alone can say that it was Microsoft's. */
function isAtMicrosoft({ near }: EntryHops, serverIds: readonly string[]): boolean {
  return near
    ? organisationOf(near.by) === MICROSOFT
    : serverIds.length === 0 || serverIds.some((id) => organisationOf(id) === MICROSOFT);
}

/** Topmost first, and without `compauth` outside Microsoft's layout. Some servers write last, so a flood of headers hides neither end. */
export function resultsHeaders(headers: Headers, entry: EntryHops, { authServerIds }: MailPolicy): Placed[] {
  const count = headers.get("authentication-results")?.length ?? 0;
  const microsoftsEnd = isAtMicrosoft(entry, authServerIds) ? (entry.near?.index ?? Infinity) : 0;
  const placed: Placed[] = [];
  let [depth, seen] = [0, 0];
  for (const [index, header] of headers.inOrder.entries()) {
    const { name } = header;
    if (name === "received") depth++;
    if (name !== "authentication-results" || (++seen > MAX_HEADERS && seen <= count - MAX_HEADERS)) continue;
    const { serverId, results } = parseResults(header.value);
    const counted = index < microsoftsEnd ? results : results.filter(({ method }) => method !== "compauth");
    placed.push({ serverId, results: counted, index, depth });
  }
  return placed;
}

/** Headers below a hop that is only possibly inside. A name that the server has used above is not a gateway's. */
export function atGateway(all: readonly Placed[], { near, far }: EntryHops): Placed[] {
  const above = all.filter(({ index }) => index < (near?.index ?? 0)).map(({ serverId }) => serverId);
  return all.filter(
    ({ index, serverId }) => index < (far?.index ?? 0) && serverId !== "" && !above.includes(serverId),
  );
}

/** Those that stand where no sender can write, topmost first. */
export function ownHeaders(all: readonly Placed[], entry: EntryHops, serverIds: readonly string[]): Placed[] {
  const { near } = entry;
  const candidates = all.filter(({ serverId }) =>
    serverId === ""
      ? isAtMicrosoft(entry, serverIds)
      : serverIds.length === 0 || isNamedIn(serverIds, serverId),
  );
  if (!near) return candidates.slice(0, 1);
  // Gmail always writes its header, and puts it just below its own Received.
  const [first] = candidates;
  if (near.by === GMAIL && first?.serverId === GMAIL && first.index === all[0]?.index) return [first];
  const named = atGateway(all, entry).filter(({ serverId }) => isNamedIn(serverIds, serverId));
  return candidates.filter((header) => header.index < near.index || named.includes(header));
}

/**
 * Whether headers that all bear the server's name can all be its own. It answers each question once, so two answers
 * mean that a sender wrote one, and nothing tells which. Without a DMARC pass, a failure is as doubtful, unless
 * the same filters wrote a pass above it, as they do for a signed mail that was forwarded.
 */
export function areConsistent(headers: readonly Placed[], senderDomain: string): boolean {
  if (headers.length > MAX_HEADERS) return false;
  const isPass = (result: Result): boolean =>
    result.outcome === "pass" && isAlignedWith(result, senderDomain);
  const answersTo = (isAbout: (result: Result) => boolean): Set<boolean> =>
    new Set(
      headers.flatMap(({ results }) => (results.some(isAbout) ? results.filter(isAbout).some(isPass) : [])),
    );
  const dmarc = answersTo(({ method }) => method === "dmarc");
  if (dmarc.has(true)) return dmarc.size === 1;
  const spf = answersTo(({ method, domain }) => method === "spf" && domain !== undefined);
  const dkim = answersTo(
    ({ method, outcome }) => method === "dkim" && (outcome === "none" || outcome === "pass"),
  );
  const passing = headers.filter(({ results }) => results.some(isPass));
  const hasFailure = headers.some(
    ({ results, index, depth }) =>
      results.some(({ outcome }) => outcome.endsWith("fail")) &&
      !passing.some((header) => header.index <= index && header.depth === depth),
  );
  return spf.size <= 1 && dkim.size <= 1 && !hasFailure;
}
