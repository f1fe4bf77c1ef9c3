import { domainToUnicode } from "node:url";
import { toWallClock } from "../../protocol/calendar.js";
import { BRASILIA, EXEMPT, ISAVAIL_STATUSES, type IsavailAnswer, type IsavailQuery } from "./types.js";

const MAX_TICKETS = 10;
const MAX_NAMESERVERS = 5;
const MAX_SUGGESTIONS = 50;
const MAX_FIELD_LENGTH = 255;

/** Keeps a value within its line and within ISO-8859-1. */
function clean(value: string | number): string {
  return String(value)
    .slice(0, MAX_FIELD_LENGTH)
    .replace(/\p{Cc}/gu, " ")
    .replace(/[\u0100-\uffff]/g, "?");
}

function fields(...values: readonly (string | number)[]): string {
  return values.map((value) => clean(value).replaceAll("|", " ")).join("|");
}

function times(...instants: readonly string[]): string {
  return fields(...instants.map((instant) => toWallClock(Date.parse(instant), BRASILIA)));
}

function packet(lines: readonly string[]): Buffer {
  return Buffer.from(lines.map((line) => `${line}\r\n`).join(""), "latin1");
}

export function encodeCookie(cookie: string, id: string): Buffer {
  return packet([`CK ${cookie} ${id}`]);
}

function nameLine(domain: string): string {
  const unicode = domainToUnicode(domain);
  return unicode !== domain && /^[ -\xff]+$/.test(unicode) ? fields(domain, unicode) : fields(domain);
}

function detailLines(answer: IsavailAnswer, suggest: boolean): string[] {
  const suggestions =
    "suggestions" in answer && suggest && answer.suggestions.length > 0
      ? [fields(...answer.suggestions.slice(0, MAX_SUGGESTIONS))]
      : [];
  const tickets = "tickets" in answer ? [fields(...answer.tickets.slice(0, MAX_TICKETS))] : [];
  switch (answer.status) {
    case "registered":
      return [
        fields(
          answer.expiresOn ?? (answer.expiryNote === EXEMPT ? "0" : answer.expiryNote) ?? "unknown",
          answer.publication,
          ...answer.nameservers.slice(0, MAX_NAMESERVERS),
        ),
        ...suggestions,
      ];
    case "unavailable":
    case "invalid":
    case "unknown":
      return answer.reason === null ? [] : [clean(answer.reason), ...suggestions];
    case "release_open":
    case "release_contested":
      return [times(answer.beginsAt, answer.endsAt), ...tickets];
    case "auction":
      return [times(answer.beginsAt, answer.endsAt, answer.applicationsCloseAt), ...tickets];
    default:
      return tickets;
  }
}

/** What a reply needs to know of its query. */
export type Asked = Pick<IsavailQuery, "domain" | "version" | "suggest"> & { readonly id: string };

export function encodeAnswer(given: IsavailAnswer, { id, domain, version, suggest }: Asked): Buffer {
  // Before version 2 there is no status for an auction. A contested release is the nearest.
  const answer: IsavailAnswer =
    given.status === "auction" && version < 2 ? { ...given, status: "release_contested" } : given;
  const status = ISAVAIL_STATUSES.indexOf(answer.status);
  if (status < 0) throw new TypeError(`${answer.status} is not an ISAVAIL status.`);
  const heading = answer.status === "unknown" ? [`ST ${status}`] : [`ST ${status} ${id}`, nameLine(domain)];
  return packet(["% Domainpost", ...heading, ...detailLines(answer, suggest)]);
}
