/** The bills that wait to be confirmed, and the form in which one is confirmed or entered. */

import type { StoredReading } from "../../../app/queries/money/bills.js";
import { sumOf } from "../../../protocol/amounts.js";
import { PAYMENT_KINDS } from "../../../protocol/events.js";
import type { Proposal, ProposalField, ProseReading } from "../../../protocol/proposal.js";
import type { PaymentRequest, WaitingProposal } from "../../../state/rows.js";
import { type Content, type Html, html } from "../../../text/html.js";
import { describeDeadline, nameOf } from "../../../words/describe.js";
import { describeTodayItem, proposalTitle } from "../../../words/today-items.js";
import type { Words } from "../../../words/words.js";
import type { Page } from "../layout.js";
import { list, money, numeric, section, table } from "../parts.js";
import { billRow } from "../rows.js";

function plainForm(proposals: readonly WaitingProposal[], words: Words): Html {
  const { proposals: said, pages, payments, format } = words;
  const rows = proposals.map((proposal) => [
    html`<label><input type="checkbox" name="${proposal.mailId}" value="${proposal.amount}" checked> ${proposalTitle(proposal, words)}</label>`,
    nameOf(proposal.kind ?? "", words),
    html`<a href="/mail/${proposal.mailId}">${proposal.variableSymbol}</a>`,
    html`<time>${format.day(proposal.payBy)}</time>`,
    money(proposal.amount ?? "", proposal.currency ?? "", words),
  ]);
  const currency = proposals[0]?.currency ?? "";
  const total = format.money(sumOf(proposals.map(({ amount }) => amount)), currency);
  return html`<p class="shared">${said.plainLead}</p>
    <form method="post" action="/payments/confirm" data-order="${currency}">
      <div class="card bar-on-top">
        <strong role="status">${words.bank.chosen}: <span data-count>${proposals.length}</span> · <span data-total class="money">${total}</span></strong>
        <button class="primary">${said.confirmTicked}</button>
      </div>
      ${table([pages.bill, pages.kind, payments.variableSymbol, pages.payBy, numeric(payments.amount)], rows, "bills proposals")}
    </form>`;
}

function checkRow(row: WaitingProposal, words: Words): Html {
  const { evidence, path } = describeTodayItem({ kind: "proposal", row }, words);
  return html`<li>
    <div><a href="${path}">${proposalTitle(row, words)}</a> <span class="deadline">${describeDeadline(row.payBy, words)}</span><p class="evidence">${evidence}</p></div>
    <div class="steps"><a class="button" href="${path}">${words.proposals.review}</a></div>
  </li>`;
}

export function proposalsPage(proposals: readonly WaitingProposal[], words: Words): Page {
  const { title, lead, none, plain: plainTitle, toCheck } = words.proposals;
  const [plain, rest] = [true, false].map((isPlain) =>
    proposals.filter((proposal) => proposal.plain === isPlain),
  );
  const body = html`<h1>${title}</h1><p class="lead">${lead}</p>
    ${proposals.length === 0 && list([], none)}
    ${rest?.[0] && section(`${toCheck}: ${rest.length}`, list(rest.map((row) => checkRow(row, words))))}
    ${plain?.[0] && section(`${plainTitle}: ${plain.length}`, plainForm(plain, words))}`;
  return { title, body };
}

type Known = Partial<Pick<ProseReading, "quotes">> & { readonly fields: Partial<Proposal> };

function sourceOf(field: ProposalField, { fields, quotes }: Known, { proposals }: Words): Content {
  if (!quotes) return null;
  const quoted = quotes[field].map((words) => html` <q>${words}</q>`);
  const remark =
    quoted.length === 0 ? !fields[field] && proposals.notRead : !fields[field] && proposals.twoReadings;
  return html`<small class="muted">${remark}${field !== "currency" && quoted}</small>`;
}

/** Each field stands above the words that it was read from. */
export function billFields(known: Known, currency: string, words: Words): Html {
  const { fields } = known;
  const { proposals, format } = words;
  const labelled = (field: ProposalField, control: Html): Html =>
    html`<div><label>${proposals.fields[field]} ${control}</label>${sourceOf(field, known, words)}</div>`;
  const input = (field: ProposalField, attributes: Html, value = fields[field]): Html =>
    labelled(field, html`<input name="${field}" value="${value}" ${attributes}>`);
  const kinds = PAYMENT_KINDS.map(
    (kind) =>
      html`<option value="${kind}" ${kind === fields.kind && "selected"}>${nameOf(kind, words)}</option>`,
  );
  return html`${labelled("kind", html`<select name="kind" required>${!fields.kind && html`<option value=""></option>`}${kinds}</select>`)}
    ${input("domain", html`maxlength="253" autocapitalize="none" spellcheck="false"`)}
    ${input("variableSymbol", html`required inputmode="numeric" maxlength="14"`)}
    ${input("amount", html`required inputmode="decimal" maxlength="20"`, fields.amount && format.money(fields.amount, ""))}
    ${input("currency", html`required maxlength="3"`, fields.currency ?? currency)}
    ${input("validUntil", html`type="date" required min="1990-01-01" max="2999-12-31"`)}
    ${known.quotes?.account[0] && html`<div>${proposals.fields.account}<small class="muted">${known.quotes.account.map((quote) => html`<q>${quote}</q> `)}${proposals.accountNote}</small></div>`}`;
}

export function newBillPage(domain: string | undefined, currency: string, words: Words): Page {
  const { enter, enterLead } = words.proposals;
  const body = html`<h1>${enter}</h1><p class="lead">${enterLead}</p>
    <form class="card padded bill-form" method="post" action="/payments/new">
      ${billFields({ fields: { kind: "DOMAINREN", domain } }, currency, words)}
      <p class="actions"><button class="primary">${enter}</button></p>
    </form>`;
  return { title: enter, body };
}

export interface MailBills {
  readonly id: string;
  readonly reading: StoredReading | undefined;
  /** Those that people have made of the mail. */
  readonly bills: readonly PaymentRequest[];
  readonly currency: string;
}

/** For a mail without machine lines: its proposal to confirm, or else a form to enter a bill. */
export function billSection({ id, reading, bills, currency }: MailBills, words: Words): Html {
  const { proposals } = words;
  const fields = billFields(reading ?? { fields: {} }, currency, words);
  if (reading?.isWaiting)
    return section(
      proposals.fromMail,
      html`${reading.objections.map((objection) => html`<p class="error">${proposals.objections[objection]}</p>`)}
      <form class="card padded bill-form" method="post" action="/payments/proposed/${id}/confirm">${fields}
        <p class="actions"><button class="primary">${proposals.confirm}</button><button formaction="/mail/${id}/dismiss" formnovalidate name="back" value="/">${proposals.notABill}</button></p>
      </form>`,
    );
  const rows = bills.map((bill) => billRow(bill, words));
  return html`<section>
    ${rows.length > 0 ? list(rows) : reading?.status && html`<p class="empty">${proposals.statuses[reading.status]}</p>`}
    <details class="changes"><summary>${proposals.enter}</summary>
      <form class="card padded bill-form" method="post" action="/payments/new"><input type="hidden" name="mailId" value="${id}">${fields}
        <p class="actions"><button class="primary">${proposals.enter}</button></p>
      </form>
    </details></section>`;
}
