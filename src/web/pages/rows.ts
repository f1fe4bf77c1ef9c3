/** One list item for each kind of row. */

import { pragueDay } from "../../protocol/calendar.js";
import { REGISTRAR_FAULT } from "../../protocol/result-codes.js";
import type { Domain } from "../../state/domains/types.js";
import type { MatchedTransaction } from "../../state/money/debits.js";
import { NO_SYMBOL } from "../../state/money/statements.js";
import { dueOf, type PaymentRequest, type Process, type TrackedRequest } from "../../state/rows.js";
import type { DomainEntry, Matches } from "../../state/timeline.js";
import type { Letter } from "../../state/today/items.js";
import { type Content, type Html, html } from "../../text/html.js";
import {
  adviceFor,
  billTitle,
  describeBalance,
  describeDeadline,
  describeEntry,
  describeExpiry,
  describeOutcome,
  nameOf,
} from "../../words/describe.js";
import { explainRisks, riskName } from "../../words/explain-risks.js";
import { daysUntil, readableName } from "../../words/formats.js";
import type { Words } from "../../words/words.js";
import {
  badge,
  daysAgo,
  domainLink,
  inEnglish,
  list,
  money,
  searchLink,
  section,
  trackedPath,
  when,
} from "./parts.js";

export function domainBadge(row: Domain, words: Words): Html {
  const { risk, standing, billToConfirm } = row;
  if (!risk && billToConfirm && standing === "active")
    return html`<span class="badge info">${words.risks.names.unconfirmed}</span>`;
  return risk
    ? html`<span class="badge ${risk === "unpaid" || risk === "unconfirmed" || risk === "no_bill" ? "warn" : "bad"}">${riskName(row, words)}</span>`
    : badge(standing, words);
}

export function riskExplained({ risk, allGrounds = [], actBy }: Domain, words: Words): Content {
  if (!risk) return null;
  const { evidence, advice } = explainRisks(allGrounds, words);
  return html`<p>${evidence}</p><p class="advice">${advice} <strong>${actBy && describeDeadline(actBy, words)}</strong></p>`;
}

export function domainRow(domain: Domain, words: Words): Html {
  return html`<li>
      <div>
        <a href="/domains/${domain.domain}">${readableName(domain.domain)}</a>
        <p class="muted">${[describeExpiry(domain, words), domain.registrar].filter(Boolean).join(" · ")}</p>
        ${riskExplained(domain, words)}
      </div>
      <div class="side">${domainBadge(domain, words)}</div>
    </li>`;
}

export function debitRow(debit: MatchedTransaction, words: Words, actions?: Content): Html {
  const { variableSymbol, amount, bookedOn, domain, currency, orderId } = debit;
  const { payments, bank, format } = words;
  const balance = describeBalance(debit, words);
  const name = orderId
    ? html`<a href="/orders/${orderId}">${bank.orderNumber(orderId)}</a>`
    : variableSymbol === NO_SYMBOL
      ? html`<strong>${payments.noSymbol}</strong>`
      : searchLink(variableSymbol, `${payments.variableSymbol} ${variableSymbol}`);
  return html`<li>
    <div>${domain && html`${domainLink(domain)} · `}${name}<p class="muted">${format.day(bookedOn)} · ${describeOutcome(debit, words)}</p>${balance && html`<p class="evidence">${balance}</p>`}${actions}</div>
    <div class="side">${money(amount, currency ?? "", words)}</div>
  </li>`;
}

function billTerms(
  { kind, variableSymbol, validUntil, status, orderedAt, notPayable }: PaymentRequest,
  words: Words,
): Html {
  const { payments, bank, format } = words;
  const why =
    notPayable === "ordered" && orderedAt
      ? bank.orderedAt(format.time(orderedAt))
      : notPayable && bank.obstacles[notPayable];
  const order = status === "open" && why && html` · <strong>${why}</strong>`;
  return html`${nameOf(kind, words)} · ${payments.symbol(variableSymbol)} · ${payments.until} <time>${format.day(validUntil)}</time>${order}`;
}

export function billRow(payment: PaymentRequest, words: Words): Html {
  const { id, status, validUntil, payBy = validUntil, payable, amount, currency } = payment;
  const { payments, format } = words;
  const state = payable
    ? html`<span class="badge ${daysUntil(payBy) <= 3 ? "warn" : "info"}">${payments.due(format.inDays(payBy))}</span>`
    : badge(status, words);
  return html`<li>
      <div>
        <a href="/payments/${id}">${billTitle(payment, words)}</a>
        <p class="muted">${billTerms(payment, words)}</p>
      </div>
      <div class="side">${state}${money(payable ? dueOf(payment) : amount, currency, words)}</div>
    </li>`;
}

export function processRow(process: Process, words: Words): Html {
  const { id, operation, object, status, code, message } = process;
  const {
    confirmationId,
    ticketGr,
    interfaceTicket,
    decodedSubject,
    nameservers,
    nameserverCheck,
    subprocess,
    updatedAt,
  } = process;
  const { pages } = words;
  const advice = adviceFor(process, words);
  const details = [
    nameOf(operation, words),
    subprocess && pages.step,
    process.overtaken && words.tracked.overtaken,
    decodedSubject,
    ticketGr,
    process.ticketCr,
    interfaceTicket,
    confirmationId !== null && pages.confirmation(confirmationId),
    daysAgo(updatedAt, words),
  ];
  const problems = nameservers
    .filter(({ problem }) => problem)
    .map(({ host, problem }) => html`<p><code>${host}</code> ${problem}</p>`);
  const isTestOnly = status === "succeeded" && nameserverCheck === "failed";
  return html`<li>
      <div>
        ${searchLink(object)}
        <p class="muted">${details.filter(Boolean).join(" · ")}</p>
        ${status === "failed" && html`<p>${words.code(code).meaning} (${code}). ${problems.length === 0 && pages.quoted(message) === message && html`<q>${message}</q>`}</p>${problems.length === 0 && pages.quoted(message) !== message && inEnglish(message, words)}`}
        ${problems}
        ${advice && html`<p class="advice">${advice} ${code === REGISTRAR_FAULT && searchLink(id, pages.getReport)}</p>`}
      </div>
      <div class="side">${isTestOnly ? html`<span class="badge warn">${pages.nameserversFailed}</span>` : badge(status, words)}</div>
    </li>`;
}

export const trackedBadge = ({ status, overdue }: TrackedRequest, words: Words): Html =>
  badge(overdue ? "late" : status, words);

export function trackedRow(request: TrackedRequest, words: Words): Html {
  const { reference, operation, object, status, code, sentAt } = request;
  return html`<li>
      <div>
        <a href="${trackedPath(request)}">${reference}</a>
        <p class="muted">${words.pages.of(nameOf(operation, words), readableName(object))} · ${daysAgo(sentAt, words)}</p>
        ${status === "failed" && code && html`<p>${words.code(code).meaning} (${code}).</p>`}
      </div>
      <div class="side">${trackedBadge(request, words)}</div>
    </li>`;
}

export function mailRow({ id, sender, subject, sentAt, problems }: Letter, words: Words): Html {
  return html`<li>
      <div>
        <a href="/mail/${id}">${subject ?? words.mail.noSubject}</a>
        <p class="muted">${sender} · ${daysAgo(sentAt, words)}</p>
        ${problems.slice(0, 3).map((problem) => html`<p>${words.mail.problem(problem)}</p>`)}
      </div>
    </li>`;
}

export function timelineSection(entries: readonly DomainEntry[], words: Words): Html {
  const items = entries.map(
    (entry) => html`<li>
      ${entry.type === "debit" ? html`<time>${words.format.day(pragueDay(Date.parse(entry.at)))}</time>` : when(entry.at, words)}
      <span>${describeEntry(entry, words)}</span>
      ${"messageId" in entry && entry.messageId && html`<a href="/mail/${entry.messageId}">${words.mail.read}</a>`}
    </li>`,
  );
  return section(words.pages.timeline, html`<ol class="card timeline">${items}</ol>`);
}

/** The bills and the processes, where there are any. */
export function matchSections({ payments, processes }: Matches, words: Words): Content {
  return [
    payments.length > 0 && section(words.pages.payments, list(payments.map((row) => billRow(row, words)))),
    processes.length > 0 &&
      section(words.pages.processes, list(processes.map((row) => processRow(row, words)))),
  ];
}
