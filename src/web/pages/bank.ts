import { MAX_ITEMS } from "../../bank/abo-order.js";
import type { JudgedTransaction } from "../../state/debits.js";
import type { PaymentRequest } from "../../state/rows.js";
import type { Imported } from "../../store/bank/transactions.js";
import { type Html, html } from "../../text/html.js";
import { paymentTitle } from "../../words/describe.js";
import type { Words } from "../../words/words.js";
import type { Page } from "./layout.js";
import { list, money, section } from "./parts.js";
import { debitRow, paymentTerms } from "./rows.js";

export function bankLinks({ bank }: Words): Html {
  return html`<p class="lead"><a href="/order">${bank.makeOrder}</a> · <a href="/statements">${bank.statements}</a></p>`;
}

function choiceRow(bill: PaymentRequest, words: Words): Html {
  return html`<li>
      <div>
        <label><input type="checkbox" name="${bill.id}" ${!bill.orderedAt && "checked"}> ${paymentTitle(bill, words)}</label>
        <p class="muted">${paymentTerms(bill, words)}</p>
      </div>
      <div class="side">${money(bill.amount, bill.currency, words)}</div>
    </li>`;
}

export function orderPage(bills: readonly PaymentRequest[], hasAccounts: boolean, words: Words): Page {
  const { bank } = words;
  const fresh = bills.filter(({ orderedAt }) => !orderedAt);
  const ordered = bills.filter(({ orderedAt }) => orderedAt);
  const form = html`<form method="post" action="/order">
      ${list([...fresh.slice(0, MAX_ITEMS), ...ordered.slice(0, MAX_ITEMS)].map((bill) => choiceRow(bill, words)))}
      ${fresh.length > MAX_ITEMS && html`<p class="muted more">${bank.firstOnly(MAX_ITEMS)}</p>`}
      <div class="actions">
        <button class="primary">${bank.download}</button>
        ${ordered.length > 0 && html`<label><input type="checkbox" name="again"> ${bank.again}</label>`}
      </div>
    </form>`;
  const obstacle = hasAccounts ? bills.length === 0 && bank.nothingToOrder : bank.needsAccounts;
  return {
    title: bank.order,
    body: html`<h1>${bank.order}</h1><p class="lead">${bank.orderLead}</p>${obstacle ? html`<p class="empty">${obstacle}</p>` : form}`,
  };
}

function doubtRow(debit: JudgedTransaction, candidates: readonly PaymentRequest[], words: Words): Html {
  const { bank, format } = words;
  const choices = candidates
    .filter(
      ({ variableSymbol }) =>
        debit.outcome !== "returned" && Number(variableSymbol) === Number(debit.variableSymbol),
    )
    .map(
      (bill) =>
        html`<button name="pays" value="${bill.id}">${bank.pays(paymentTitle(bill, words), format.money(bill.amount, bill.currency))}</button>`,
    );
  return debitRow(
    debit,
    words,
    html`<form class="actions" method="post" action="/statements/${debit.id}/settle">${choices}<button>${bank.dealtWith}</button></form>`,
  );
}

export interface Statements {
  readonly doubts: readonly JudgedTransaction[];
  readonly candidates: readonly PaymentRequest[];
  readonly isPayeeChecked: boolean;
  /** Just now. */
  readonly imported?: readonly Imported[] | undefined;
}

export function statementsPage(
  { doubts, candidates, isPayeeChecked, imported }: Statements,
  words: Words,
): Page {
  const { bank } = words;
  const added = imported?.filter(({ isNew }) => isNew) ?? [];
  const body = html`<h1>${bank.statements}</h1>
    ${imported && html`<p class="lead" role="status">${bank.imported(added.length, imported.length - added.length, added.filter(({ outcome }) => outcome === "paid").length)}</p>`}
    <form class="actions" method="post" action="/statements" enctype="multipart/form-data">
      <label>${bank.file} <input type="file" name="file" multiple required></label>
      <button class="primary">${bank.upload}</button>
    </form>
    ${!isPayeeChecked && html`<p class="advice">${bank.payeeUnchecked}</p>`}
    ${section(
      words.today.debitsInDoubt,
      list(
        doubts.map((debit) => doubtRow(debit, candidates, words)),
        bank.noDoubts,
      ),
    )}`;
  return { title: bank.statements, body };
}
