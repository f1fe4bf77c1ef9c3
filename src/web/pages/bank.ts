import type { Imported, JudgedTransaction } from "../../state/debits.js";
import type { PaymentRequest } from "../../state/rows.js";
import { type Html, html } from "../../text/html.js";
import { billTitle } from "../../words/describe.js";
import type { Words } from "../../words/words.js";
import type { Page } from "./layout.js";
import { list, section } from "./parts.js";
import { debitRow } from "./rows.js";

export function bankLinks({ bank }: Words): Html {
  return html`<p class="lead"><a href="/order">${bank.makeOrder}</a> · <a href="/orders">${bank.pastOrders}</a> · <a href="/statements">${bank.statements}</a></p>`;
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
        html`<button name="pays" value="${bill.id}">${bank.pays(billTitle(bill, words), format.money(bill.amount, bill.currency))}</button>`,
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
      bank.debitsInDoubt,
      list(
        doubts.map((debit) => doubtRow(debit, candidates, words)),
        bank.noDoubts,
      ),
    )}`;
  return { title: bank.statements, body };
}
