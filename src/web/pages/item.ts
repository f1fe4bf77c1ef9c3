/** One item of the work list, with its buttons. */

import { REGISTRAR_FAULT } from "../../protocol/result-codes.js";
import type { Domain } from "../../state/domains/types.js";
import type { FoldedItem } from "../../state/today/items.js";
import { type Content, type Html, html } from "../../text/html.js";
import { describeDeadline } from "../../words/describe.js";
import { daysUntil, readableName } from "../../words/formats.js";
import { describeItem, describeMark } from "../../words/overview.js";
import type { Words } from "../../words/words.js";
import { queryString, returnField } from "./parts.js";

interface Place {
  readonly id: string;
  readonly back: string;
  /** Its group has no advice for all of its items. */
  readonly hasOwnAdvice: boolean;
  readonly isPastSaving: boolean;
  readonly isPutAside: boolean;
}

const link = (href: string, label: string, tone = ""): Html =>
  html`<a class="button ${tone}" href="${href}">${label}</a>`;

/** A line would break at a date's hyphens. */
const withWholeDates = (text: string): Content =>
  text.split(/(\d{4}-\d\d-\d\d)/).map((part, index) => (index % 2 ? html`<time>${part}</time>` : part));

/** Whether `keep` would end its risk. */
export function canKeep({ risk, grounds }: Domain): boolean {
  return risk === "moved" || grounds?.cause === "registered_anew" || grounds?.cause === "auto_renewed";
}

function nextStep(
  { lead, folded }: FoldedItem,
  path: string,
  back: string,
  { pages, payments, proposals, domains, mail, bank, today }: Words,
): Content {
  const [bill] = [lead, ...folded].flatMap(({ kind, row }) => (kind === "bill" ? row : []));
  if (bill?.payable) return link(`/payments/${bill.id}`, pages.pay, "primary");
  const [proposal] = [lead, ...folded].flatMap(({ kind, row }) => (kind === "proposal" ? row : []));
  if (proposal) return link(`/mail/${proposal.mailId}`, proposals.review, "primary");
  if (
    lead.kind === "domain" &&
    lead.row.risk === "no_bill" &&
    lead.row.grounds?.next === "order_renewal" &&
    !canKeep(lead.row)
  )
    return link(`/payments/new${queryString({ domain: lead.row.domain })}`, proposals.enter);
  const keep =
    lead.kind === "domain" &&
    canKeep(lead.row) &&
    html`<button formaction="/domains/${lead.row.domain}/keep">${domains.keep}</button>`;
  if (
    bill?.notPayable === "not_ours" ||
    bill?.notPayable === "from_credit" ||
    bill?.notPayable === "paid_otherwise"
  )
    return [
      keep,
      bill.notPayable === "from_credit" && link("/credit", today.credit, "primary"),
      html`<button formaction="/payments/${bill.id}/accept" name="amount" value="${bill.amount}">${payments.payAnyway}</button>`,
    ];
  if (bill && bill.notPayable !== "ordered")
    return html`<button class="primary" formaction="/payments/${bill.id}/accept" name="amount" value="${bill.amount}">${payments.accept}</button>
      <button formaction="/payments/${bill.id}/cancel">${payments.cancel}</button>`;
  if (bill || lead.kind === "debit")
    return [link("/statements", pages.toStatements, "primary"), bill && link("/orders", bank.pastOrders)];
  if (keep) return keep;
  if (path === "/credit" || (lead.kind === "domain" && lead.row.grounds?.next === "check_credit"))
    return link("/credit", today.credit, "primary");
  if (lead.kind === "blind_spot" && lead.row.cause === "stray")
    return html`<button class="primary" formaction="/mailboxes/read-stray" name="folder" value="${lead.row.subject}">${today.readStray}</button>`;
  if (lead.kind === "order") return link(path, bank.orderNumber(lead.row.id), "primary");
  if (lead.kind === "held_mail")
    return link(`${path}${queryString({ back })}`, `${mail.release}…`, lead.row.isSuspect ? "" : "primary");
  const [fault] = [lead, ...folded].flatMap(({ kind, row }) =>
    kind === "failure" && row.code === REGISTRAR_FAULT ? row : [],
  );
  if (fault) return link(`/search${queryString({ q: fault.id })}`, pages.getReport, "primary");
  return lead.kind === "letter" && link(path, mail.read, "primary");
}

export function itemRow(
  item: FoldedItem,
  { id: anchor, back, hasOwnAdvice, isPastSaving, isPutAside }: Place,
  words: Words,
): Html {
  const { lead } = item;
  const { pages, domains } = words;
  const { id, domain, title, evidence, advice, actBy, path } = describeItem(item, words);
  const action = `/today/${encodeURIComponent(id)}`;
  const isOfDomain =
    lead.kind === "domain" ||
    (lead.kind === "bill" && lead.row.kind === "DOMAINREN") ||
    (lead.kind === "proposal" && lead.row.plain);
  const isLastCall =
    (lead.kind === "domain" && !isPastSaving && (lead.row.risk === "leaving" || item.stage < 2)) ||
    [lead, ...item.folded].some(
      ({ kind, row }) =>
        (kind === "bill" || kind === "proposal") && daysUntil(row.payBy ?? row.validUntil ?? "") <= 1,
    ) ||
    (actBy !== null && daysUntil(actBy) === 1);
  const buttons = isPutAside
    ? html`<button formaction="${action}/undo">${pages.bringBack}</button>`
    : [
        nextStep(item, path, back, words),
        isOfDomain && domain && link(`/let-go${queryString({ domain, back })}`, `${domains.letGo}…`),
        !isLastCall &&
          html`<button class="quiet" formaction="${action}/snooze">${pages.snoozeAWeek}</button>`,
        html`<button class="quiet">${pages.dismiss}</button>`,
      ];
  const name = lead.kind === "domain" && !isPastSaving ? readableName(lead.row.domain) : title;
  return html`<li id="${anchor}">
      <div>
        ${path === "/" ? html`<strong>${name}</strong>` : html`<a href="${path}">${name}</a>`}
        ${actBy && !isPastSaving && html`<span class="deadline">${describeDeadline(actBy, words)}</span>`}
        <p class="evidence">${withWholeDates(evidence)}</p>
        ${item.mark && html`<p class="muted">${describeMark(item.mark, words)}</p>`}
      ${hasOwnAdvice && html`<p class="advice">${advice}</p>`}
      </div>
      <form class="steps" method="post" action="${action}/dismiss">${returnField(back)}${buttons}</form>
    </li>`;
}
