/** Reads the debits, and their reversals, from a GPC (ABO) bank statement. */

import { calendarDay } from "../protocol/calendar.js";
import { bareSymbol } from "../protocol/events.js";
import { Malformed } from "../protocol/findings.js";
import { UserError } from "../runtime/errors.js";
import type { BankTransaction } from "../state/debits.js";
import { idFor } from "../state/ids.js";
import { decodeText, withoutByteOrderMark } from "../text/charset.js";

/** Which posting code reverses a debit: 4 at most banks, 3 at Česká spořitelna. */
export type ReversalCode = 3 | 4;

const TRANSACTION =
  /^075(\d{16})([\d ]{16})(.{13})(\d{12})(\d)([\d ]{10})([\d ]{10})([\d ]{10})([\d ]{6})(?:.{25}(\d{6}))?/u;

interface Line {
  readonly number: number;
  /** What tells this transaction from any other in the account, in whichever statement it stands. */
  readonly identity: string;
  readonly code: number;
  readonly details: Omit<BankTransaction, "id" | "type">;
}

const OTHER_FORMATS: readonly (readonly [RegExp, string])[] = [
  [/^%PDF/, "a PDF"],
  [/^PK/, "a spreadsheet or ZIP archive"],
  [/^\s*(?:<\?xml|<Document)/, "XML, such as camt.053"],
  [/^\s*OFXHEADER|<OFX>/, "OFX"],
  [/^:2[05]:|^\{1:/m, "MT940"],
  [/^UHL1/, "an ABO payment order (KPC)"],
  [/^\s*[[{]/, "JSON"],
  [/^.*[;,\t].*[;,\t]/m, "CSV"],
];

function readDate(digits = ""): string | null {
  const [day = 0, month = 0, year = 0] = digits.match(/\d\d/g)?.map(Number) ?? [];
  return calendarDay(2000 + year, month, day);
}

function readLine(text: string, number: number): Line {
  const [, account, counterAccount, document, hellers, code, symbol, constant, specific, valueDate, dueDate] =
    TRANSACTION.exec(text) ?? [];
  if (!account || !counterAccount || !hellers || !symbol)
    throw new Malformed(`Line ${number} is not a whole GPC transaction.`);
  const bookedOn = readDate(valueDate) ?? readDate(dueDate);
  if (!bookedOn) throw new Malformed(`Line ${number}: "${valueDate}" is not a date (expected ddmmyy).`);
  if (!/[1-5]/.test(code ?? "")) throw new Malformed(`Line ${number}: ${code} is not a posting code.`);
  const amount = `${bareSymbol(hellers.slice(0, -2))}.${hellers.slice(-2)}`;
  const variableSymbol = bareSymbol(symbol.replaceAll(" ", "") || "0");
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
    details: { account, counterAccount, variableSymbol, amount, bookedOn },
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

/** Code 4 reverses a debit at most banks and a credit at Česká spořitelna. The statement mostly shows which. */
function findReversalCode({ header, lines }: Statement): ReversalCode {
  const codes = new Set(lines.map(({ code }) => code));
  if (codes.has(3) !== codes.has(5)) return codes.has(3) ? 3 : 4;
  const [, oldBalance, oldSign, newBalance, newSign] =
    /^.{45}(\d{14})([+\-0])(\d{14})([+\-0])/u.exec(header) ?? [];
  const signed = (digits = "0", sign = "+"): number => (sign === "-" ? -1 : 1) * Number(digits);
  const unexplained =
    signed(newBalance, newSign) - signed(oldBalance, oldSign) - sumOf(lines, 2) + sumOf(lines, 1);
  return codes.has(4) && unexplained === -sumOf(lines, 4) && Number(oldBalance) + Number(newBalance) > 0
    ? 3
    : 4;
}

function splitStatements(text: string): Statement[] {
  const statements: Statement[] = [];
  for (const [index, line] of text.split(/\r*\n|\r/).entries()) {
    // Old programs end a file with Ctrl-Z.
    if (line.replace("\x1a", "").trim() === "") continue;
    const current = statements.at(-1);
    if (/^074\d{16}/.test(line)) statements.push({ header: line, lines: [] });
    else if (current && line.startsWith("075")) current.lines.push(readLine(line, index + 1));
    else if (current && !/^\d{3}/.test(line)) throw new Malformed(`Line ${index + 1} is not a GPC record.`);
    else if (!current) break;
  }
  if (statements.length > 0) return statements;
  if (text.trim() === "") throw new Malformed("It is empty.");
  const format = OTHER_FORMATS.find(([mark]) => mark.test(text.slice(0, 2000)))?.[1];
  throw new Malformed(
    `It is not a GPC statement${format ? ` but ${format}` : ": it does not begin with a 074 record"}. Export the statement as GPC (ABO).`,
  );
}

/** Credits, and debits without a variable symbol, pay no bill and are not kept. */
export function readGpc(name: string, bytes: Buffer, reversalCode?: ReversalCode): BankTransaction[] {
  try {
    const statements = splitStatements(decodeText(withoutByteOrderMark(bytes), "windows-1250").text);
    return statements.flatMap((statement) => {
      const reversal = reversalCode ?? findReversalCode(statement);
      const repeats = new Map<string, number>();
      return statement.lines.flatMap(({ identity, code, details }) => {
        if ((code !== 1 && code !== reversal) || details.variableSymbol === "0") return [];
        const type = code === 1 ? "debit" : "reversal";
        // Two like lines in one statement are two transactions.
        const key = `${type}|${identity}`;
        repeats.set(key, (repeats.get(key) ?? 0) + 1);
        return { id: idFor("txn", `${key}|${repeats.get(key)}`), type, ...details } satisfies BankTransaction;
      });
    });
  } catch (error) {
    if (!(error instanceof Malformed)) throw error;
    throw new UserError(`${name}: ${error.message} Nothing was imported.`);
  }
}
