import { calendarDay } from "./calendar.js";
import { toDomain } from "./domain-name.js";
import { Malformed, quote } from "./findings.js";

/** Each is a way to write an amount that has one reading. The groups are crowns and hellers. */
const AMOUNT_FORMS = [
  /^(\d+)(?:[.,](\d{1,2}|--?))?$/,
  /^(\d{1,3}(?: \d{3})+)(?:[.,](\d{1,2}|--?))?$/,
  /^(\d{1,3}(?:\.\d{3})+),(\d{1,2}|--?)$/,
  /^(\d{1,3}(?:,\d{3})+)\.(\d{1,2})$/,
  /^(\d{1,3}(?:(?:\.\d{3}){2,}|(?:,\d{3}){2,}))$/,
];

export function readAmount(text: string): string {
  if (/^[1-9]\d{0,11}\.\d\d$/.test(text)) return text;
  const number = text.replace(/ ?(?:Kč|CZK)$/i, "");
  for (const form of AMOUNT_FORMS) {
    const [, whole, fraction = ""] = form.exec(number) ?? [];
    if (whole === undefined) continue;
    const crowns = whole.replace(/\D/g, "").replace(/^0+(?=\d)/, "");
    if (crowns.length > 12) throw new Malformed(`${quote(text)} is too large to be a price.`);
    return `${crowns}.${fraction.replaceAll("-", "").padEnd(2, "0")}`;
  }
  throw new Malformed(
    /^\d{1,3}[.,]\d{3}$/.test(number)
      ? `${quote(text)} has two readings: its separator may mark thousands or decimals.`
      : `${quote(text)} is not a price (expected digits and two decimals, as in 302.50).`,
  );
}

/** The day that the text names, and another that it may name too. */
function possibleDays(text: string): { day: string | null; other: string | null } {
  const iso = /^(\d{4})-(\d\d)-(\d\d)$/.exec(text);
  if (iso) return { day: calendarDay(Number(iso[1]), Number(iso[2]), Number(iso[3])), other: null };
  const match = /^(\d{1,2}) ?([./-]) ?(\d{1,2}) ?\2 ?(\d{4})$/.exec(text);
  if (!match) return { day: null, other: null };
  const { 1: first, 2: separator, 3: second, 4: year } = match;
  const dayFirst = calendarDay(Number(year), Number(second), Number(first));
  const monthFirst = separator === "." ? null : calendarDay(Number(year), Number(first), Number(second));
  return { day: dayFirst ?? monthFirst, other: monthFirst };
}

export function readDay(text: string): string {
  const { day, other } = possibleDays(text);
  if (day === null) throw new Malformed(`${quote(text)} is not a date (expected d.m.YYYY).`);
  if (other !== null && other !== day)
    throw new Malformed(`${quote(text)} has two readings: ${day} and ${other}.`);
  if (day < "1990" || day > "3000") throw new Malformed(`${quote(text)} is not a plausible date.`);
  return day;
}

export function readVariableSymbol(text: string): string {
  if (/^\d{1,10}$/.test(text)) return text;
  throw new Malformed(`${quote(text)} is not a variable symbol (expected up to 10 digits).`);
}

export function readWholeNumber(text: string, what: string): number {
  if (/^(?:\d{1,15}|\d{1,3}(?: \d{3}){1,4})$/.test(text)) return Number(text.replaceAll(" ", ""));
  throw new Malformed(`${quote(text)} is not ${what} (expected a whole number of up to 15 digits).`);
}

export function readDomain(text: string): string {
  const domain = toDomain(text.replace(/^https?:\/\/([^/]+)\/?$/i, "$1"));
  if (domain === null) throw new Malformed(`${quote(text)} is not a domain name.`);
  return domain;
}

/** Tickets and ids are indexed, and Postgres limits the size of an index entry. */
const MAX_IDENTIFIER_LENGTH = 255;

export function readTicket(text: string): string | null {
  if (text.length > MAX_IDENTIFIER_LENGTH) throw new Malformed(`${quote(text)} is too long for a ticket.`);
  if (/^[\w.-]+ [\p{L}\d _.,-]+$/u.test(text))
    throw new Malformed(`${quote(text)} is a ticket that was cut in two, or that prose follows.`);
  return text === "" ? null : text;
}

export function readHandle(text: string): string {
  if (/^\S+$/.test(text) && text.length <= MAX_IDENTIFIER_LENGTH) return text.toUpperCase();
  throw new Malformed(`${quote(text)} is not the id of a contact or holder.`);
}
