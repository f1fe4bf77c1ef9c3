/** What the receiving server says about a sender. docs/mail.md gives the rules in words. */

import { domainOfAddress, isNamedIn, type MailPolicy } from "../../protocol/mail-policy.js";
import { groupBy } from "../../state/group-by.js";
import type { Headers } from "../mime/headers.js";
import { type EntryHops, findEntry } from "./entry.js";
import { MICROSOFT, organisationOf } from "./hops.js";
import { areConsistent, ownHeaders, type Placed, resultsHeaders } from "./own-headers.js";
import {
  type AuthVerdict,
  isAlignedWith,
  judge,
  parseResults,
  type Result,
  type ResultsHeader,
} from "./results.js";
import { isSealedByTrusted } from "./seals.js";

export interface SenderCheck {
  readonly verdict: AuthVerdict;
  /** The receiving server, if the headers name it. */
  readonly server: string | null;
  /** The server's own software made this mail, as a spam filter makes its report. */
  readonly isLocal: boolean;
}

const AUTHENTICATED_AS = "x-ms-exchange-organization-authas";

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

/** Forwarding breaks SPF, and may break a signature. So such a failure says nothing where DMARC passed at or above it. */
function isFailure({ all, sender }: Evidence, header: Placed, isExcusable: boolean): boolean {
  if (verdictIn([header], sender) !== "fail") return false;
  const isDmarc = ({ method }: Result): boolean => method === "dmarc";
  const passesDmarc = ({ results }: Placed): boolean =>
    results.some(
      (result) =>
        isDmarc(result) && result.outcome === "pass" && isAlignedWith(result, domainOfAddress(sender)),
    );
  return (
    !isExcusable ||
    judge(header.results.filter(isDmarc), domainOfAddress(sender)) === "fail" ||
    !all.some((other) => other.index <= header.index && passesDmarc(other))
  );
}

function verdictOf(sure: Evidence, policy: MailPolicy): AuthVerdict {
  const { all, own, sender } = sure;
  const { authVerdictBelow = [], trustedSealers = [] } = policy;
  const below = all.filter((header) => isNamedIn(authVerdictBelow, header.serverId) && !own.includes(header));
  const claimed =
    below.length === 0 ? own : all.filter((header) => own.includes(header) || below.includes(header));
  const isBelieved = below.length === 0 || areConsistent(claimed, domainOfAddress(sender));
  const isRefuted = below.some(({ results }) =>
    results.some(({ method, outcome }) => method === "dmarc" && outcome === "fail"),
  );
  if ((!isRefuted && isPassed(sure)) || isSealed(sure, trustedSealers)) return "pass";
  if (below.length > 0 && isBelieved && isPassed({ ...sure, own: claimed })) return "pass";
  if (all.some((header) => isFailure(sure, header, isBelieved))) return "fail";
  return verdictWithinTenant(sure, policy);
}

interface AuthEvidence extends Pick<SenderCheck, "verdict"> {
  /** What the receiving server calls itself in its results. */
  readonly name: string | undefined;
}

const NO_EVIDENCE: AuthEvidence = { verdict: "none", name: undefined };

function evaluateEvidence(
  headers: Headers,
  entry: EntryHops,
  sender: string,
  policy: MailPolicy,
): AuthEvidence {
  const all = resultsHeaders(headers, entry, policy);
  const own = all.length > 0 ? ownHeaders(all, entry, policy.authServerIds) : [];
  const verdict = verdictOf({ headers, entry, all, own, sender }, policy);
  const topmost = own.find(({ index }) => index < (entry.near?.index ?? Infinity))?.serverId;
  return { verdict, name: topmost === "" ? MICROSOFT : topmost && (organisationOf(topmost) ?? topmost) };
}

export function checkSender(headers: Headers, sender: string, policy: MailPolicy): SenderCheck {
  const entry = findEntry(headers);
  const hasResults = headers.has("authentication-results");
  const { verdict, name } =
    hasResults || headers.has(AUTHENTICATED_AS)
      ? evaluateEvidence(headers, entry, sender, policy)
      : NO_EVIDENCE;
  return {
    verdict,
    server: entry.server ?? name ?? (entry.near?.by || null),
    isLocal: entry.near?.inside === "surely" && !hasResults,
  };
}
