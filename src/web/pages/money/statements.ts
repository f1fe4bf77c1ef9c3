import type { Candidates } from "../../../app/queries/money/orders.js";
import type { MatchedTransaction } from "../../../state/money/debits.js";
import { type Imported, summariseImport } from "../../../state/money/imported.js";
import type { PaymentRequest } from "../../../state/rows.js";
import { dueOf } from "../../../state/rows.js";
import { type Html, html } from "../../../text/html.js";
import { billTitle } from "../../../words/describe.js";
import type { Words } from "../../../words/words.js";
import type { Page } from "../layout.js";
import { list, section } from "../parts.js";
import { debitRow } from "../rows.js";

export function bankLinks({ bank, proposals, credit }: Words): Html {
  return html`<p class="lead"><a href="/payments/proposed">${proposals.title}</a> · <a href="/order">${bank.makeOrder}</a> · <a href="/orders">${bank.pastOrders}</a> · <a href="/statements">${bank.statements}</a> · <a href="/credit">${credit.title}</a> · <a href="/charges">${credit.charges}</a><span class="changes"> · <a href="/payments/new">${proposals.enter}</a></span></p>`;
}

const MAX_CHOICES = 10;

function doubtRow(debit: MatchedTransaction, { bills, orders }: Candidates, words: Words): Html {
  const { bank, format } = words;
  const { outcome, amount } = debit;
  const fits = (bill: PaymentRequest): boolean =>
    outcome === "unmatched"
      ? dueOf(bill) === amount
      : outcome !== "returned" &&
        outcome !== "reversed" &&
        Number(bill.variableSymbol) === Number(debit.variableSymbol);
  const choices = [
    ...orders
      .filter(({ total, unpaid }) => outcome === "unmatched" && total === amount && unpaid > 0)
      .map(({ id }) => [`order:${id}`, bank.paysOrder(id)]),
    ...bills
      .filter(fits)
      .map((bill) => [bill.id, bank.pays(billTitle(bill, words), format.money(bill.amount, bill.currency))]),
  ];
  const buttons = choices
    .slice(0, MAX_CHOICES)
    .map(([pays, label]) => html`<button name="pays" value="${pays}">${label}</button>`);
  return debitRow(
    debit,
    words,
    html`<form class="actions" method="post" action="/statements/${debit.id}/settle">${buttons}<button>${bank.dealtWith}</button></form>`,
  );
}

export interface Statements {
  readonly doubts: readonly MatchedTransaction[];
  /** Of all doubts, of which those are the newest. */
  readonly count: number;
  readonly settled: readonly MatchedTransaction[];
  readonly candidates: Candidates;
  readonly isPayeeChecked: boolean;
  /** Just now. */
  readonly imported?: readonly Imported[] | undefined;
}

const SHOWN = 200;

function outcomeOfImport(imported: readonly Imported[], words: Words): Html {
  const { bank, pages } = words;
  const { added, known, paid, comeBack, doubts, unmatched, shown } = summariseImport(imported);
  const rows = shown.slice(0, SHOWN).map((debit) => debitRow(debit, words));
  return html`<p class="lead" role="status">${bank.imported(added, known, paid)} ${comeBack > 0 && `${bank.comeBack(comeBack)} `}${bank.moreOutcomes(doubts, unmatched)}</p>
    ${rows.length > 0 && html`<details><summary>${bank.inStatement}: ${shown.length}</summary>${list(rows)}${shown.length > SHOWN && html`<p class="more muted">${pages.more(shown.length - SHOWN)}</p>`}</details>`}`;
}

const settledRow = (debit: MatchedTransaction, words: Words): Html =>
  debitRow(
    debit,
    words,
    html`<form class="actions" method="post" action="/statements/${debit.id}/unsettle"><button>${words.payments.undo}</button></form>`,
  );

export function statementsPage(
  { doubts, count, settled, candidates, isPayeeChecked, imported }: Statements,
  words: Words,
): Page {
  const { bank } = words;
  const body = html`<h1>${bank.statements}</h1>
    ${imported && outcomeOfImport(imported, words)}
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
    )}
    ${count > doubts.length && html`<p class="more muted">${words.pages.more(count - doubts.length)}</p>`}
    ${settled.length > 0 && html`<details><summary>${bank.settled}: ${settled.length}</summary>${list(settled.map((debit) => settledRow(debit, words)))}</details>`}`;
  return { title: bank.statements, body };
}
