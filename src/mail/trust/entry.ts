/** Where a mail entered the receiving server. Every header below that `Received` line is the sender's own word. */
import { remembering } from "../../text/remembering.js";
import { type Headers, withoutComments } from "../mime/headers.js";

export interface Entry {
  /** The place of that line among all headers. Null if the mail has no `Received` at all. */
  readonly index: number | null;
  /** The host that wrote it. */
  readonly host: string;
  /** The receiving organisation, by its hosts' domain. */
  readonly server: string | null;
  /** The mail never came from outside. */
  readonly isLocal: boolean;
}

const MAX_HOPS = 30;
const ADDRESSES = /\b\d{1,3}(?:\.\d{1,3}){3}\b|(?<=[[(]|ipv6:)[\da-f]*:[\da-f:]+(?=[\])%])/g;
const PRIVATE = /^(?:10\.|127\.|192\.168\.|172\.(?:1[6-9]|2\d|3[01])\.|::1$|f[cd][\da-f]{2}:|fe80:)/;

/** `example.cz` for `mx2.example.cz`, since one service has many hosts. Null for an address or a bare name. */
export const organisationOf = remembering((host): string | null => {
  if (/(?:^|\.)(?:office365|microsoft|exchangelabs)\.com$/.test(host)) return "outlook.com";
  const [domain = null] =
    /[^.]+\.(?:(?:com?|net|org|gov|edu|ac)\.[a-z]{2}|[a-z][a-z\d-]+)$/.exec(host.slice(-253)) ?? [];
  return domain?.endsWith(".localdomain") ? null : domain;
});

interface Hop {
  /** The client's greeting, and what the server found out about it. */
  readonly from: string;
  readonly by: string;
  readonly protocol: string;
}

function parseHop(value: string): Hop {
  const text = value.slice(0, 2000).toLowerCase();
  const bare = ` ${withoutComments(text)}`;
  // The greeting is one word of the client's choice, which may be "by".
  const [, by = "", rest = ""] = /\sby\s+([^\s;]+)(.*)/s.exec(bare.replace(/^\s+from\s+\S+/, "")) ?? [];
  const from =
    /^from\s(.*)\sby\s/s.exec(text.slice(0, text.lastIndexOf(by) + 1))?.[1] ??
    (text.startsWith("from") ? text : "");
  return { from, by: by.replace(/\.$/, ""), protocol: /\swith\s+(\w+)/.exec(rest)?.[1] ?? "" };
}

/** A client may greet with the server's own name, so a greeting alone is taken only above the first verdict. */
function isInternal({ from, by, protocol }: Hop, isBelowVerdict: boolean): boolean {
  const organisation = organisationOf(by);
  if (organisation === "outlook.com") return !by.endsWith(".protection.outlook.com");
  if (from === "" || /^(?:lmtp|local|mapi|spamassassin)/.test(protocol)) return true;
  const addresses = from.match(ADDRESSES) ?? [];
  const [, greeting = "", lookedUp] = /^\s*(\S+)(?:\s+\(([^\s()[\]]+?)\.?\s+\[)?/.exec(from) ?? [];
  const isFound = addresses.length > (greeting.match(ADDRESSES)?.length ?? 0);
  if (addresses.every((address) => PRIVATE.test(address)) && (isFound || /^localhost\b/.test(greeting)))
    return true;
  if (organisation === null) return false;
  if (lookedUp !== undefined) return organisationOf(lookedUp) === organisation;
  return !isBelowVerdict && greeting !== by && organisationOf(greeting) === organisation;
}

export function findEntry({ inOrder }: Headers): Entry {
  let entry: Entry = { index: null, host: "", server: null, isLocal: false };
  let isBelowVerdict = false;
  let hops = 0;
  for (const [index, [name, value]] of inOrder.entries()) {
    if (name === "authentication-results") isBelowVerdict = true;
    if (name !== "received") continue;
    const hop = parseHop(value);
    const isLocal = isInternal(hop, isBelowVerdict);
    entry = { index, host: hop.by, server: entry.server ?? organisationOf(hop.by), isLocal };
    if (!isLocal || ++hops === MAX_HOPS) break;
  }
  return entry;
}
