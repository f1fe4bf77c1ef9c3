import { fromWallClock } from "../../protocol/calendar.js";
import { toAce } from "../../protocol/domain-name.js";
import { Malformed, quote } from "../../protocol/findings.js";
import { BRASILIA, EXEMPT, ISAVAIL_STATUSES, type IsavailAnswer } from "./types.js";

export type Reply =
  | { readonly kind: "cookie"; readonly id: string; readonly cookie: string }
  /** Status 8, which carries no id. */
  | { readonly kind: "error"; readonly message: string }
  /** `names` holds the domain's ACE form for each way in which the reply wrote it. */
  | {
      readonly kind: "answer";
      readonly id: string;
      readonly names: readonly string[];
      readonly answer: IsavailAnswer;
    };

function listIn(line = ""): string[] {
  return line
    .split("|")
    .map((item) => item.trim())
    .filter(Boolean);
}

function ticketsIn(line = ""): number[] {
  const tickets = listIn(line);
  if (!tickets.every((ticket) => /^\d{1,15}$/.test(ticket)))
    throw new Malformed(`${quote(line)} is not a list of tickets.`);
  return tickets.map(Number);
}

function timeIn(line: string, index: number): string {
  const wallClock = Date.parse(`${listIn(line)[index]?.replace(" ", "T")}Z`);
  if (Number.isNaN(wallClock)) throw new Malformed(`${quote(line)} lacks a timestamp.`);
  return new Date(fromWallClock(wallClock, BRASILIA)).toISOString();
}

function readAnswer(digits: string, [first = "", second]: readonly string[]): IsavailAnswer {
  const status = ISAVAIL_STATUSES[Number(digits)];
  const period = (): { beginsAt: string; endsAt: string } => ({
    beginsAt: timeIn(first, 0),
    endsAt: timeIn(first, 1),
  });
  switch (status) {
    case "available":
    case "release_waiting":
      return { status };
    case "available_with_tickets":
      return { status, tickets: ticketsIn(first) };
    case "registered": {
      const [expiry = "", publication = "", ...hosts] = first.split("|").map((field) => field.trim());
      const expires = /^\d{4}-\d\d-\d\d$/.test(expiry)
        ? { expiresOn: expiry }
        : { expiresOn: null, expiryNote: expiry === "0" ? EXEMPT : expiry };
      return {
        status,
        ...expires,
        publication,
        nameservers: hosts.filter(Boolean),
        suggestions: listIn(second),
      };
    }
    case "unavailable":
      return { status, reason: first, suggestions: listIn(second) };
    case "invalid":
      return { status, reason: first || null };
    case "release_open":
      return { status, ...period() };
    case "release_contested":
      return { status, ...period(), tickets: ticketsIn(second) };
    case "auction":
      return { status, ...period(), applicationsCloseAt: timeIn(first, 2), tickets: ticketsIn(second) };
    default:
      throw new Malformed(`Status ${digits} is not known.`);
  }
}

/** Null for a packet that is no reply at all. */
export function decodeReply(packet: Buffer): Reply | null {
  const lines = packet
    .toString("latin1")
    .split("\n")
    .map((line) => line.replace(/\p{Cc}/gu, " ").trim());
  const [heading = "", name = "", ...details] = lines.slice(
    lines.findIndex((line) => line !== "" && !line.startsWith("%")),
  );
  const [, cookie, cookieId] = /^CK +([\da-f]{20}) +(\d{1,10})$/i.exec(heading) ?? [];
  if (cookie && cookieId) return { kind: "cookie", id: cookieId, cookie };
  if (/^ST +8$/.test(heading)) return { kind: "error", message: name || "The server reported an error." };
  const [, status, id] = /^ST +(\d+) +(\d{1,10})$/.exec(heading) ?? [];
  if (!status || !id) return null;
  if (status === "8") return { kind: "error", message: name };
  const names = listIn(name).flatMap((form) => toAce(form) ?? []);
  try {
    return { kind: "answer", id, names, answer: readAnswer(status, details) };
  } catch (error) {
    if (!(error instanceof Malformed)) throw error;
    return {
      kind: "answer",
      id,
      names,
      answer: { status: "unknown", reason: `The answer cannot be read: ${error.message}` },
    };
  }
}
