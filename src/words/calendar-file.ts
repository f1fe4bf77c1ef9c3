import { addDays } from "../protocol/calendar.js";
import type { Domain } from "../state/domains/types.js";
import type { Words } from "./words.js";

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

/** The expiries as all-day events (RFC 5545). An event keeps its id when a renewal moves it. */
export function calendarFile(domains: readonly Domain[], { domains: words }: Words, now: number): string {
  const compact = (time: string): string => time.replace(/[-:]|\.\d+/g, "");
  const stamp = compact(new Date(now).toISOString());
  const events = domains.flatMap(({ domain, expiresOn, expirySource }) =>
    expiresOn === null
      ? []
      : [
          "BEGIN:VEVENT",
          `UID:${domain}@domainpost`,
          `DTSTAMP:${stamp}`,
          `DTSTART;VALUE=DATE:${compact(expiresOn)}`,
          `DTEND;VALUE=DATE:${compact(addDays(expiresOn, 1))}`,
          `SUMMARY:${words.calendarEntry(domain, expirySource === "estimate")}`,
          "TRANSP:TRANSPARENT",
          "END:VEVENT",
        ],
  );
  return `${["BEGIN:VCALENDAR", "VERSION:2.0", "PRODID:-//Domainpost//Expiries//EN", ...events, "END:VCALENDAR"].map(fold).join("\r\n")}\r\n`;
}
