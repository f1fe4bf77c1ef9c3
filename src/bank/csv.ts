/** Reads a bank's CSV statement by its headings. */

import { CsvError, parse } from "csv-parse/sync";
import { NO_ACCOUNT, namesAccount, readWrittenAccount } from "../protocol/bank-account.js";
import { bareSymbol } from "../protocol/events.js";
import { Malformed, quote } from "../protocol/findings.js";
import { readAmount, readDay, readVariableSymbol } from "../protocol/values.js";
import type { BankEntry } from "../state/money/statements.js";
import { NO_SYMBOL } from "../state/money/statements.js";
import { tidy } from "../text/charset.js";
import { type Columns, findColumns, missingColumns, plainHeading } from "./csv-columns.js";
import { type Movement, symbolIn, toEntries } from "./entries.js";

/** Some banks put the account and its balances above the headings. */
const MAX_LINES_ABOVE = 60;
const MAX_LINES = 500_000;
const LENIENT = { relax_column_count: true, relax_quotes: true, record_delimiter: "\n" };

interface Headings {
  readonly line: number;
  readonly delimiter: string;
  readonly cells: readonly string[];
  readonly columns: Columns;
}

const tidyCell = (cell: string): string =>
  tidy(cell)
    .trim()
    .replace(/^="(.*)"$|^'/, "$1")
    .replace(/^"(.*)"$|'$/, "$1")
    .trim();

function refuse(cells: readonly string[], missing: readonly string[]): never {
  const found = cells
    .filter(Boolean)
    .slice(0, 40)
    .map((cell) => quote(cell.slice(0, 40)));
  throw new Malformed(
    `It is no GPC or camt.053 statement, and as CSV it has no column for ${missing.join(" or ")}. Its headings are ${found.join(", ") || "missing"}.`,
  );
}

/** The first line that heads all that is needed. */
function findHeadings(lines: readonly string[]): Headings {
  const tried = lines.slice(0, MAX_LINES_ABOVE).flatMap((text, line) =>
    [";", "\t", ",", "|"].map((delimiter) => {
      const cells = text.slice(0, 5000).split(delimiter).map(tidyCell);
      return { line, delimiter, cells, columns: findColumns(cells) };
    }),
  );
  const lacks = ({ columns }: Headings): number => missingColumns(columns).length;
  const [best] = tried.sort(
    (a, b) => lacks(a) - lacks(b) || (lacks(a) > 0 ? b.cells.length - a.cells.length : 0),
  );
  if (!best || lacks(best) > 0) refuse(best?.cells ?? [], missingColumns(best?.columns ?? findColumns([])));
  return best;
}

/** Czech banks write the day first, whatever the separator. A time may follow. */
function dayIn(cell: string): string {
  const text = cell
    .replace(/(?:,? {1,3}|T)\d\d?:\d\d.*/s, "")
    .replace(/^(\d{4})[./]?(\d\d)[./]?(\d\d)$/, "$1-$2-$3")
    .replace(/^(\d\d?) ?[./-] ?(\d\d?) ?[./-] ?(?:20)?(\d\d)$/, "$1.$2.20$3");
  return readDay(text);
}

function sumIn(cell: string): { isNegative: boolean; amount: string } {
  const text = cell
    .replace(/Kč|[A-Z]{3}|€/g, "")
    .replace(/[−–]/, "-")
    .trim();
  const digits = text.replace(/^[-+(] ?|\)$|(?<=\d)-$/g, "");
  return { isNegative: /^[-(]|\d-$/.test(text), amount: readAmount(digits) };
}

const UNBOOKED = /^(?:ne|no|blok|cek|nezauct|rezerv|zamit|zrus|pending|declined|failed|reverted)/;
const OUTGOING = /^(?:odch|odes|deb|dbit|d$|vyd|out)/;

/** Null for a line that is no booked entry, such as a total, a balance or a card payment that is only reserved. */
function movementIn(cells: readonly string[], columns: Columns): Movement | null {
  const all = (role: keyof Columns): string[] => columns[role].map((place) => cells[place] ?? "");
  const first = (role: keyof Columns): string => all(role)[0] ?? "";
  const symbol = all("symbol")
    .find((cell) => /[^0\s-]/.test(cell))
    ?.replace(/ |[.,]0{1,2}$/g, "");
  const [debit, credit] = [first("debit"), first("credit")].map((cell) => (/[1-9]/.test(cell) ? cell : ""));
  const written = columns.amount.length > 0 ? first("amount") : debit || credit || "";
  if (UNBOOKED.test(plainHeading(first("status")))) return null;
  if (!/\d/.test(first("day")) && (first("day") === "" || !symbol)) {
    if (symbol && written && all("day").every((cell) => cell === "")) throw new Malformed("It has no day.");
    return null;
  }
  if (written === "" && cells.filter(Boolean).length < 3) return null;

  const { isNegative, amount } = sumIn(written || (columns.amount.length > 0 ? "" : "0"));
  const isOutgoing =
    isNegative ||
    (columns.amount.length === 0 && debit !== "") ||
    OUTGOING.test(plainHeading(first("direction")));
  const accounts = all("account").map((cell) => readWrittenAccount(cell, first("bank")));
  return {
    type: isOutgoing ? "debit" : "credit",
    amount,
    bookedOn: dayIn(first("day")),
    variableSymbol: symbol
      ? bareSymbol(readVariableSymbol(symbol.replace(/^0{1,9}(?=\d{10})/, "")))
      : symbolIn(all("texts").join(" ")),
    currency:
      /[A-Z]{3}/.exec(`${first("currency").toUpperCase().replace("KČ", "CZK")} ${written}`)?.[0] ?? null,
    own: NO_ACCOUNT,
    other: accounts.find(({ number }) => namesAccount(number)) ?? NO_ACCOUNT,
  };
}

export function readCsvStatement(content: string): BankEntry[] {
  const lines = content.split(/\r{0,2}\n|\r/, MAX_LINES + 1);
  if (lines.length > MAX_LINES) throw new Malformed(`It has over ${MAX_LINES} lines.`);
  const { line, delimiter, cells: headings, columns } = findHeadings(lines);
  const movements: Movement[] = [];
  const needed = Math.max(
    ...[columns.day[0], columns.amount[0], columns.symbol[0]].map((place) => place ?? 0),
  );

  function take(record: string[], { lines: number }: { lines: number }): null {
    const cells = record.map(tidyCell);
    try {
      if (cells.length <= needed && cells.some((cell) => cell.split(delimiter).length > 2))
        throw new Malformed("Its columns are quoted as one. Import the file as the bank gave it.");
      const movement = movementIn(cells, columns);
      // A stray delimiter would move other values under the headings, and a file that is cut short would lose some.
      if (movement && (cells.slice(headings.length).some(Boolean) || cells.length <= needed))
        throw new Malformed(`It has ${cells.length} columns, and the headings have ${headings.length}.`);
      if (movement && movement.amount !== "0.00") movements.push(movement);
    } catch (error) {
      throw error instanceof Malformed ? new Malformed(`Line ${line + 1 + number}: ${error.message}`) : error;
    }
    return null;
  }

  try {
    parse(lines.slice(line + 1).join("\n"), {
      ...LENIENT,
      delimiter,
      skip_empty_lines: true,
      on_record: take,
    });
  } catch (error) {
    throw error instanceof CsvError ? new Malformed("A quotation mark in it is never closed.") : error;
  }
  if (columns.symbol.length === 0 && movements.every(({ variableSymbol }) => variableSymbol === NO_SYMBOL))
    refuse(headings, ["the variable symbol"]);
  return toEntries(movements);
}
