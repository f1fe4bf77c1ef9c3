/** The sum to pay, among prices without VAT, the tax itself, fees and balances. */
import { hellersOf } from "../amounts.js";
import { bestOf, type Candidate, candidatesIn } from "./candidates.js";
import { currenciesIn, type Mention } from "./mentions.js";
import type { Sentence } from "./sentences.js";

export interface AmountReading extends Candidate {
  readonly currency: string | null;
}

const DUE =
  /\b(?:k|na|ku) (?:uhrad[eu]|platb[eu]|zaplaceni|zaplatenie|uhrazeni|doplaceni)\b|zbyva|zostava|doplat|uhrad(?:te|it)\b|zaplat(?:te|it)\b|poukazte|dluzn|\bdue\b|\bpay\b|payable|outstanding|remaining/;
const TITLE = /vyzv[a-z]{1,2} (?:k|na|ku) [a-z]{5,10}/g;
const TOTAL = /celk(?:em|ov|om)|spolu|\btotal/;
const AMOUNT =
  /castk|ciastk|\bcen[auy]\b|\bsum[auy]?\b|ve vysi|vo vyske|\bcini\b|stoji|amount|price|costs?\b/;
const WITH_VAT =
  /\b(?:s|vc|vcetne|vratane|incl|including|inc|with)\b[. ¤\d,%]{0,12}(?:dph|vat|tax|dane)\b|gross/;
const WITHOUT_VAT =
  /(?:\b(?:bez|excl|excluding|ex|without|before|plus)\b|\+)[. \d,%]{0,12}(?:dph|vat|tax|dane)\b|zaklad|mezisouc|medzisuc|sub-?total|\bnet(?:to)?\b/;
const VAT = /\b(?:dph|vat|tax|dan)\b/;
const SOMETHING_ELSE =
  /zustat|zostat|stav (?:vaseho |vasho )?kredit|(?:credit|your|account|current) balance|slev[ay]|zlav|discount|zaokrouhl|uhrazen[oa]|uhraden[ea]|zaplacen[oa]\b|\bpaid\b|za platbu|jedn(?:\.|otk)|za (?:kus|mj)|unit|po expirac|po splatnosti|penale|late fee|puvodn|povodn|lonsk|previous|kreditu? (?:ve vysi|vo vyske|v hodnote)|(?:vyse|vyska|celkovy|hodnota) kreditu?|credit of/;

/** What stands right behind a sum belongs to it, unless it is the next value's label. */
function tailOf({ after, end }: Mention, { text }: Sentence): string {
  const [tail = ""] = after.slice(0, 30).split(/[,;]| {2}/, 1);
  const isNextLabel =
    end + after.length < text.length && /(?:dph|vat|tax)[ :]{1,3}$/.test(after) && tail === after;
  return isNextLabel || /:/.test(tail) ? "" : tail;
}

/** Of "Cena 250 Kč bez DPH, celkem 302 Kč", the second sum's label starts behind the comma. */
const labelOf = ({ before }: Mention): string =>
  before
    .replace(/^ ?(?:[a-z+.]{1,9} )?(?:dph|vat)[,;(]|^ ?\((?:[a-z+.]{1,9} )?(?:dph|vat)\)/, "")
    .replace(TITLE, "")
    .slice(-80);

function isTax(mention: Mention, sentence: Sentence): boolean {
  const [label, tail] = [labelOf(mention), tailOf(mention, sentence)];
  const words = /^[ (]{0,2}(?:[a-z+.]{1,9} )?[\d %]{0,5}(?:dph|vat|tax)\b/.test(tail)
    ? `${label} ${tail}`
    : label;
  return WITHOUT_VAT.test(words) || (VAT.test(words) && !WITH_VAT.test(words));
}

function rankOf(mention: Mention, sentence: Sentence): number | null | undefined {
  const label = labelOf(mention);
  const isCrowns = mention.type === "number" && /(?:kc|czk|eur|€)\)?: {0,2}$/.test(label);
  if ((mention.type !== "money" && !isCrowns) || isTax(mention, sentence)) return null;
  const other = SOMETHING_ELSE.exec(label);
  if (other && !DUE.test(label.slice(other.index + other[0].length))) return null;
  // In "uhraďte do 16. 3. částku …", another value stands between the verb and its sum.
  const isFirstSum = sentence.mentions.find(({ type }) => type === "money") === mention;
  const isDue = DUE.test(isFirstSum ? sentence.folded.slice(0, mention.start).replace(TITLE, "") : label);
  const hasVat = WITH_VAT.test(`${label} ${tailOf(mention, sentence)}`);
  const rank = (isDue ? 8 : 0) + (TOTAL.test(label) ? 4 : 0) + (hasVat ? 2 : 0);
  return rank || (AMOUNT.test(label) ? 1 : undefined);
}

export function onlyCurrencyIn(sentences: readonly Sentence[]): string | null {
  const [only = null, second] = currenciesIn(sentences.map(({ folded }) => folded).join(" "));
  return second ? null : only;
}

const SURE_RANK = 8;

/** The best readings. Short of a label that says "to pay", a larger sum or a tax that is left over casts doubt on them. */
export function amountsIn(sentences: readonly Sentence[]): AmountReading[] {
  const only = onlyCurrencyIn(sentences);
  const all = candidatesIn(sentences, rankOf, 0).map(({ mention, value, ...reading }) => ({
    ...reading,
    value: mention.type === "number" && value ? `${Number(value)}.00` : value,
    currency: currenciesIn(mention.text)[0] ?? currenciesIn(mention.before)[0] ?? only,
  }));
  const best = bestOf(all);
  const [first] = best;
  if (!first?.value || first.rank >= SURE_RANK) return best;
  const sum = hellersOf(first.value);
  const larger = all.filter(
    ({ value, currency }) => value && currency === first.currency && hellersOf(value) > sum,
  );
  const taxes = sentences.flatMap((sentence) =>
    sentence.mentions.filter((mention) => mention.type === "money" && isTax(mention, sentence)),
  );
  const values = taxes.map(({ value }) => hellersOf(value ?? "0"));
  const includesTax =
    values.some((net) => net < sum && net * 5n >= sum * 4n) || values.some((tax) => isVatIn(tax, sum));
  const speaksOfTax = taxes.length > 0 || sentences.some(({ folded }) => WITHOUT_VAT.test(folded));
  const mayLackTax = speaksOfTax && !includesTax && (first.rank & 2) === 0;
  return mayLackTax ? best.map((reading) => ({ ...reading, value: null })) : [...best, ...larger];
}

/** At the Czech or the Slovak rate, within a heller or two. */
const isVatIn = (tax: bigint, sum: bigint): boolean =>
  [21n, 23n].some((rate) => Math.abs(Number((sum * rate) / (100n + rate) - tax)) <= 2);

/** It says in so many words that nothing is left to pay. */
export const isNothingDue = ([first, second]: readonly AmountReading[]): boolean =>
  first?.value === "0.00" && first.rank >= SURE_RANK && (second?.value ?? "0.00") === "0.00";

/** It names a sum as paid, and another as still to pay. */
export function isPartlyPaid(sentences: readonly Sentence[], [due]: readonly AmountReading[]): boolean {
  const paid = sentences.flatMap(({ mentions }) =>
    mentions.filter(
      ({ type, before }) =>
        type === "money" && /(?:uhra[zd]en|zaplacen|paid)[a-z ]{0,12}:? {0,2}$/.test(before),
    ),
  );
  return (
    due !== undefined &&
    due.rank >= SURE_RANK &&
    paid.length > 0 &&
    paid.every(({ value }) => value !== due.value)
  );
}
