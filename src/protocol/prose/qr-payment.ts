/** A QR payment (SPAYD) that is written out in a text. */
import { toIban } from "../bank-account.js";
import { calendarDay } from "../calendar.js";
import { bareSymbol } from "../events.js";
import type { ProposalField } from "../proposal.js";
import type { Candidate } from "./candidates.js";

export const QR_PAYMENT = /SPD\*\d\.\d\*[^\n\t]{1,1000}/g;

/** By each key, its field and how its value is read. */
const KEYS: Readonly<Record<string, readonly [ProposalField, (value: string) => string | null]>> = {
  ACC: ["account", (value) => toIban(value.split("+", 1).join()) ?? value],
  AM: ["amount", (value) => (/^\d{1,9}(?:\.\d\d?)?$/.test(value) ? Number(value).toFixed(2) : null)],
  CC: ["currency", (value) => (/^[A-Z]{3}$/.test(value) ? value : null)],
  "X-VS": ["variableSymbol", (value) => (/^\d{1,10}$/.test(value) ? bareSymbol(value) : null)],
  DT: [
    "validUntil",
    (value) => calendarDay(Number(value.slice(0, 4)), Number(value.slice(4, 6)), Number(value.slice(6))),
  ],
};

export function readQrPayment(text: string, field: ProposalField): Candidate[] {
  return text.split("*").flatMap((pair) => {
    const [, key = "", value = ""] = /^([A-Z-]{2,4}):([\w.+]{1,60})/.exec(pair) ?? [];
    const [own, read] = KEYS[key] ?? [];
    return own === field && read
      ? { value: read(value.replace(/\.$/, "")), rank: 1, quote: `${key}:${value}` }
      : [];
  });
}

/** Its message for the payee, which may name the domain. */
export const messageOf = (text: string): string => /\*MSG:([^*]{1,100})/.exec(text)?.[1] ?? "";
