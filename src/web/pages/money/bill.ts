import QRCode from "qrcode";
import { spaydFor } from "../../../bank/spayd.js";
import { pragueDay } from "../../../protocol/calendar.js";
import { UserError } from "../../../runtime/errors.js";
import { marksInForce } from "../../../state/money/marks.js";
import { mayAccept, whyNotPayable } from "../../../state/money/orders.js";
import { dueOf, type PaymentRequest } from "../../../state/rows.js";
import type { TimelineEntry } from "../../../state/timeline.js";
import { type Content, Html, html } from "../../../text/html.js";
import { billTitle, nameOf } from "../../../words/describe.js";
import type { Words } from "../../../words/words.js";
import type { Page } from "../layout.js";
import { badge, facts, money, searchLink, when } from "../parts.js";
import { timelineSection } from "../rows.js";

async function qrFigure(
  payment: PaymentRequest,
  payeeIban: string | undefined,
  { payments, bank }: Words,
): Promise<Html> {
  const obstacle = whyNotPayable(payment);
  if (obstacle) return html`<p class="empty">${payments.noQrAs(bank.obstacles[obstacle])}</p>`;
  try {
    const svg = new Html(await QRCode.toString(spaydFor(payment, payeeIban), { type: "svg" }));
    return html`<figure><div class="qr" role="img" aria-label="${payments.qr}">${svg}</div><figcaption class="muted">${payments.scan}</figcaption></figure>`;
  } catch (error) {
    if (!(error instanceof UserError)) throw error;
    return html`<p class="empty">${payeeIban ? payments.noQrForAmount : payments.noQrWithoutAccount}</p>`;
  }
}

function actions(bill: PaymentRequest, timeline: readonly TimelineEntry[], { payments }: Words): Content {
  const { id, status, paymentUrl, payable, notPayable, amount, amountDue } = bill;
  const isMarked =
    marksInForce(timeline.filter((entry) => entry.type === "mark").map(({ action }) => ({ action, amount })))
      .length > 0;
  const isAccepted =
    timeline.findLast(({ type }) => type === "acceptance" || type === "unacceptance")?.type === "acceptance";
  if (status === "fulfilled" || (status === "paid" && !isMarked)) return null;
  if (status === "paid" || status === "cancelled")
    return html`<form class="actions" method="post" action="/payments/${id}/undo"><button>${payments.undo}</button></form>`;
  return html`<form class="actions" method="post" action="/payments/${id}/mark-paid">
    ${mayAccept(bill, pragueDay(Date.now())) && html`<button class="primary" formaction="/payments/${id}/accept" name="amount" value="${amount}">${bill.replacedBy ? payments.payThisOne : notPayable === "amount_changed" || notPayable === "renewed" ? payments.accept : payments.payAnyway}</button>`}
    <button class="${payable && "primary"}">${payments.markPaid}</button>
    <button formaction="/payments/${id}/cancel">${payments.cancel}</button>
    ${payable && isAccepted && html`<button formaction="/payments/${id}/unaccept">${payments.unaccept}</button>`}
    ${payable && amountDue === amount && paymentUrl && html`<a href="${paymentUrl}" rel="noreferrer">${payments.payFromCredit(new URL(paymentUrl).hostname)}</a>`}
  </form>`;
}

/** Where the bill came from, and who vouched for it. */
function sourceOf({ source }: PaymentRequest, timeline: readonly TimelineEntry[], words: Words): Content {
  const { proposals, pages } = words;
  const entry = timeline.findLast((each) =>
    source === "lines" ? each.type === "mail" : each.type === "entered",
  );
  if (entry?.type !== "mail" && entry?.type !== "entered") return null;
  const said =
    entry.type === "entered"
      ? html`${pages.by(proposals.entries[entry.action], entry.by)}, ${when(entry.at, words)}`
      : entry.releasedBy
        ? pages.by(proposals.sources.released, entry.releasedBy)
        : proposals.sources.lines;
  return entry.messageId ? html`<a href="/mail/${entry.messageId}">${said}</a>` : said;
}

export async function billPage(
  payment: PaymentRequest,
  timeline: readonly TimelineEntry[],
  payeeIban: string | undefined,
  words: Words,
): Promise<Page> {
  const {
    kind,
    domain,
    status,
    amount,
    currency,
    variableSymbol,
    validUntil,
    processId,
    amountPaid,
    paidOn,
  } = payment;
  const due = dueOf(payment);
  const { payments, format } = words;
  const title = billTitle(payment, words);
  const body = html`<h1>${title} ${badge(status, words)}</h1>
    <p class="lead">${nameOf(kind, words)}${domain && html` · <a href="/domains/${domain}">${payments.allAbout}</a>`}</p>
    ${payment.payable && payment.replaces && html`<p class="risk">${payments.replaces(payment.replaces)}</p>`}
    ${payment.replacedBy && html`<p class="risk"><a href="/payments/${payment.replacedBy}">${payments.replacedBy}</a></p>`}
    ${payment.reopened && html`<p class="risk">${payments.reopened[payment.reopened]}</p>`}
    <div class="card payment">
      <div>
        ${facts([
          [payments.amount, html`<strong>${money(amount, currency, words)}</strong>`],
          [payments.earlierAmount, payment.earlierAmount && money(payment.earlierAmount, currency, words)],
          [
            payments.amountPaid,
            paidOn && amountPaid && html`${money(amountPaid, currency, words)}, ${format.day(paidOn)}`,
          ],
          [
            payments.amountDue,
            due !== amount && due !== "0.00" && html`<strong>${money(due, currency, words)}</strong>`,
          ],
          [payments.variableSymbol, variableSymbol],
          [payments.account, payment.payable && payeeIban?.replace(/.{4}(?=.)/g, "$& ")],
          [
            payments.validUntil,
            `${format.day(validUntil)}${status === "open" ? ` (${format.inDays(validUntil)})` : ""}`,
          ],
          [
            words.bank.ordered,
            payment.orderedAt && html`<a href="/orders">${format.time(payment.orderedAt)}</a>`,
          ],
          [payments.fulfilledBy, processId && searchLink(processId, payments.thisProcess)],
          [words.proposals.source, sourceOf(payment, timeline, words)],
        ])}
        ${actions(payment, timeline, words)}
        ${payment.source !== "lines" && html`<p class="actions changes"><a class="button quiet" href="/payments/${payment.id}/remove">${words.proposals.remove}…</a></p>`}
      </div>
      ${await qrFigure(payment, payeeIban, words)}
    </div>
    ${timelineSection(timeline, words)}`;
  return { title, body };
}
