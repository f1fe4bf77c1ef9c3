/** Finds the values in a sentence: dates, sums, accounts, names and numbers, each with the words around it. */
import { parse } from "tldts";
import { toIban } from "../bank-account.js";
import { calendarDay } from "../calendar.js";
import { toDomain } from "../domain-name.js";
import { Malformed } from "../findings.js";
import { readAmount, readDay } from "../values.js";

export type MentionType = "link" | "account" | "date" | "money" | "domain" | "number";

export interface Mention {
  readonly type: MentionType;
  /** Null if it has two readings, or none. */
  readonly value: string | null;
  readonly start: number;
  readonly end: number;
  /** These three are folded. `before` and `after` reach to the neighbouring values. */
  readonly text: string;
  readonly before: string;
  readonly after: string;
}

/** In lower case and without accents, letter for letter, so that a position holds in both forms. */
export function fold(text: string): string {
  return text
    .replace(/[^\0-\x7f]/g, (letter) => letter.normalize("NFD").toLowerCase().charAt(0))
    .toLowerCase();
}

const CURRENCIES: Readonly<Record<string, string>> = {
  kc: "CZK",
  kor: "CZK",
  "€": "EUR",
  $: "USD",
  "£": "GBP",
};
const CURRENCY = `(?:(?<![a-z])(?:kc|czk|korun[ay]?|eur(?:os?|a)?|usd|gbp|pln)(?![a-z])|[€$£])`;
const ANY_CURRENCY = new RegExp(CURRENCY, "g");

/** The codes of the currencies that a folded text names. */
export function currenciesIn(text: string): string[] {
  const codes = (text.match(ANY_CURRENCY) ?? []).map((word) => word.slice(0, 3));
  return [...new Set(codes.map((code) => CURRENCIES[code] ?? code.toUpperCase()))];
}

/** How each month's name starts in Czech, Slovak and English. July comes first, as "červenec" starts like "červen". */
const MONTHS: readonly (readonly [month: number, start: RegExp])[] = [
  [7, /^(?:cervenc|cervenec|jul)/],
  [1, /^(?:led|jan)/],
  [2, /^(?:unor|feb)/],
  [3, /^(?:brez|mar)/],
  [4, /^(?:dub|apr)/],
  [5, /^(?:kvet|ma[jy])/],
  [6, /^(?:cerv|jun)/],
  [8, /^(?:srp|aug)/],
  [9, /^(?:zari|sep)/],
  [10, /^(?:rij|o[ck]t)/],
  [11, /^(?:listop|nov)/],
  [12, /^(?:prosin|dec)/],
];

function unlessMalformed(read: () => string): string | null {
  try {
    return read();
  } catch (error) {
    if (error instanceof Malformed) return null;
    throw error;
  }
}

function dayIn(text: string): string | null | undefined {
  const word = /[a-z]{3,10}/.exec(text)?.[0];
  if (word === undefined)
    return unlessMalformed(() => readDay(text.replaceAll(" ", "").replace(/\.(\d\d)$/, ".20$1")));
  const [month] = MONTHS.find(([, start]) => start.test(word)) ?? [];
  const [day = 0, year = 0] = text.match(/\d{1,4}/g)?.map(Number) ?? [];
  return month ? calendarDay(year, month, day) : undefined;
}

/** A sum below zero asks for nothing, and has no reading. */
const amountIn = (text: string): string | null =>
  unlessMalformed(() => readAmount(text.replace(ANY_CURRENCY, "").replace("–", "-").trim()));

/** A registered name, which a host such as ns1.example.cz or a file's name is not. */
function domainIn(text: string): string | undefined {
  const name = toDomain(text.replace(/^www\./i, ""));
  const { domain, isIcann } = parse(name ?? "");
  const isName = (isIcann || /\.(?:example|test)$/.test(name ?? "")) && !/\.(?:zip|mov)$/.test(name ?? "");
  // "domény.Pro" is a missing space.
  return name && name === domain && isName && !/\p{Ll}\.\p{Lu}\p{Ll}/u.test(text) ? name : undefined;
}

const NUMBER = String.raw`(?<![\d.,])(?:(?<![\w)])-)?(?:\d{1,3}(?:[ .,]\d{3}){1,3}|\d{1,12})`;
const FRACTION = String.raw`[.,](?:\d{1,2}(?![.,]?\d)|[-–]-?)`;

/** In the order in which they are tried. `read` gives undefined for what only looks like its type. */
const FINDERS: readonly {
  readonly type: MentionType | "none";
  readonly pattern: RegExp;
  read(folded: string, written: string): string | null | undefined;
}[] = [
  { type: "link", pattern: /(?:https?:\/\/|mailto:)[^\s<>]{1,500}/g, read: String },
  { type: "link", pattern: /(?<![\w.+-])[\w.+-]{1,64}@[\w.-]{1,200}/g, read: String },
  {
    type: "account",
    pattern: /\b(?:(?:cz|sk)\d\d(?: ?\d{4}){5}|[a-z]{2}\d\d(?: ?[a-z\d]{4}){3,6}(?: ?\d{1,3})?)\b/g,
    read: (text) => toIban(text) ?? (/^.{4} ?\d{4}/.test(text) ? text.toUpperCase() : undefined),
  },
  {
    type: "date",
    pattern:
      /(?<![\d./-])(?:\d\d?\. {0,2}\d\d?\.(?: {0,2}20\d\d|\d\d)|\d\d? ?[/-] ?\d\d? ?[/-] ?20\d\d|20\d\d-\d\d-\d\d)(?!\d)/g,
    read: dayIn,
  },
  {
    type: "date",
    pattern: /\b\d\d?(?:\.|st|nd|rd|th)?[ -]{0,2}(?:of )?[a-z]{3,10}[.,]?[ -]{1,2}20\d\d\b/g,
    read: dayIn,
  },
  { type: "date", pattern: /\b[a-z]{3,9}\.? \d\d?(?:st|nd|rd|th)?,? {1,2}20\d\d\b/g, read: dayIn },
  {
    type: "account",
    pattern: /(?<![\w/-])(?:\d{1,6} ?- ?)?\d{2,10} ?\/ ?\d{4}(?![\d/])/g,
    // One with a wrong checksum is named all the same, unless it may be a number with its year.
    read: (text) => (/\/ ?20[2-4][1-9]$/.test(text) ? undefined : (toIban(text) ?? text)),
  },
  { type: "none", pattern: /(?<![\d.,])\d{1,2}(?:[.,]\d\d?)? ?%/g, read: String },
  {
    type: "domain",
    pattern: /(?<![\w.-])[a-z\d][a-z\d-]{0,62}(?:\.[a-z\d][a-z\d-]{0,62}){1,4}/g,
    read: (_, written) => domainIn(written),
  },
  {
    type: "money",
    pattern: new RegExp(
      `${NUMBER}(?:${FRACTION})? ?${CURRENCY}(?! ?\\d{1,9}[.,]\\d\\d(?!\\.| ?${CURRENCY}))`,
      "g",
    ),
    read: amountIn,
  },
  {
    type: "money",
    pattern: new RegExp(`${CURRENCY} ?${NUMBER}(?:${FRACTION})?(?![.,]?\\d)`, "g"),
    read: amountIn,
  },
  { type: "money", pattern: new RegExp(`${NUMBER}${FRACTION}`, "g"), read: amountIn },
  {
    type: "number",
    pattern: /(?:(?<![a-z\d])|(?<=vs))(?:\d{2,5}(?: \d{2,5}){1,3}|\d{1,20})(?:[-/]\d{1,10})?(?![a-z\d])/g,
    read: (text) => (/[-/]/.test(text) ? null : text.replaceAll(" ", "")),
  },
];

/** From left to right. */
export function mentionsIn(sentence: string): Mention[] {
  const folded = fold(sentence);
  if (!/[\d.]/.test(folded)) return [];
  const found: Omit<Mention, "before" | "after">[] = [];
  let rest = folded;
  for (const { type, pattern, read } of FINDERS)
    rest = rest.replace(pattern, (text: string, start: number) => {
      const end = start + text.length;
      const value = read(text, sentence.slice(start, end));
      if (value === undefined) return text;
      if (type !== "none") found.push({ type, value, text, start, end });
      return "¤".repeat(text.length);
    });
  found.sort((a, b) => a.start - b.start);
  return found.map((mention, index) => ({
    ...mention,
    before: folded.slice(found[index - 1]?.end ?? 0, mention.start),
    after: folded.slice(mention.end, found[index + 1]?.start),
  }));
}
