import { domainToUnicode } from "node:url";
import { addDays } from "../protocol/calendar.js";
import type { CalendarEntry } from "../state/domains/listing.js";
import type { Words } from "../words/words.js";

const MAX_LINE_BYTES = 75;

function fold(line: string): string {
  if (Buffer.byteLength(line) <= MAX_LINE_BYTES) return line;
  const lines = [""];
  for (const character of line) {
    if (Buffer.byteLength(`${lines.at(-1)}${character}`) > MAX_LINE_BYTES) lines.push(" ");
    lines[lines.length - 1] += character;
  }
  return lines.join("\r\n");
}

/** A calendar must have a component, and this one is there also when no domain is. */
const UTC_ZONE = [
  "BEGIN:VTIMEZONE",
  "TZID:UTC",
  "BEGIN:STANDARD",
  "DTSTART:19700101T000000",
  "TZOFFSETFROM:+0000",
  "TZOFFSETTO:+0000",
  "END:STANDARD",
  "END:VTIMEZONE",
];

/** The expiries as all-day events (RFC 5545). An event keeps its id when a renewal moves it. */
export function calendarFile(
  entries: readonly CalendarEntry[],
  { domains: words }: Words,
  now: number,
): string {
  const compact = (time: string): string => time.replace(/[-:]|\.\d+/g, "");
  const stamp = compact(new Date(now).toISOString());
  const events = entries.flatMap(({ domain, expiresOn, isEstimate, moves }) => [
    "BEGIN:VEVENT",
    `UID:${domain}@domainpost`,
    `DTSTAMP:${stamp}`,
    `SEQUENCE:${moves}`,
    `DTSTART;VALUE=DATE:${compact(expiresOn)}`,
    `DTEND;VALUE=DATE:${compact(addDays(expiresOn, 1))}`,
    `SUMMARY:${words.calendarEntry(domainToUnicode(domain) || domain, isEstimate)}`,
    "TRANSP:TRANSPARENT",
    "END:VEVENT",
  ]);
  const head = [
    "BEGIN:VCALENDAR",
    "VERSION:2.0",
    "PRODID:-//Domainpost//Expiries//EN",
    "X-WR-CALNAME:Domainpost",
  ];
  return `${[...head, ...UTC_ZONE, ...events, "END:VCALENDAR"].map(fold).join("\r\n")}\r\n`;
}
