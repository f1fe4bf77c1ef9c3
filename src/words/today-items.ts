/** Each thing that needs a person as the same four answers: what, why, what to do, and by when. */

import type { Proposal } from "../protocol/proposal.js";
import type { Domain } from "../state/domains/types.js";
import type { CreditStatus } from "../state/money/credit.js";
import type { PastOrder } from "../state/money/orders.js";
import { summariseOrder } from "../state/money/orders.js";
import type { PaymentRequest, Process, TrackedWithHeld, WaitingProposal } from "../state/rows.js";
import type { TodayItem, TodayItemKind } from "../state/today/items.js";
import {
  adviceFor,
  billTitle,
  describeBalance,
  describeDue,
  describeOutcome,
  explainTracked,
  faultOf,
  nameOf,
} from "./describe.js";
import { describeAmount, describeFigure, describeShortfall } from "./describe-credit.js";
import { explainRisks, riskName } from "./explain-risks.js";
import { readableName } from "./formats.js";
import { describeChange, faultOfOrder } from "./orders.js";
import type { Words } from "./words.js";

export interface Description {
  readonly kind: TodayItemKind;
  /** Of the row: a domain's name, or the id of a bill, a process, a mail or a debit. */
  readonly id: string;
  readonly domain: string | null;
  readonly title: string;
  readonly evidence: string;
  readonly advice: string;
  readonly actBy: string | null;
  /** Its page on the dashboard. */
  readonly path: string;
}

/** Is given each piece of text that a mail, a registry or a server wrote. */
export type EscapeForeign = (text: string) => string;

type ItemWords = Omit<Description, "kind" | "domain" | "actBy"> & Partial<Description>;

function ofProcess(process: Process, words: Words, foreign: EscapeForeign): ItemWords {
  const { id, operation, object, status, message, confirmationId, nameservers } = process;
  const isDomain = operation.startsWith("DOMAIN");
  const code = faultOf(process);
  const problem = nameservers.find((server) => server.problem);
  const said = problem
    ? [problem.host, words.pages.quoted(problem.problem ?? "")].filter(Boolean).join(": ")
    : words.pages.quoted(message);
  const detail =
    status === "pending"
      ? confirmationId !== null && words.pages.confirmation(confirmationId)
      : said && foreign(said);
  return {
    id,
    domain: isDomain ? object : null,
    title: words.pages.of(nameOf(operation, words), isDomain ? readableName(object) : foreign(object)),
    evidence: `${words.code(code).meaning} (${code})${detail ? `: ${detail}` : "."}`,
    advice: adviceFor(process, words) ?? "",
    path: `/search?q=${id}`,
  };
}

function ofTracked(request: TrackedWithHeld, words: Words, foreign: EscapeForeign): ItemWords {
  const { reference, operation, object } = request;
  const isDomain = operation.startsWith("DOMAIN");
  return {
    id: `tracked:${reference}`,
    domain: isDomain ? object : null,
    title: `${foreign(reference)}: ${words.pages.of(nameOf(operation, words), isDomain ? readableName(object) : foreign(object))}`,
    ...explainTracked(request, words),
    path: `/tracked/${encodeURIComponent(reference)}`,
  };
}

const placeOf = ({ domain }: Domain): Pick<ItemWords, "id" | "domain" | "path"> => ({
  id: domain,
  domain,
  path: `/domains/${domain}`,
});

function ofNotice(row: Domain, { today, format }: Words, foreign: EscapeForeign): ItemWords {
  const { on = "", changes = [], nameservers = [] } = row.notice ?? {};
  const changed = format.list(changes.map((change) => today.changes[change]));
  const hosts =
    changes.includes("nameservers") && nameservers.length > 0
      ? today.nameserversNow(foreign(nameservers.join(", ")))
      : "";
  return {
    ...placeOf(row),
    id: `notice:${row.domain}`,
    title: today.notice(readableName(row.domain), changed),
    evidence: `${today.noticeEvidence(format.day(on), changed)} ${hosts}`.trim(),
    advice: today.noticeAdvice,
  };
}

function stateOfBill(
  { status, notPayable, orderedAt, validUntil, amount, earlierAmount, currency }: PaymentRequest,
  { today, bank, payments, credit, format }: Words,
): [why: string, advice: string] {
  if (status === "expired")
    return notPayable === "ordered"
      ? [`${today.billExpired(format.day(validUntil))} ${today.orderedBefore}`, bank.notFollowedAdvice]
      : [today.billExpired(format.day(validUntil)), today.expiredAdvice];
  if (notPayable === "amount_changed")
    return [
      payments.rose(format.money(earlierAmount ?? "", currency), format.money(amount, currency)),
      today.amountChangedAdvice,
    ];
  if (notPayable === "paid_otherwise") return [payments.secondTopUp, payments.secondTopUpAdvice];
  if (notPayable === "renewed") return [today.afterRenewal, today.afterRenewalAdvice];
  if (notPayable === "from_credit") return [credit.withheld, credit.withheldAdvice];
  if (notPayable === "not_ours") return [today.withheld, today.withheldAdvice];
  if (notPayable === "ordered")
    return [
      orderedAt ? bank.notFollowed(format.time(orderedAt)) : bank.earlierOrdered,
      bank.notFollowedAdvice,
    ];
  return ["", today.billAdvice];
}

function ofBill(bill: PaymentRequest, words: Words): ItemWords {
  const { id, kind, domain, status, variableSymbol, payBy, payable, replaces } = bill;
  const [why, advice] = stateOfBill(bill, words);
  const terms = words.today.billTerms(describeDue(bill, words), variableSymbol);
  return {
    id,
    domain,
    title: `${nameOf(kind, words)}: ${billTitle(bill, words)}`,
    evidence: [
      terms,
      bill.reopened && words.payments.reopened[bill.reopened],
      why,
      payable && replaces && words.payments.replaces(replaces),
    ]
      .filter(Boolean)
      .join(" "),
    advice,
    actBy: status === "open" ? payBy : null,
    path: `/payments/${id}`,
  };
}

export function proposalTitle({ kind, domain }: Proposal, words: Words): string {
  return domain ? readableName(domain) : kind === "CREDIT" ? nameOf(kind, words) : words.proposals.noDomain;
}

function ofProposal(row: WaitingProposal, words: Words): ItemWords {
  const { mailId, domain, amount, currency, variableSymbol, plain, objections, payBy } = row;
  const { proposals, today, format } = words;
  const sum = amount ? format.money(amount, currency ?? "") : proposals.unknownAmount;
  const terms = variableSymbol ? today.billTerms(sum, variableSymbol) : `${sum}.`;
  return {
    id: mailId,
    domain,
    title: `${proposals.one}: ${proposalTitle(row, words)}`,
    evidence: [terms, ...objections.map((objection) => proposals.objections[objection])].join(" "),
    advice: proposals.advice[plain ? "plain" : "check"],
    actBy: payBy,
    path: `/mail/${mailId}`,
  };
}

function ofCredit(row: CreditStatus & { warnBelow: string | null }, words: Words): ItemWords {
  const { amount, currency, shortfall, warnBelow } = row;
  const { credit, format } = words;
  return {
    id: "credit",
    title: credit.is(describeAmount({ ...row, amount: amount ?? "" }, words)),
    evidence: `${shortfall ? describeShortfall(shortfall, words) : credit.isBelow(format.money(warnBelow ?? "", currency))} ${describeFigure(row, words)}`,
    advice: shortfall ? credit.payIn(format.money(shortfall.missing, currency)) : credit.buyMore,
    actBy: shortfall?.payBy ?? null,
    path: "/credit",
  };
}

const NAMED_CHANGES = 5;

function ofOrder(order: PastOrder, words: Words): ItemWords {
  const { id, changes, items } = order;
  const named = changes.slice(0, NAMED_CHANGES).map((change) => {
    const name = change.domain
      ? readableName(change.domain)
      : (items.find((item) => item.id === change.id)?.variableSymbol ?? change.id);
    return `${name}: ${describeChange(change.code, words)}.`;
  });
  const rest = changes.length > NAMED_CHANGES ? [words.alerts.rest(changes.length - NAMED_CHANGES)] : [];
  return {
    id: `order:${id}`,
    title: words.bank.outdated(id),
    evidence: [...named, ...rest, faultOfOrder(order, words)].join(" "),
    advice: words.bank.outdatedAdvice,
    path: `/orders/${id}`,
  };
}

function say({ kind, row }: TodayItem, words: Words, foreign: EscapeForeign): ItemWords {
  const { today, format, mail } = words;
  switch (kind) {
    case "mailbox": {
      const id = `${row.account}/${row.folder}`;
      return {
        id,
        title: today.mailboxDown(id),
        evidence: row.lastError ? today.mailboxError(foreign(row.lastError)) : today.mailboxOverdue,
        advice: today.mailboxAdvice,
        path: "/",
      };
    }
    case "channel":
      return {
        id: row.channel,
        title: today.channelDown(row.channel, row.waiting),
        evidence: foreign(row.lastError ?? ""),
        advice: today.channelAdvice,
        path: "/",
      };
    case "bank":
      return {
        id: "bank",
        title: words.bank.down,
        evidence: foreign(row.lastError),
        advice: words.bank.downAdvice,
        path: "/statements",
      };
    case "domain":
      return {
        ...placeOf(row),
        title: `${readableName(row.domain)}: ${riskName(row, words)}`,
        ...explainRisks(row.allGrounds ?? [], words, foreign),
        actBy: row.actBy,
      };
    case "unchecked":
      return {
        ...placeOf(row),
        title: readableName(row.domain),
        evidence: `${today.uncheckedEvidence} ${foreign(words.pages.quoted(row.checkError ?? ""))}`.trim(),
        advice: today.uncheckedAdvice,
      };
    case "blind_spot": {
      const { cause, subject, since, detail } = row;
      const spoken = {
        ...row,
        since: since ? format.day(since) : "",
        subject: cause === "stray" || cause === "hidden" || cause === "vanished" ? foreign(subject) : subject,
        detail: cause === "undated" || !detail ? (detail ?? "") : foreign(detail),
      };
      const [title, evidence, advice] = words.blindSpots[cause](spoken);
      return {
        id: `blind_spot:${cause}:${subject}`,
        title,
        evidence,
        advice,
        path:
          cause === "undated"
            ? "/domains?status=active&sort=-expiry"
            : subject === "credit"
              ? "/credit"
              : "/",
      };
    }
    case "credit":
      return ofCredit(row, words);
    case "order":
      return ofOrder(summariseOrder(row), words);
    case "proposal":
      return ofProposal(row, words);
    case "tracked":
      return ofTracked(row, words, foreign);
    case "notice":
      return ofNotice(row, words, foreign);
    case "bill":
    case "expired_bill":
      return ofBill(row, words);
    case "failure":
    case "confirmation":
      return ofProcess(row, words, foreign);
    case "held_mail":
    case "letter": {
      const subject = row.subject === null ? mail.noSubject : foreign(row.subject);
      const place = { id: row.id, path: `/mail/${row.id}` };
      if (kind === "letter")
        return {
          ...place,
          title: today.letter(subject),
          evidence: row.isReleased ? today.unreadBill : today.letterEvidence,
          advice: row.isReleased ? today.unreadBillAdvice : today.letterAdvice,
        };
      return {
        ...place,
        title: today.heldMail(subject),
        evidence: foreign(row.problems.slice(0, 1).map(mail.problem).join()),
        advice: today.heldAdvice,
      };
    }
    case "debit":
      return {
        id: row.id,
        domain: row.domain,
        title: [
          row.domain && readableName(row.domain),
          today.debit(format.money(row.amount, row.currency ?? ""), row.variableSymbol),
        ]
          .filter(Boolean)
          .join(": "),
        evidence:
          `${describeOutcome(row, words).replace(/^./, (first) => first.toUpperCase())}. ${describeBalance(row, words) ?? ""}`.trim(),
        advice:
          row.outcome === "returned" || row.outcome === "reversed"
            ? words.bank.returnedAdvice
            : row.outcome === "unmatched"
              ? words.bank.looseAdvice
              : row.surplus
                ? words.bank.surplusAdvice
                : today.debitAdvice,
        path: "/statements",
      };
  }
}

export function describeTodayItem(
  item: TodayItem,
  words: Words,
  foreign: EscapeForeign = String,
): Description {
  const { id, domain = null, title, evidence, advice, actBy = null, path } = say(item, words, foreign);
  return { kind: item.kind, id, domain, title, evidence, advice, actBy, path };
}
