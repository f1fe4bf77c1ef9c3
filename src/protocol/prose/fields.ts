/** The symbol, the last day, the domain and the account, each told from its like by the words around it. */
import { isWithin } from "../domain-name.js";
import { bareSymbol } from "../events.js";
import { bestOf, type Candidate, candidatesIn } from "./candidates.js";
import type { Mention } from "./mentions.js";
import type { Sentence } from "./sentences.js";

const SYMBOL = String.raw`(?:\bvar(?:iab[a-z]{0,7})?\.? ?s(?:ym|ymb[a-z]{0,5})?\b|\bsymbol platby|payment symbol|\bv\.? ?s\b|payment reference)`;
const FILLER =
  "platby|pro|pri|platbu|platbe|uhradu|je|is|prosim|please|uvedte|uvadejte|pouzijte|zadejte|vyplnte|napiste|vlozte|use|enter|cislo|cislem|c|no|number|vyzvy|faktury|objednavky|vs|variable symbol|tento|nasledujici|jako|as|of";
const SYMBOL_BEFORE = new RegExp(`${SYMBOL}(?:[ .:=#()/,–-]{1,6}(?:${FILLER})\\b){0,4}[ .:=#)(–-]{0,6}$`);
const SYMBOL_AFTER = new RegExp(`^ (?:[a-z]{1,9} ){0,2}(?:jako|ako|as)(?: the| your)? ${SYMBOL}`);

export function symbolsIn(sentences: readonly Sentence[]): Candidate[] {
  const rankOf = ({ type, before, after }: Mention): number | null | undefined => {
    if (type !== "number") return null;
    return SYMBOL_BEFORE.test(before.slice(-100)) || SYMBOL_AFTER.test(after) ? 1 : undefined;
  };
  return candidatesIn(sentences, rankOf).map(({ value, ...reading }) => ({
    ...reading,
    value: value && value.length <= 10 && Number(value) > 0 ? bareSymbol(value) : null,
  }));
}

/** The last of these before a date is its label. A null rank marks a date that is not the bill's last day. */
const DAY_LABELS: readonly (readonly [rank: number | null, label: RegExp])[] = [
  [
    null,
    /vystav|vytvor|duzp|plneni|dodani|dodania|expir|vyprs|konci|obdobi|period|\bz[eo] dn[ea]|\bod\b|\bfrom\b|issue|dated|invoice date|(?:prodlouz|predlz|registrov|zaplacen|uhrazen)[a-z]{1,6} do|(?:renewed|extended|paid|registered) (?:until|to|through)|zrusen|smazan|vyrazen|delet|due (?:for|to expire)|(?:puvodni|original) (?:splatnost|due date)/g,
  ],
  [
    2,
    /(?<!puvodni )splatn|(?<!original )\bdue\b(?! (?:for|to expire))|deadline|termin (?:pro |na )?(?:uhrad|platb|zaplac)|last day|posledn[iy] den|lhut[aey]|lehot[aey]|k uhrade do|(?:uhrad|zaplat|plat)(?:te|it|a|ba)(?: [a-z]{1,12}){0,4} do\b|\bpay(?:able|ment)?(?: [a-z]{1,12}){0,3} (?:by|before|until)\b/g,
  ],
];
const VALIDITY = /platnost|plat(?:i|n[aey]) do|valid/;
const PAYING = /uhrad|zaplat|platbu|poukaz|pripsan|\bpay\b|payment|\bpaid\b|settle/;
/** These ask for a payment only beside a sum: a form or a domain may be sent or transferred too. */
const SENDING =
  /(?:posl|zasl|odesl)[ei]te|prevedte|na nas(?:em)? uc[et]|please (?:transfer|send)|remit|our account/;
const WEEKDAY =
  /\b(?:pondel[ik]|utery|utork|stred[ayu]|[cs]tvrt[ek]|pia?t[ek]|sobot|nedel|[a-z]{3,6}day)[a-z]{0,2},? $/;
const DEADLINE =
  /(?:\bdo|\bby|before|until|nejpozdeji|nejdele|najneskor|later than)(?: dne| dna| the| on)?[ :]{0,3}$/;

function rankOfDay(mention: Mention, { folded, mentions }: Sentence): number | null | undefined {
  if (mention.type !== "date") return null;
  const before = mention.before.slice(-120).replace(WEEKDAY, "");
  const ends = DAY_LABELS.map(([, label]) =>
    Math.max(-1, ...[...before.matchAll(label)].map(({ index }) => index)),
  );
  const last = Math.max(...ends);
  if (last >= 0) return DAY_LABELS[ends.indexOf(last)]?.[0];
  const earlier = folded.slice(0, mention.start);
  if (VALIDITY.test(before) || (before === " do " && VALIDITY.test(earlier))) {
    // What is valid is whatever the sentence names first.
    const [, bill, other] =
      /(vyzv|objednav|faktur|request|order|bill|invoice)|(dom[ea]i?n|registra|nova|\bnew\b|akce|nabidk|offer|cen[ay])/.exec(
        earlier,
      ) ?? [];
    return bill ? 2 : other || isAfterName(mention, mentions) ? null : 1;
  }
  if (!DEADLINE.test(before)) return undefined;
  const previous = mentions[mentions.indexOf(mention) - 1];
  if (previous?.type === "date") return null;
  // "Prodloužení priklad.cz o 1 rok do …" may give the new expiry.
  if (
    /^ (?:rok[uy]?|let|years?) (?:do|until) $/.test(before) ||
    (previous?.type === "domain" && /^ (?:do|until) $/.test(before))
  )
    return PAYING.test(earlier) ? 1 : null;
  const isSumSent = SENDING.test(folded) && mentions.some(({ type }) => type === "money");
  return isSumSent || PAYING.test(folded) ? 2 : undefined;
}

const isAfterName = (mention: Mention, mentions: readonly Mention[]): boolean =>
  mentions.some(({ type, start }) => type === "domain" && start < mention.start);

export const lastDaysIn = (sentences: readonly Sentence[]): Candidate[] =>
  bestOf(candidatesIn(sentences, rankOfDay));

const REGISTRIES = ["nic.cz", "sk-nic.sk", "eurid.eu", "icann.org", "mojeid.cz"];
const NAMED_AS_DOMAIN = /dom[ea]i?n[a-z]{0,3}(?: name)?[ :]{0,3}$/;
const NAMED_AS_PARTY =
  /(?:platce|platitel|odberatel|dodavatel|zakaznik|drzitel|majitel|customer|supplier|payer|\bweb|website)[ :]{0,3}$/;
const COMPANY = /^,? ?(?:s\. ?r\. ?o|a\. ?s\b|spol\.|ltd|inc\b|gmbh)/;
const SIGNATURE = /^(?:s pozdrav|s pratelskym|(?:best |kind )?regards|sincerely)/;

/** Every name that the text may be about. Those of the registrar and the registries, of companies and of web sites are not. */
export function domainsIn(sentences: readonly Sentence[], ownHosts: readonly string[]): Candidate[] {
  const end = sentences.findIndex(({ folded }) => SIGNATURE.test(folded));
  const signature = new Set(end < 0 ? [] : sentences.slice(end));
  function rankOf({ type, value, text, before, after }: Mention, sentence: Sentence): number | null {
    if (type !== "domain" || [...ownHosts, ...REGISTRIES].some((host) => isWithin(value ?? "", host)))
      return null;
    if (NAMED_AS_DOMAIN.test(before)) return 1;
    const isOther = text.startsWith("www.") || NAMED_AS_PARTY.test(before) || COMPANY.test(after);
    return isOther || signature.has(sentence) ? null : 1;
  }
  // A wrap behind a hyphen leaves the end of a name, which is another name.
  return candidatesIn(sentences, rankOf).map((reading) =>
    /[a-z\d]- {1,2}$/.test(reading.mention.before) ? { ...reading, value: null } : reading,
  );
}

export const accountsIn = (sentences: readonly Sentence[]): Candidate[] =>
  candidatesIn(sentences, ({ type, value, before }) =>
    type === "account" &&
    (/^[A-Z]/.test(value ?? "") || /\bu(?:cet|ct[ue])\b|c\. ?u\.|spojeni|account/.test(before))
      ? 1
      : null,
  );
