/** One `Received` line: who wrote it, and whether the mail came to them from inside their own service. */
import { memoize } from "../../text/memoize.js";
import { withoutComments } from "../mime/headers.js";

/**
 * `surely` rests on what a sender cannot supply. `possibly` may as well be a stranger behind NAT, or a neighbour at
 * the same hoster. With `no` the mail entered here: from the internet, or from an account on the host.
 */
export type InternalHop = "surely" | "possibly" | "no";

export interface Hop {
  readonly by: string;
  readonly inside: InternalHop;
  /** A user of this Exchange server handed the mail in. */
  readonly isFromMailbox: boolean;
}

export const GMAIL = "mx.google.com";
export const MICROSOFT = "outlook.com";

/** `example.cz` for `mx2.example.cz`, since one service has many hosts. Null for an address or a bare name. */
export const organisationOf = memoize((host): string | null => {
  if (/(?:^|\.)(?:office365|microsoft|exchangelabs)\.com$/.test(host)) return MICROSOFT;
  const [domain = null] =
    /(?<![^.])[^.]+\.(?:(?:com?|net|org|gov|edu|ac)\.[a-z]{2}|[a-z][a-z\d-]+)$/.exec(host.slice(-253)) ?? [];
  return domain?.endsWith(".localdomain") ? null : domain;
});

const ADDRESSES = /\b\d{1,3}(?:\.\d{1,3}){3}\b|(?<=[[(]|ipv6:)[\da-f]{0,4}:[\da-f:]{1,39}(?=[\])%])/g;
const LOOPBACK = /^(?:127\.|::1$)/;
const PRIVATE = /^(?:10\.|127\.|192\.168\.|172\.(?:1[6-9]|2\d|3[01])\.|::1$|f[cd][\da-f]{2}:|fe80:)/;
/** As Postfix, Sendmail and OpenSMTPD say it. Exim says `with local`. */
const HANDED_IN = /from userid |^\(from \S+@localhost\)|\[local\]/;
const MAX_LENGTH = 2000;

interface Clauses {
  /** The client's greeting, and what the server found out about it. */
  readonly from: string;
  readonly by: string;
  readonly protocol: string;
}

/** Null if the line names two receivers, as when a client has put one in its greeting. */
function clausesOf(text: string): Clauses | null {
  // The greeting is one word of the client's choice, which may be "by".
  const start = /^from [^ ]+/.exec(text)?.[0].length ?? 0;
  const at = text.startsWith("by ") ? 0 : text.indexOf(" by ", start);
  if (at < 0 || text.startsWith("(qmail "))
    return { from: text.startsWith("from") ? text : "", by: "", protocol: "" };
  if (text.includes(" by ", at + 1)) return null;
  const rest = withoutComments(text.slice(at)).trimStart();
  return {
    from: start > 0 ? text.slice("from ".length, at) : "",
    by: /^by +([^ ;]*[^ ;.])/.exec(rest)?.[1] ?? "",
    protocol: /\bwith (\w+)/.exec(rest)?.[1] ?? "",
  };
}

interface Client {
  readonly inside: InternalHop;
  /** The organisation that its name is in. The client has a say in that. */
  readonly claims: string | null;
}

const clientOf = memoize((from): Client => {
  const addresses = from.match(ADDRESSES) ?? [];
  const [, greeting = "", reverseName] = /^([^ ]+)(?: \(([^ ()[\]]*[^ ()[\].])\.? \[)?/.exec(from) ?? [];
  // Exim leads with the address that it saw, and other servers with the greeting.
  const isSeen =
    addresses.length > (greeting.match(ADDRESSES)?.length ?? 0) ||
    (addresses.length > 0 && from.includes("helo="));
  const claims = organisationOf(reverseName ?? greeting);
  if (isSeen && addresses.every((address) => LOOPBACK.test(address))) return { inside: "surely", claims };
  const isPrivate =
    addresses.every((address) => PRIVATE.test(address)) && (isSeen || /^localhost\b/.test(greeting));
  return { inside: isPrivate ? "possibly" : "no", claims };
});

function judge(text: string, { from, by, protocol }: Clauses): InternalHop {
  const organisation = organisationOf(by);
  if (organisation === MICROSOFT) return by.endsWith(".protection.outlook.com") ? "no" : "surely";
  if (by === GMAIL || /^(?:local|mapi)/.test(protocol) || HANDED_IN.test(text)) return "no";
  // qmail says the same of its own filters and of a user's script.
  if (text.includes("invoked by uid")) return "possibly";
  if (from === "" || /^(?:lmtp|spamassassin)/.test(protocol)) return "surely";
  const { inside, claims } = clientOf(from);
  return inside === "no" && organisation !== null && claims === organisation ? "possibly" : inside;
}

export function readHop(value: string): Hop {
  const text = value
    .slice(0, MAX_LENGTH)
    .toLowerCase()
    .replace(/\s{2,}|[^\S ]/g, " ");
  const clauses = value.length > MAX_LENGTH ? null : clausesOf(text);
  if (!clauses)
    return { by: /^.* by ([^ ;]*[^ ;.])/.exec(text)?.[1] ?? "", inside: "no", isFromMailbox: false };
  return {
    by: clauses.by,
    inside: judge(text, clauses),
    isFromMailbox: clauses.protocol === "mapi",
  };
}
