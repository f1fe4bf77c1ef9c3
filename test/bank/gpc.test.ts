import iconv from "iconv-lite";
import { expect, test } from "vitest";
import { readStatement } from "../../src/bank/statement.js";
import { toIban } from "../../src/protocol/bank-account.js";
import { statement, transactionLine } from "../support/gpc.js";

const read = (bytes: Buffer, reversalCode?) =>
  readStatement("file", bytes, reversalCode)
    .flat()
    .filter(({ type }) => !type.startsWith("credit"));
const withCodes = (...codes: number[]) => codes.map((code) => transactionLine(code, { code }));

test("a debit is read, and other records are passed over", () => {
  const debit = transactionLine(42, { hellers: 5, date: new Date("2026-03-02") });
  expect(debit).toHaveLength(128);
  expect(read(statement([`${debit} and more`, "076 a note", transactionLine(43, { code: 2 })]))).toEqual([
    {
      id: expect.any(String),
      type: "debit",
      account: "0000002000145399",
      counterAccount: "0000192000145399",
      counterBank: "0800",
      currency: null,
      otherSymbols: "0308 0000000000",
      balances: ["0", "0"],
      variableSymbol: "42",
      amount: "0.05",
      bookedOn: "2026-03-02",
    },
  ]);
});

test("a statement reads the same however it was saved", () => {
  const original = statement(withCodes(1, 4));
  const text = iconv.decode(original, "windows-1250");
  for (const saved of [
    Buffer.from(`\ufeff${text}`),
    Buffer.from(`\ufeff${text}`, "utf16le"),
    Buffer.from(`\n${text.replace(/ *\r/g, "")}\x1a`),
  ]) {
    expect(read(saved)).toEqual(read(original));
  }
});

test.each([
  ["most banks", withCodes(4, 5), undefined, undefined, ["4"]],
  ["a bank that shows nothing else", withCodes(4), undefined, undefined, ["4"]],
  ["Česká spořitelna, by its code 3", withCodes(3, 4), undefined, undefined, ["3"]],
  ["Česká spořitelna, by its falling balance", withCodes(4), [100_000, 69_750], undefined, []],
  ["a bank that the user names", withCodes(4), undefined, 3, []],
])(
  "reversals of debits are told from those of credits at %s",
  (_, lines, balances, reversalCode, symbols) => {
    expect(
      read(statement(lines, balances), reversalCode).map(({ variableSymbol }) => variableSymbol),
    ).toEqual(symbols);
  },
);

test("like lines in one statement are two debits, and the same two in an overlapping one", () => {
  const twice = [transactionLine(7), transactionLine(7)];
  const ids = (lines: string[]) => read(statement(lines)).map(({ id }) => id);
  expect(new Set(ids(twice)).size).toBe(2);
  expect(ids([transactionLine(6), ...twice]).slice(1)).toEqual(ids(twice));
});

test.each([
  ['<?xml version="1.0"?><Document>', "It is XML, but no camt.053"],
  [":20:STATEMENT\n:25:1/0800", "It is MT940"],
  ["%PDF-1.7", "It is a PDF"],
  ["", "It is empty"],
  [statement([transactionLine(7).slice(0, 60)]), "Line 2 is not a whole GPC transaction"],
  [statement([transactionLine(7, { code: 9 })]), "Line 2: 9 is not a posting code"],
])("another format or a broken line is refused by name (%#)", (content, message) => {
  expect(() => read(Buffer.from(content))).toThrow(message);
});

test("an item without a date takes the statement's", () => {
  expect(read(statement([transactionLine(7, { date: null })]))).toMatchObject([{ bookedOn: "2026-03-02" }]);
});

test("an account is taken only with right checksums", () => {
  const iban = "CZ6508000000192000145399";
  expect(["19-2000145399/0800", "cz65 0800 0000 1920 0014 5399"].map(toIban)).toEqual([iban, iban]);
  expect(
    ["19-2000145398/0800", "18-2000145399/0800", "CZ6608000000192000145399", "00/0800", "2000145399"].map(
      toIban,
    ),
  ).toEqual(Array(5).fill(null));
});
