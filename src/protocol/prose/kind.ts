/** What a bill is for: a renewal, a registration, a transfer or credit. */

import type { PaymentKind } from "../events.js";
import type { Candidate } from "./candidates.js";
import type { MentionType } from "./mentions.js";
import type { Sentence } from "./sentences.js";

/** These only sound like a kind: a way to pay, or the registration that a renewal extends. */
const NO_KIND =
  /(?:bankovn|bankov|bezhotovostn)[a-z]{1,3} prevod[a-z]{0,2}|prevod(?:em|om)|(?:bank|wire|credit|sepa) transfer|by transfer|(?<=(?:prodlouzeni|predlzenie|obnov[auy]|obnoveni|platnost|platnosti|konec|koniec|expirace|datum) )registr[a-z]{3,5}|(?<=(?:renew|extend|renewal of|extension of) (?:the |your |its )?(?:domain )?)registration/g;

/** In these, § stands for a sum and @ for a domain. */
const KINDS: readonly (readonly [PaymentKind, RegExp])[] = [
  [
    "DOMAINTRAN",
    /\bprevodu?\b(?! (?:na ucet|penez|castky|§))|preve(?:deni|denie|st) (?:[a-z]{1,5} )?(?:domen|@)|transferu?\b(?! (?:of )?(?:the )?(?:amount|sum|money|fee|total|payment|§))|zmen[auye] registratora|change of registrar/,
  ],
  ["DOMAINREN", /prodlouz|predlz|obnov|udrzovac|renew|extend|extension/],
  [
    "DOMAINREG",
    /\b(?:za)?registr(?:ac[eiu]|ovat|ovani|ation|acni poplat)|\bregister(?:ing)?\b|\b(?:nov[aeou]{1,2} domen|new domain)/,
  ],
  [
    "CREDIT",
    /kreditn[a-z]{1,3} zaloh|(?:dobit|dobij|navys|nakup|slozeni|vklad|doplnen|predplac|zaloh)[a-z]{0,5} (?:[a-z]{2,7} )?kredit|za kredit|top[- ]?up|prepaid credit|credit (?:deposit|purchase|advance)|(?:buy|purchase of|add) credit/,
  ],
];

/** Enough in a mail that names no domain. Paying from credit, or by credit card, is something else. */
const ANY_CREDIT = /(?<!\b(?:z|from) (?:vaseho |vasho |your )?)\b(?:kreditu?|credit)\b(?! card| note)/;
const EXPIRING =
  /expir|vyprs|\b(?:s?konci|konec|koniec|uplyne|zanikne|runs out|ends)\b|(?:dalsi|nasledujici) (?:rok|obdobi)|(?:another|next) year/;
const MAX_QUOTE = 140;

function readingOf({ text }: Sentence, value: PaymentKind, rank = 1): Candidate {
  return { value, rank, quote: text.length > MAX_QUOTE ? `${text.slice(0, MAX_QUOTE)}…` : text };
}

function kindsIn(sentence: Sentence): Candidate[] {
  const { folded, mentions } = sentence;
  const marks: Partial<Record<MentionType, string>> = { money: "§", domain: "@" };
  const marked =
    mentions.map(({ before, type }) => before + (marks[type] ?? "¤")).join("") +
    (mentions.at(-1)?.after ?? folded);
  const words = marked.replace(NO_KIND, "");
  // A registration that runs out is to be renewed.
  return KINDS.flatMap(([kind, pattern]) =>
    pattern.test(words)
      ? readingOf(sentence, kind === "DOMAINREG" && EXPIRING.test(words) ? "DOMAINREN" : kind)
      : [],
  );
}

/** The first sentence that says it, and those that name the domain. Later ones tell what else could be done. */
export function kindsOf(sentences: readonly Sentence[], domains: readonly string[]): Candidate[] {
  const naming = sentences.filter(({ mentions }) =>
    mentions.some(({ value }) => domains.includes(value ?? "")),
  );
  const first = sentences.find((sentence) => kindsIn(sentence).length > 0);
  const readings = [...new Set([first ?? [], naming].flat())].flatMap(kindsIn);
  if (readings.length > 0) return readings;
  const [hint, kind] =
    domains.length > 0 ? ([EXPIRING, "DOMAINREN"] as const) : ([ANY_CREDIT, "CREDIT"] as const);
  const hinting = sentences.find(({ folded }) => hint.test(folded));
  return hinting ? [readingOf(hinting, kind, 0)] : [];
}

/** A transfer is billed only when it comes with a renewal. */
export function withoutImpliedRenewal(readings: readonly Candidate[]): readonly Candidate[] {
  const isTransfer = readings.some(({ value }) => value === "DOMAINTRAN");
  return readings.filter(({ value }) => !isTransfer || value !== "DOMAINREN");
}
