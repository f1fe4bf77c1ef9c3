/** Reads a GPC (ABO) bank statement. */

import { calendarDay } from "../protocol/calendar.js";
import { bareSymbol } from "../protocol/events.js";
import { Malformed } from "../protocol/findings.js";
import { idFor } from "../state/ids.js";
import type { BankEntry } from "../state/money/statements.js";
import { NO_SYMBOL } from "../state/money/statements.js";
import { symbolIn } from "./entries.js";

/** Which posting code reverses a debit: 4 at most banks, 3 at Česká spořitelna. */
export type ReversalCode = 3 | 4;

const TRANSACTION =
  /^075(\d{16})([\d ]{16})(.{13})(\d{12})(\d)([\d ]{10})([\d ]{10})([\d ]{10})([\d ]{6})(?:.{21}(.{4})(\d{6})?)?/u;

/** A "0" and the ISO 4217 number. Other banks put a kind there, such as 1101, which names no currency. */
const CURRENCIES: Readonly<Record<string, string>> = {
  "0036": "AUD",
  "0124": "CAD",
  "0203": "CZK",
  "0208": "DKK",
  "0348": "HUF",
  "0392": "JPY",
  "0578": "NOK",
  "0752": "SEK",
  "0756": "CHF",
  "0826": "GBP",
  "0840": "USD",
  "0946": "RON",
  "0978": "EUR",
  "0985": "PLN",
};

interface Line {
  readonly number: number;
  /** What tells this transaction from any other in the account, in whichever statement it stands. */
  readonly identity: string;
  readonly code: number;
  readonly details: Omit<BankEntry, "id" | "type" | "balances">;
}

function readDate(digits = ""): string | null {
  const [day = 0, month = 0, year = 0] = digits.match(/\d\d/g)?.map(Number) ?? [];
  return calendarDay(2000 + year, month, day);
}

function readLine(text: string, number: number, header: string): Line {
  const [
    ,
    account,
    counterAccount,
    document,
    hellers,
    code,
    symbol,
    constant = "",
    specific = "",
    valueDate = "",
    kind = "",
    dueDate,
  ] = TRANSACTION.exec(text) ?? [];
  if (!account || !counterAccount || !hellers || !symbol)
    throw new Malformed(`Line ${number} is not a whole GPC transaction.`);
  const isUndated = /^[0 ]+$/.test(valueDate);
  const bookedOn =
    readDate(valueDate) ??
    readDate(dueDate) ??
    (isUndated ? readDate(/^.{108}(\d{6})/u.exec(header)?.[1]) : null);
  if (!bookedOn) throw new Malformed(`Line ${number}: "${valueDate}" is not a date (expected ddmmyy).`);
  if (!/[1-5]/.test(code ?? "")) throw new Malformed(`Line ${number}: ${code} is not a posting code.`);
  const amount = `${bareSymbol(hellers.slice(0, -2))}.${hellers.slice(-2)}`;
  const written = bareSymbol(symbol.replaceAll(" ", "") || NO_SYMBOL);
  const variableSymbol = written === NO_SYMBOL ? symbolIn(text.slice(97, 117)) : written;
  const identity = [
    account,
    counterAccount,
    hellers,
    variableSymbol,
    constant,
    specific,
    bookedOn,
    document,
  ].join("|");
  return {
    number,
    identity,
    code: Number(code),
    details: {
      account,
      counterAccount,
      variableSymbol,
      amount,
      bookedOn,
      counterBank: constant.slice(2, 6).replaceAll(" ", "0"),
      currency: CURRENCIES[kind] ?? null,
      otherSymbols: `${constant.slice(6)} ${specific}`,
    },
  };
}

/** One statement: its `074` line and the transactions below it. */
interface Statement {
  readonly header: string;
  readonly lines: Line[];
}

function sumOf(lines: readonly Line[], code: number): number {
  return lines.reduce(
    (sum, line) => sum + (line.code === code ? Number(line.details.amount.replace(".", "")) : 0),
    0,
  );
}

/** In hellers. */
function balancesOf(header: string): [opening: number, closing: number] {
  const [, opening, openingSign, closing, closingSign] =
    /^.{45}(\d{14})([+\-0])(\d{14})([+\-0])/u.exec(header) ?? [];
  const signed = (digits = "0", sign = "+"): number => (sign === "-" ? -1 : 1) * Number(digits);
  return [signed(opening, openingSign), signed(closing, closingSign)];
}

/** Code 4 reverses a debit at most banks and a credit at Česká spořitelna. The statement mostly shows which. */
function findReversalCode({ header, lines }: Statement): ReversalCode {
  const codes = new Set(lines.map(({ code }) => code));
  if (codes.has(3) !== codes.has(5)) return codes.has(3) ? 3 : 4;
  const [opening, closing] = balancesOf(header);
  const unexplained = closing - opening - sumOf(lines, 2) + sumOf(lines, 1);
  return codes.has(4) && unexplained === -sumOf(lines, 4) && (opening !== 0 || closing !== 0) ? 3 : 4;
}

/** More than fit in the largest file, unless they are empty. */
const MAX_LINES = 1_000_000;

function splitStatements(text: string): Statement[] {
  const statements: Statement[] = [];
  const lines = text.split(/\r{0,9}\n|\r/, MAX_LINES + 1);
  if (lines.length > MAX_LINES) throw new Malformed(`It has over ${MAX_LINES} lines.`);
  for (const [index, line] of lines.entries()) {
    // Old programs end a file with Ctrl-Z.
    if (line.replace("\x1a", "").trim() === "") continue;
    const current = statements.at(-1);
    if (/^074\d{16}/.test(line)) statements.push({ header: line, lines: [] });
    else if (current && line.startsWith("075")) current.lines.push(readLine(line, index + 1, current.header));
    else if (current && !/^\d{3}/.test(line)) throw new Malformed(`Line ${index + 1} is not a GPC record.`);
  }
  return statements;
}

function entriesOf(statement: Statement, reversal: ReversalCode = findReversalCode(statement)): BankEntry[] {
  const types: Partial<Record<number, BankEntry["type"]>> = {
    1: "debit",
    2: "credit",
    [reversal]: "reversal",
    [reversal + 1]: "credit_reversal",
  };
  const [opening, closing] = balancesOf(statement.header);
  const repeats = new Map<string, number>();
  return statement.lines.flatMap(({ identity, code, details }) => {
    const type = types[code];
    if (!type) return [];
    // Two like lines in one statement are two transactions.
    const key = `${type}|${identity}`;
    repeats.set(key, (repeats.get(key) ?? 0) + 1);
    return {
      id: idFor("txn", `${key}|${repeats.get(key)}`),
      type,
      ...details,
      balances: [`${opening}`, `${closing}`] as const,
    };
  });
}

export const isGpc = (start: string): boolean => /^\s*074\d{16}/.test(start);

/** The entries of each statement in the file. */
export function readGpc(text: string, reversalCode?: ReversalCode): BankEntry[][] {
  return splitStatements(text).map((statement) => entriesOf(statement, reversalCode));
}
