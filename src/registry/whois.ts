/** `.sk` has no RDAP, and gives its expiry over WHOIS (RFC 3912). */

import { connect } from "node:net";
import type { Endpoint } from "../config/types.js";
import { calendarDay } from "../protocol/calendar.js";
import { toAce, toDomain } from "../protocol/domain-name.js";
import { TimedOut } from "../runtime/errors.js";
import type { RegistryAnswer } from "../state/domains/types.js";
import { tidy } from "../text/charset.js";
import { holderIn, NOT_REGISTERED, outcomeOf, statusInWords } from "./reply.js";

const MAX_BYTES = 256 * 1024;
const TIMEOUT_MS = 10_000;

export async function askWhois(
  { host, port }: Endpoint,
  domain: string,
  signal?: AbortSignal,
): Promise<string> {
  const socket = connect({ host, port, signal });
  const timer = setTimeout(() => socket.destroy(new TimedOut(TIMEOUT_MS)), TIMEOUT_MS);
  const chunks: Buffer[] = [];
  try {
    socket.write(`${domain}\r\n`);
    for await (const chunk of socket) {
      if (socket.bytesRead > MAX_BYTES) throw new Error(`The answer is over ${MAX_BYTES / 1024} KB`);
      chunks.push(chunk);
    }
    return Buffer.concat(chunks).toString();
  } finally {
    clearTimeout(timer);
    socket.destroy();
  }
}

export const isThrottled = (reply: string): boolean =>
  !/^Valid Until:/im.test(reply) && /limit|too many|exceed|try again|denied|quota/i.test(reply);

function dayIn(text: string | undefined): string | null {
  const [, year, month, day] = /^(\d{4})-(\d\d)-(\d\d)\b/.exec(text ?? "") ?? [];
  return Number(year) >= 1984 && Number(year) < 2200
    ? calendarDay(Number(year), Number(month), Number(day))
    : null;
}

/** The domain's block comes first. The contacts behind it repeat `Created`. Anything in doubt is an error. */
export function readWhois(domain: string, reply: string): RegistryAnswer {
  const lines = tidy(reply)
    .split("\n")
    .map((line) => line.trim());
  const fields = lines.map(
    (line) =>
      [
        line.slice(0, Math.max(0, line.indexOf(":"))).toLowerCase(),
        line
          .slice(line.indexOf(":") + 1)
          .trim()
          .slice(0, 200),
      ] as const,
  );
  const start = fields.findIndex(([name]) => name === "domain");
  if (start < 0 && !isThrottled(reply) && lines.some((line) => /^(?:% ?)?domain not found\.?$/i.test(line)))
    return NOT_REGISTERED;
  if (start < 0) throw new Error("The reply is not WHOIS for a domain");
  const contacts = fields.findIndex(
    ([name], at) => at > start && /^(?:name|contact|organi[sz]ation)$/.test(name),
  );
  const own = fields.slice(start, contacts < 0 ? undefined : contacts);
  const values = (wanted: string): string[] => own.flatMap(([name, value]) => (name === wanted ? value : []));
  if (toDomain(values("domain")[0] ?? "") !== domain) throw new Error("The reply is about another name");
  const expiresOn = dayIn(values("valid until")[0]);
  if (expiresOn === null || !reply.endsWith("\n"))
    throw new Error("The reply is cut short, or has no expiry");
  const statuses = values("domain status")
    .flatMap((value) => value.split(","))
    .map((status) => statusInWords(status.trim()))
    .filter(Boolean)
    .slice(0, 30)
    .sort();
  const registrar = fields.find(([name]) => name === "registrar")?.[1] || null;
  const hosts = values("nameserver").flatMap((value) => toAce(value.split(" ")[0] ?? "") ?? []);
  const [signing] = values("dnssec");
  return {
    ...holderIn(values("domain registrant")[0] ?? "", domain),
    ...(signing && { isSigned: /^(?:signed|yes)/i.test(signing) }),
    outcome: outcomeOf(statuses),
    expiresOn,
    registeredOn: dayIn(values("created")[0]),
    registrar,
    registrarId: registrar?.toUpperCase() ?? null,
    statuses,
    ...(hosts.length > 0 && { nameservers: [...new Set(hosts)].sort().slice(0, 20) }),
  };
}
