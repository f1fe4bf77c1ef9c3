/** The passes in a mail that may not count: whether there is any, and which setting would have to name their writers. */
import { domainOfAddress, type MailPolicy } from "../../protocol/mail-policy.js";
import type { Headers } from "../mime/headers.js";
import { findEntry } from "./entry.js";
import { organisationOf } from "./hops.js";
import { atGateway, type Placed, resultsHeaders } from "./own-headers.js";
import { isAlignedWith, parseResults, type ResultsHeader } from "./results.js";

export interface IgnoredVerdicts {
  /** Some header, whoever wrote it, records a pass for the sender. */
  readonly hasAnyPass: boolean;
  readonly authServerIds: readonly string[];
  readonly authVerdictBelow: readonly string[];
}

const MOST_HEADERS = 200;

export function findIgnoredVerdicts(headers: Headers, sender: string, policy: MailPolicy): IgnoredVerdicts {
  const passes = ({ results }: ResultsHeader): boolean =>
    results.some((result) => result.outcome === "pass" && isAlignedWith(result, domainOfAddress(sender)));
  const entry = findEntry(headers);
  const all = resultsHeaders(headers, entry, policy);
  const { near, far, server } = entry;
  const receivers = [server, organisationOf(near?.by ?? ""), organisationOf(far?.by ?? "")].filter(Boolean);
  const entryDepth = headers.inOrder
    .slice(0, (far?.index ?? 0) + 1)
    .filter(({ name }) => name === "received").length;
  // The sender's own servers write such headers too, but under their names, and check only a signature.
  const isReceivers = ({ serverId, depth, results }: Placed): boolean =>
    receivers.includes(organisationOf(serverId) ?? serverId) ||
    serverId === near?.by ||
    (depth === entryDepth && results.some(({ method }) => method === "dmarc" || method === "spf"));
  const below = all.filter((header) => header.index > (near?.index ?? 0) && header.serverId !== "");
  const writers = below.filter(isReceivers).map(({ serverId }) => organisationOf(serverId) ?? serverId);
  const namesIn = (some: readonly Placed[]): string[] =>
    some.some(passes) ? [...new Set(some.map(({ serverId }) => serverId))] : [];
  return {
    hasAnyPass: headers.inOrder
      .filter(({ name }) => /^(?:arc-|x-ms-exchange-)?authentication-results(?:-original)?$/.test(name))
      .slice(0, MOST_HEADERS)
      .some(({ value }) => passes(parseResults(value))),
    authServerIds: namesIn(atGateway(all, entry).filter(passes)),
    authVerdictBelow: namesIn(
      below.filter(({ serverId }) => writers.includes(organisationOf(serverId) ?? serverId)),
    ),
  };
}
