import { MAX_ITEMS } from "../../../bank/abo-order.js";
import { sumOf } from "../../../protocol/amounts.js";
import { obstacleTo, type PastOrder } from "../../../state/money/orders.js";
import { dueOf, type PaymentRequest } from "../../../state/rows.js";
import { type Content, type Html, html } from "../../../text/html.js";
import { billTitle, nameOf } from "../../../words/describe.js";
import { describeChange, warningAbout } from "../../../words/orders.js";
import type { Words } from "../../../words/words.js";
import type { Page } from "../layout.js";
import { facts, list, money, numeric, section, table, when } from "../parts.js";
import { questionPage } from "../question.js";
import { bankLinks } from "./statements.js";

export interface OpenBills {
  readonly bills: readonly PaymentRequest[];
  /** By their ids, the bills that are snoozed until a day, or dismissed. */
  readonly putAside: ReadonlyMap<string, string | null>;
  readonly restoredAt: string | null;
  readonly hasAccounts: boolean;
  readonly isTicked: boolean;
  /** Tells a second click from a second order. */
  readonly key: string;
}

function choices(
  bills: readonly PaymentRequest[],
  isTicked: boolean,
  putAside: OpenBills["putAside"],
  words: Words,
): Html {
  const { payments, pages, format } = words;
  const asideLabel = (until: string | null | undefined): Content =>
    until !== undefined &&
    html`<span class="badge warn">${words.bank.putAside(until && format.day(until))}</span>`;
  const rows = bills.map((bill) => [
    html`<label><input type="checkbox" name="${bill.id}" value="${dueOf(bill)}" ${isTicked && "checked"}> ${billTitle(bill, words)}</label> ${asideLabel(putAside.get(bill.id))}
      ${bill.replaces && html`<p class="muted">${payments.replaces(bill.replaces)}</p>`}`,
    nameOf(bill.kind, words),
    html`<a href="/payments/${bill.id}">${bill.variableSymbol}</a>`,
    html`<time>${format.day(bill.payBy ?? bill.validUntil)}</time>`,
    money(dueOf(bill), bill.currency, words),
  ]);
  return table(
    [pages.bill, pages.kind, payments.variableSymbol, pages.payBy, numeric(payments.amount)],
    rows,
    "bills",
  );
}

function leftOutList(bills: readonly PaymentRequest[], words: Words): Content {
  const rows = bills
    .slice(0, MAX_ITEMS)
    .map((bill) => [
      html`<a href="/payments/${bill.id}">${billTitle(bill, words)}</a>`,
      words.bank.obstacles[obstacleTo(bill, false) ?? "order_full"],
      money(dueOf(bill), bill.currency, words),
    ]);
  return (
    rows.length > 0 &&
    section(
      words.bank.leftOut,
      table([words.pages.bill, words.bank.why, numeric(words.payments.amountDue)], rows),
    )
  );
}

export function orderPage(
  { bills, putAside, restoredAt, hasAccounts, isTicked, key }: OpenBills,
  words: Words,
): Page {
  const { bank, format } = words;
  const payable = bills.filter((bill) => obstacleTo(bill, false) === null);
  const offered = payable.slice(0, MAX_ITEMS);
  const ordered = bills
    .filter((bill) => obstacleTo(bill, false) === "ordered" && obstacleTo(bill, true) === null)
    .slice(0, MAX_ITEMS);
  const leftOut = bills.filter((bill) => obstacleTo(bill, true) !== null);
  const ticked = isTicked ? offered : [];
  const form = html`<form method="post" action="/order" data-order="CZK">
      <input type="hidden" name="next" value="/order"><input type="hidden" name="key" value="${key}">
      <div class="card bar-on-top">
        <strong role="status">${bank.chosen}: <span data-count>${ticked.length}</span> · <span data-total class="money">${format.money(sumOf(ticked.map(dueOf)), "CZK")}</span></strong>
        <span><a href="/order" data-tick="all">${bank.all}</a> · <a href="/order?tick=none" data-tick="none">${bank.none}</a></span>
        <button class="primary">${bank.download}</button>
      </div>
      ${payable.length > MAX_ITEMS && html`<p class="muted more">${bank.firstOnly(MAX_ITEMS)}</p>`}
      ${offered.length > 0 ? html`<div data-payable>${choices(offered, isTicked, putAside, words)}</div>` : list([], bank.nothingToOrder)}
      ${ordered.length > 0 && html`<details><summary>${bank.awaitingDebit}: ${ordered.length}</summary><p class="more">${bank.notFollowedAdvice} <a href="/orders">${bank.pastOrders}</a></p><p class="more"><label><input type="checkbox" name="again"> ${bank.again}</label></p>${choices(ordered, false, putAside, words)}</details>`}
    </form>`;
  const obstacle = hasAccounts
    ? offered.length + ordered.length === 0 && bank.nothingToOrder
    : bank.needsAccounts;
  const body = html`<h1>${bank.order}</h1>${bankLinks(words)}<p class="more">${bank.orderLead}</p>
    ${restoredAt && html`<p class="error" role="alert">${bank.afterRestore(format.time(restoredAt))}</p>`}
    ${obstacle ? list([], obstacle) : form}${leftOutList(leftOut, words)}`;
  return { title: bank.order, body };
}

export function pastOrdersPage(orders: readonly PastOrder[], words: Words): Page {
  const { bank } = words;
  const rows = orders.map(({ id, status, madeAt, madeBy, count, unpaid, total }) => [
    html`<a href="/orders/${id}">${bank.orderNumber(id)}</a><p class="muted">${bank.orderStatuses[status]}</p>`,
    html`${when(madeAt, words)}, ${madeBy}`,
    count,
    unpaid,
    money(total, "CZK", words),
  ]);
  const heads = [bank.order, bank.made, numeric(bank.bills), numeric(bank.unpaid), numeric(bank.total)];
  return {
    title: bank.pastOrders,
    body: html`<h1>${bank.pastOrders}</h1>${bankLinks(words)}${rows.length > 0 ? table(heads, rows, "orders") : list([], bank.noOrders)}`,
  };
}

function orderActions({ id, status, changes }: PastOrder, { bank }: Words): Html {
  if (status === "void")
    return html`<p class="actions"><a class="button primary" href="/order">${bank.makeOrder}</a></p>`;
  const isChanged = changes.length > 0;
  return html`<div class="actions">
    <form class="changes" action="/orders/${id}/void"><button class="${isChanged && status === "made" && "primary"}">${bank.voidOrder}…</button></form>
    <a class="button" href="/orders/${id}/file${isChanged && "?anyway"}">${isChanged ? bank.downloadAnyway : bank.downloadAgain}</a>
  </div>`;
}

export function voidQuestion({ id, items, count, debited }: PastOrder, words: Words): Page {
  const { bank } = words;
  const lead = debited > 0 ? `${bank.someDebited(debited, count)} ${bank.voidLead}` : bank.voidLead;
  const [names, path] = [items.map((item) => billTitle(item, words)), `/orders/${id}`];
  return questionPage(
    { title: bank.voidQuestion(id), lead, names, action: `${path}/void`, fields: {}, cancel: path },
    words,
  );
}

/** `replaces` is given for an order that has just been made: the earlier ones that it took bills from. */
export function pastOrderPage(order: PastOrder, words: Words, replaces?: readonly number[]): Page {
  const { id, status, madeAt, madeBy, total, items, changes } = order;
  const { bank, pages, payments } = words;
  const changed = new Map(changes.map(({ id, code }) => [id, describeChange(code, words)]));
  const rows = items.map((item) => [
    html`<a href="/payments/${item.id}">${billTitle(item, words)}</a>${changed.has(item.id) && html`<p class="muted">${changed.get(item.id)}</p>`}`,
    item.variableSymbol,
    money(item.amount, "CZK", words),
  ]);
  const takenOut = changes.filter(({ code }) => code === "ordered_since");
  const warning = warningAbout(order, words);
  const body = html`<h1>${bank.orderNumber(id)}</h1>${bankLinks(words)}
    ${replaces && html`<p class="card said" role="status"><strong>${bank.justMade}</strong> ${bank.nextStep}</p>`}
    ${replaces?.map((earlier) => html`<p class="error" role="alert">${bank.takenFrom(earlier)}</p>`)}
    <div class="card padded">
      ${facts([
        [bank.state, bank.orderStatuses[status]],
        [bank.made, html`${when(madeAt, words)}, ${madeBy}`],
        [bank.total, money(total, "CZK", words)],
      ])}
      ${!replaces && html`<p class="${warning && status !== "void" ? "error" : "advice"}">${warning ?? bank.onlyIfLost}</p>`}
      ${takenOut.map(({ id, domain }) => html`<p class="muted"><a href="/payments/${id}">${domain ?? id}</a>: ${changed.get(id)}</p>`)}
      ${orderActions(order, words)}
    </div>
    ${section(bank.bills, table([pages.bill, payments.variableSymbol, numeric(payments.amount)], rows))}`;
  return { title: bank.orderNumber(id), body };
}
