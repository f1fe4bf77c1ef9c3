/** Reads a mail without machine lines, in Czech, Slovak or English. It goes by labels, and knows no template. */

import type { PaymentKind } from "../events.js";
import { PROPOSAL_FIELDS, type ProposalField, type ProseReading } from "../proposal.js";
import { amountsIn, isNothingDue, isPartlyPaid, onlyCurrencyIn } from "./amount.js";
import { agreedValue, type Candidate } from "./candidates.js";
import { accountsIn, domainsIn, lastDaysIn, symbolsIn } from "./fields.js";
import { kindsOf, withoutImpliedRenewal } from "./kind.js";
import { purposeOf } from "./purpose.js";
import { messageOf, QR_PAYMENT, readQrPayment } from "./qr-payment.js";
import { type Sentence, sentencesOf } from "./sentences.js";

export interface Prose {
  readonly subject: string;
  /** The text, and the HTML laid out as text. */
  readonly bodies: readonly string[];
  /** The text of each attached PDF, or null if it could not be read. */
  readonly attachments: readonly (string | null)[];
}

type Readings = Record<ProposalField, readonly Candidate[]>;

const MAX_LENGTH = 30_000;
const MAX_QUOTES = 3;
const MAX_NAMED = 100;

const byField = <Value>(read: (field: ProposalField) => Value): Record<ProposalField, Value> =>
  Object.fromEntries(PROPOSAL_FIELDS.map((field) => [field, read(field)])) as Record<ProposalField, Value>;

const distinctValues = (readings: readonly Candidate[]): string[] =>
  [...new Set(readings.flatMap(({ value }) => value ?? []))].slice(0, MAX_NAMED);

interface Source {
  readonly sentences: readonly Sentence[];
  readonly readings: Readings;
  readonly isNothingDue: boolean;
  readonly isPartlyPaid: boolean;
}

function readSource(whole: string, ownHosts: readonly string[]): Source {
  const text = whole.slice(0, MAX_LENGTH);
  const codes = text.match(QR_PAYMENT) ?? [];
  const sentences = sentencesOf(text.replace(QR_PAYMENT, messageOf));
  const [amounts, domains] = [amountsIn(sentences), domainsIn(sentences, ownHosts)];
  const inWords: Readings = {
    kind: kindsOf(sentences, distinctValues(domains)),
    domain: domains,
    variableSymbol: symbolsIn(sentences),
    amount: amounts,
    currency: (amounts.length > 0
      ? amounts
      : [{ currency: onlyCurrencyIn(sentences), rank: 0, quote: "" }]
    ).flatMap(({ currency, ...reading }) => (currency ? { ...reading, value: currency } : [])),
    validUntil: lastDaysIn(sentences),
    account: accountsIn(sentences),
  };
  return {
    sentences,
    readings: byField((field) => [...inWords[field], ...codes.flatMap((code) => readQrPayment(code, field))]),
    isNothingDue: isNothingDue(amounts),
    isPartlyPaid: isPartlyPaid(sentences, amounts),
  };
}

/** Every source must agree. Only a value without a label yields to another source's labelled one. */
function combine(sources: readonly Source[]): Readings {
  return byField((field) => {
    const all = sources.flatMap(({ readings }) => readings[field]);
    const labelled = all.filter(({ rank }) => rank > 0);
    const readings = labelled.length > 0 ? labelled : all;
    return field === "kind" ? withoutImpliedRenewal(readings) : readings;
  });
}

function purposeIn(sources: readonly Source[], hasUnreadFile: boolean): ProseReading["purpose"] {
  const { variableSymbol, amount, validUntil, domain, kind } = combine(sources);
  return purposeOf(
    sources.flatMap(({ sentences }) => sentences),
    {
      hasSymbol: variableSymbol.length > 0,
      hasAmount: amount.length > 0,
      hasLastDay: validUntil.length > 0,
      hasDomain: domain.length > 0,
      hasKind: kind.length > 0,
      isNothingDue: sources.some((source) => source.isNothingDue),
      isPartlyPaid: sources.some((source) => source.isPartlyPaid),
      hasUnreadFile,
    },
  );
}

/** `ownHosts` are the registrar's, which its mail names without being about them. */
export function readProse(
  { subject, bodies, attachments }: Prose,
  ownHosts: readonly string[],
): ProseReading {
  const own = [subject, ...bodies].map((text) => readSource(text, ownHosts));
  const attached = attachments.flatMap((text) => (text === null ? [] : readSource(text, ownHosts)));
  // Terms of business or an earlier invoice may be attached beside a bill, and have no say in it.
  const bills = attached.filter((source) => purposeIn([source], false) === "bill");
  const isBill = bills.length > 0 || purposeIn(own, false) === "bill";
  const ofOwn = ({ readings }: Source): boolean =>
    readings.variableSymbol.some(({ value }) =>
      distinctValues(combine(own).variableSymbol).includes(value ?? ""),
    );
  const sources = [
    ...own,
    ...attached.filter((source) => !isBill || bills.includes(source) || ofOwn(source)),
  ];

  const readings = combine(sources);
  const values = byField((field) => agreedValue(readings[field]));
  const isCredit = values.kind === "CREDIT";
  return {
    purpose: purposeIn(sources, attachments.includes(null)),
    fields: { ...values, kind: values.kind as PaymentKind | null, domain: isCredit ? null : values.domain },
    quotes: byField((field) =>
      [...new Set(readings[field].map(({ quote }) => quote.toWellFormed()))]
        .filter(Boolean)
        .slice(0, MAX_QUOTES),
    ),
    domains: isCredit ? [] : distinctValues(readings.domain),
    accounts: distinctValues(readings.account),
  };
}

/** The names that any mail is about, for their timelines. */
export const namesIn = (texts: readonly string[], ownHosts: readonly string[]): string[] =>
  distinctValues(texts.flatMap((text) => domainsIn(sentencesOf(text.slice(0, MAX_LENGTH)), ownHosts)));
