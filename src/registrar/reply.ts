/** The API's replies, which come as JSON or as YAML. Its recorded ones are old, so they are read leniently. */
import { FAILSAFE_SCHEMA, load } from "js-yaml";
import { calendarDay } from "../protocol/calendar.js";
import { toDomain } from "../protocol/domain-name.js";
import type { ListedName } from "../store/registrar/listings.js";
import { decodeText, tidy } from "../text/charset.js";

type Mapping = Readonly<Record<string, unknown>>;

const isMapping = (value: unknown): value is Mapping =>
  typeof value === "object" && value !== null && !Array.isArray(value);
const textOf = (value: unknown): string =>
  typeof value === "string" || typeof value === "number"
    ? tidy(`${value}`.slice(0, 2000)).replace(/\s+/g, " ").trim()
    : "";

export interface Reply {
  readonly status: string;
  readonly message: string;
  readonly data: unknown;
}

/** Null for anything else, such as a web server's own page. */
export function readReply(body: Buffer): Reply | null {
  const text = decodeText(body, "utf-8").text.trim();
  try {
    // The failsafe schema leaves dates and amounts as text.
    const reply: unknown = text.startsWith("{")
      ? JSON.parse(text)
      : load(text, { schema: FAILSAFE_SCHEMA, json: true });
    return isMapping(reply) && textOf(reply.status)
      ? { status: textOf(reply.status).toLowerCase(), message: textOf(reply.message), data: reply.data }
      : null;
  } catch {
    return null;
  }
}

function expiryOf(value: unknown): string | null {
  const [, year, month, day] = /^(\d{4})-(\d\d)-(\d\d)\b/.exec(textOf(value)) ?? [];
  return Number(year) >= 1990 && Number(year) < 2200
    ? calendarDay(Number(year), Number(month), Number(day))
    : null;
}

/** Null if the data is no list of domains. An empty one may come as `[]`. */
export function namesIn(data: unknown): ListedName[] | null {
  if (Array.isArray(data) && data.length === 0) return [];
  if (!isMapping(data)) return null;
  const names = new Map<string, ListedName>();
  for (const [written, details] of Object.entries(data)) {
    const domain = toDomain(written.trim());
    const { expiry_date, idacc } = isMapping(details) ? details : ({} as Mapping);
    if (domain)
      names.set(domain, {
        domain,
        expiresOn: expiryOf(expiry_date),
        payer:
          textOf(idacc)
            .replace(/^(?:~|null)$/, "")
            .slice(0, 200) || null,
      });
  }
  return names.size === 0 && Object.keys(data).length > 0 ? null : [...names.values()];
}

/** Amounts by currency, with two decimals. */
export function creditIn(data: unknown): Record<string, string> {
  const amounts = Object.entries(isMapping(data) ? data : {}).map(
    ([currency, amount]) => [currency.toUpperCase(), textOf(amount).replace(",", ".")] as const,
  );
  return Object.fromEntries(
    amounts
      .filter(
        ([currency, amount]) => /^[A-Z]{3}$/.test(currency) && /^-?\d{1,12}(?:\.\d{1,8})?$/.test(amount),
      )
      .map(([currency, amount]) => [currency, Number(amount).toFixed(2)]),
  );
}
