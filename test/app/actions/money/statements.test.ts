import { expect, test } from "vitest";
import { importStatements } from "../../../../src/app/actions/money/statements.js";
import { statement, transactionLine } from "../../../support/gpc.js";
import { bill, daysFromNow } from "../../../support/mails.js";
import { testStore } from "../../../support/store.js";

const PAYEES = ["CZ6508000000192000145399", "CZ9320100000002000145399"];
const line = (options = {}) => transactionLine(1, options);
const yesterday = daysFromNow(-1);

async function judged(statements: Buffer[], payees = PAYEES) {
  const { app, startWith, store, sql } = await testStore();
  await store([bill("a.cz", 1)]);
  for (const bytes of statements) await importStatements(app, { files: [{ name: "file", bytes }] });
  await startWith({ PAYEE_ACCOUNT: payees.join() });
  const outcomes = await sql("SELECT outcome FROM domainpost.bank_transactions ORDER BY outcome");
  return [
    (await sql("SELECT status FROM domainpost.payment_requests"))[0].status,
    ...outcomes.map(({ outcome }) => outcome),
  ];
}

test.each([
  [
    "it came back",
    [[line({ date: yesterday })], [line({ code: 2, to: "0".repeat(16) })]],
    ["open", "returned"],
  ],
  [
    "it came back and was paid again",
    [[line({ date: yesterday }), line({ code: 2 })], [line({ document: 2 })]],
    ["paid", "paid", "returned"],
  ],
  ["the credit came before it", [[line({ code: 2, date: yesterday })], [line()]], ["paid", "paid"]],
  ["the credit was reversed", [[line(), line({ code: 2 }), line({ code: 5 })]], ["paid", "paid"]],
  ["it went to another account", [[line({ to: "0000000123456788" })]], ["open", "other_payee"]],
  ["it went to another bank", [[line({ bank: "0100" })]], ["open", "other_payee"]],
  ["it went to the second account", [[line({ to: "0000002000145399", bank: "2010" })]], ["paid", "paid"]],
  ["the account's digits are shuffled", [[line({ to: "9394200015000019" })]], ["paid", "paid"]],
  [
    "the one to the wrong bank came back",
    [[line({ bank: "0100" }), line(), line({ code: 2, bank: "0100" })]],
    ["paid", "paid", "returned"],
  ],
  ["it was in euros", [[line({ kind: "0978" })]], ["open", "other_currency"]],
  ["the bank names a kind", [[line({ kind: "1501" })]], ["paid", "paid"]],
  ["an overlap is renumbered", [[line({ document: 5 })], [line({ document: 1 })]], ["paid", "paid"]],
  [
    "a renumbered overlap has a second payment",
    [[line({ document: 5 })], [line({ document: 1 }), line({ document: 2 })]],
    ["paid", "double_payment", "paid"],
  ],
])("in either order of statements, a debit is judged rightly when %s", async (_, statements, expected) => {
  const files = statements.map((lines) => statement(lines));
  expect([await judged(files), await judged([...files.toReversed(), ...files])]).toEqual([
    expected,
    expected,
  ]);
});

test("equal payments of one day stay two where one statement begins as the other ends", async () => {
  const files = [
    statement([line({ document: 1 })], [90_000, 59_750]),
    statement([line({ document: 2 })], [59_750, 29_500]),
  ];
  expect(await judged([...files, ...files])).toEqual(["paid", "double_payment", "paid"]);
});

test("without the registrar's account, where a debit went is not checked", async () => {
  expect(await judged([statement([line({ bank: "0100" })])], [])).toEqual(["paid", "paid"]);
});
