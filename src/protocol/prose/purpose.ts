/** Whether a mail asks for money, says that money has come, or takes a bill back. When in doubt it is for a person to read. */
import type { Purpose } from "../proposal.js";
import type { Sentence } from "./sentences.js";

/** From here on, a sentence says what may happen, and not what has. */
const CONDITION =
  /\b(?:pokud|pokial|jestlize|ak|v pripade|jakmile|jinak|inak|po (?:prijeti|pripsani|uhrad[eu]|uhrazeni|zaplaceni|zaplateni|obdrzeni|prijati|pripisani)|nebude|bude|budou|musi|muze|moze|muzete|mozete|potreba|treba|nutne|to be|may be|you may|lze|if|unless|once|after|upon|when|otherwise|will|must|can|should)\b|-li\b/;
const NEGATION =
  /\b(?:nebyl[aoy]?|nebol[ao]?|neni|nie je|neevidujeme|neobdrzeli|neprijali|nedorazila|dosud|zatim|doposud|not|never)\b|n't/;

const IMPERATIVE =
  /\b(?:uhradte|zaplatte|poukazte|doplatte|doplatit|please pay|kindly pay)\b|(?:prosime|zadame|ziadame)(?: vas)? o (?:uhradu|zaplaceni|zaplatenie)/;
const REQUEST =
  /\bvyzv[auy]\b|zalohov[a-z]{1,2} (?:faktur|list)|pro[- ]?forma|predfaktur|upomink|upomienk|neuhra[zd]en|nezaplacen|splatnosti?\b|k uhrade|na uhradu|k zaplaceni|payment request|request for payment|reminder|unpaid|overdue|amount due|\bto pay\b|due date/;
const DO_NOT_PAY =
  /neplatte|nehradte|neuhrazujte|neuhradzajte|neslouzi k uhrade|(?:do not|don't) pay|no payment is (?:required|due|needed)/;
const PAID =
  /\b(?:(?:byl[aoy]?|bol[ao]?|je|jiz|uz|plne) (?:[a-z]{2,8} )?(?:uhrazen|uhraden|zaplacen|zaplaten|pripsan|pripisan|strzen|odecten)[aoey]?|uhrazeno|uhradene|zaplaceno|paid)\b(?! (?:do|until|through)\b|[ :a-z]{0,12}0[,.]00)|(?:prijali|obdrzeli|prijeti|prijati)(?: [a-z]{2,6}){0,2} (?:platb|uhrad)|(?<!ne)pripsali|pripisali|potvrzeni (?:o )?(?:platb|uhrad|zaplac)|\breceipt\b/;
/** Each of these pairs counts where one sentence has both. */
const ARRIVED = [/\bplatb[aeuy]\b|payment/, /\b(?:prijali|obdrzeli|dorazila|prijat[ae]|received)\b/];
const ANNULLED = [/vyzv|objednavk|faktur/, /\b(?:zrusen[ae]?|zrusili|neplatna|neplati)\b/];
const THANKS =
  /d[ea]kujeme?(?: vam)? za(?: vasi| vasu)? (?:platbu|uhradu)|thank(?:s| you) for (?:your|the) payment/;
const INVOICE = /faktur|danov[a-z]{1,3} doklad|invoice/;
const ISSUED =
  /vystav|ke stazeni|stahn|stiahn|k dispozici|zasilame|posielame|priloh|priloz|issued|download|available|attached|ready/;
const WITHDRAWN =
  /storn|dobropis|opravny danovy|vracime|vraciame|vratili|vraceni (?:platby|penez|castky|preplat)|vratenie|(?:byl|bol)[ao]? vra[ct]en|preplat[eo]k|rusime|\bse rusi\b|zrus(?:eni|enie|ili)(?: jsme)? (?:vyzv|objednavk)|bezpredmetn|omylem|omylom|(?:odesl|posil|posl|zasl)[a-z]{2,5} (?:vam )?(?:zpet|spat)|by mistake|in error|cancell?ed|cancellation of|withdr[ae]w|\brefund(?:ed|ing)?\b|credit note|\bvoid/;
const TROUBLE =
  /\b(?:ale|avsak|vsak|bohuzel|bohuzial|nelze|nemozno|nepodaril[oa]|chyb[a-z]{1,4}|nespravn[a-z]{1,3}|but|however|unfortunately|cannot|could not|failed|wrong|missing)\b/;
const PRICE_LIST = /\bcenn?ik|zmen[auy] cen|price ?list|price change|new prices/;

export interface Found {
  readonly hasSymbol: boolean;
  readonly hasAmount: boolean;
  readonly hasLastDay: boolean;
  readonly hasDomain: boolean;
  readonly hasKind: boolean;
  readonly isNothingDue: boolean;
  readonly isPartlyPaid: boolean;
  /** It has an attachment that could not be read, which may be the bill. */
  readonly hasUnreadFile: boolean;
}

export function purposeOf(sentences: readonly Sentence[], found: Found): Purpose {
  const { hasSymbol, hasAmount, hasLastDay, hasDomain, hasKind, isNothingDue, hasUnreadFile } = found;
  const all = sentences.map(({ folded }) => folded);
  const facts = all.map((text) => text.split(CONDITION, 1).join()).filter((text) => !NEGATION.test(text));
  const says = (patterns: RegExp | RegExp[], texts = all): boolean =>
    texts.some((text) => [patterns].flat().every((pattern) => pattern.test(text)));

  const demands = (says(IMPERATIVE) || found.isPartlyPaid) && !isNothingDue;
  const asks = demands || says(REQUEST);
  const isBill = hasSymbol
    ? asks || hasLastDay || (hasAmount && hasKind)
    : hasAmount && asks && (hasLastDay || hasDomain) && !says(PRICE_LIST);
  if (demands) return isBill ? "bill" : "other";
  if (says(WITHDRAWN, facts) || says(ANNULLED, facts)) return "withdrawal";

  const receipt = says(TROUBLE, facts) ? "other" : "receipt";
  const unconditional = all.filter(
    (text) => !CONDITION.test(text) || /z (?:vaseho |vasho )?kreditu|from (?:your )?credit/.test(text),
  );
  const isInvoice = says(INVOICE, facts);
  if (isNothingDue) return receipt;
  if (says(DO_NOT_PAY, unconditional)) return isInvoice || says(PAID) ? receipt : "withdrawal";
  // "Paid" beside a request with a last day may be about last year's bill.
  if (says(PAID, facts) || says(ARRIVED, facts)) return hasLastDay && !isInvoice ? "other" : receipt;
  if (!asks && !hasLastDay && says(THANKS, facts)) return receipt;
  if (isInvoice && !asks && !hasLastDay && says(ISSUED))
    return hasUnreadFile ? "other" : isBill ? "bill" : receipt;
  return isBill ? "bill" : "other";
}
