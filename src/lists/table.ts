/** The table in a file as a spreadsheet or a person has saved it: its headings, if it has any, and its rows. */

import { CsvError, parse } from "csv-parse/sync";
import { UserError } from "../runtime/errors.js";
import { decodeText, tidy, withoutByteOrderMark } from "../text/charset.js";
import { refusal } from "../words/refusals.js";
import { registeredNameIn } from "./registered-name.js";
import { DAY_ZERO, MAX_COLUMNS, readSheet } from "./workbook.js";

interface Written {
  readonly line: number;
  readonly cells: readonly string[];
}

/** Its `cells` are without comments and stray quotes, for names and dates. Its `texts` have every character. */
export interface Row extends Written {
  readonly texts: readonly string[];
}

export interface Table {
  /** As they are written, and in lower case without accents. */
  readonly titles: readonly string[];
  readonly headings: readonly string[];
  readonly body: readonly Row[];
  /** What a date that is saved as a number counts from. */
  readonly dayZero: string;
}

const MAX_CELL_LENGTH = 4000;
export const MAX_FAULTS = 10_000;
/** Ten times what the largest registrar's customer has. A longer file is something else. */
const MAX_LINES = 500_000;
export const NAME_HEADING = /^(?:(?:nazev|jmeno) )?(?:dom[ae]i?n|name$|nazev$|jmeno$|fqdn|url|web)/;
export const LOOKS_LIKE_DATE =
  /^\d{1,4} ?[./-] ?\w+ ?[./-] ?\d{1,4}|^(?:\d\d?\.? \p{L}+\.?|\p{L}+\.? \d\d?,?) \d{4}/u;

export const plain = (heading: string): string =>
  heading
    .normalize("NFD")
    .replace(/\p{M}/gu, "")
    .toLowerCase()
    .replace(/[_\s]+/g, " ");

/** Stops as soon as it is plain that the text is something else. */
function readRecords(text: string, delimiter: string): Written[] {
  const lenient = { relax_column_count: true, relax_quotes: true, skip_empty_lines: true };
  const rows: Written[] = [];
  let nameless = 0;
  function take(record: string[], { lines }: { lines: number }): null {
    const cells = record.slice(0, MAX_COLUMNS);
    if (cells.some(Boolean) && !cells.some((cell) => /[.。]\p{L}/u.test(cell)) && ++nameless > MAX_FAULTS)
      throw new UserError(refusal("tooManyFaults", MAX_FAULTS));
    rows.push({ line: lines, cells });
    return null;
  }
  // The parser makes an Error for each row of another width, only to drop it.
  const { stackTraceLimit } = Error;
  Error.stackTraceLimit = 0;
  try {
    parse(text, { ...lenient, delimiter, record_delimiter: "\n", on_record: take });
    return rows;
  } catch (error) {
    if (!(error instanceof CsvError)) throw error;
    throw new UserError(refusal("openQuote"));
  } finally {
    Error.stackTraceLimit = stackTraceLimit;
  }
}

function readText(text: string): Written[] {
  const sample = text.slice(0, 20_000).replace(/"[^"]*"/g, "");
  const linesWith = (mark: string): number => sample.split("\n").filter((line) => line.includes(mark)).length;
  const [delimiter = ";"] = ["\t", ";", "|", ","].sort((a, b) => linesWith(b) - linesWith(a));
  return readRecords(text, delimiter);
}

/** Takes off what keeps a spreadsheet from reading text as a number or a formula. */
const asTyped = (cell: string): string => cell.trim().replace(/^="([^"]*)"$|^'(?=[=+@-])/, "$1");

/** A joiner is invisible, but in an emoji or a Persian word it is a part of the text. */
const tidyCell = (cell: string): string =>
  cell
    .split(/((?<=[\u0600-\uffff])[\u200c\u200d](?=[\u0600-\uffff]))/)
    .map((piece, at) => (at % 2 === 0 ? tidy(piece) : piece))
    .join("");

function rowOf({ line, cells: written }: Written): Row {
  const texts = written.map((cell) => tidyCell(cell.slice(0, MAX_CELL_LENGTH)));
  const cells = texts.map((cell) =>
    cell
      .replace(/^#.*/s, "")
      .replace(/^([^\s#]+(?: +\d[^\s#]*)?)\s+#.*/s, (whole, before: string) =>
        /[./-]/.test(before) ? before : whole,
      )
      .replace(/^\s*="?|^\s*'|"\s*$/g, "")
      .trim(),
  );
  // In a plain list, only a space sets the date off.
  const parts = cells.length === 1 && /^(\S[^\s.]*\.\S+) +(\d.*)$/.exec(cells[0] ?? "")?.slice(1);
  return parts ? { line, cells: parts, texts: parts } : { line, cells, texts: texts.map(asTyped) };
}

const hasName = ({ cells }: Written): boolean => cells.some(registeredNameIn);

function isContent(row: Row): boolean {
  const first = row.cells.find(Boolean);
  return first !== undefined && (!/^(?:sep=|celkem\b|total\b)(?!\S*\.)/i.test(first) || hasName(row));
}

/** Splits off the title and the headings. Above the first name, a line without either is a bad row. */
function findTable(rows: readonly Row[]): Pick<Table, "titles" | "body"> {
  const isHeadings = (row: Row): boolean =>
    !hasName(row) && row.cells.some((cell) => NAME_HEADING.test(plain(cell)) && !/\.\w/.test(cell));
  const width = (row: Row | undefined): number => row?.cells.filter(Boolean).length ?? 0;
  const top = rows.slice(0, 20);
  const firstName = top.findIndex(
    (row, index) =>
      hasName(row) &&
      !(
        top[index + 1] &&
        top.slice(index + 1, index + 4).some((below) => isHeadings(below) && width(below) > width(row))
      ),
  );
  const above = top.slice(0, firstName < 0 ? undefined : firstName);
  const at = above.findLastIndex(isHeadings);
  if (at >= 0) return { titles: above[at]?.cells ?? [], body: rows.slice(at + 1) };
  const isTitle = ({ cells }: Row): boolean =>
    !cells.some((cell) => LOOKS_LIKE_DATE.test(cell) || /^\S[^\s.]*\.\S+$/.test(cell)) &&
    (cells.filter(Boolean).length > 1 || /\s/.test(cells.join("")));
  const titles = above.filter(isTitle);
  return {
    titles: width(titles.at(-1)) > 1 ? (titles.at(-1)?.cells ?? []) : [],
    body: rows.filter((row) => !titles.includes(row)),
  };
}

/** One byte in ten of a packed or random file is a control character. */
function isBinary(bytes: Buffer): boolean {
  const start = bytes.subarray(0, 8192);
  const controls = start.filter((byte) => byte > 0 && byte < 0x20 && (byte < 9 || byte > 13)).length;
  return controls > 20 + start.length / 50;
}

function readWritten(bytes: Buffer): { rows: readonly Written[]; dayZero: string } {
  const start = bytes.toString("hex", 0, 4);
  if (start === "504b0304")
    return (
      readSheet(bytes, ({ rows }) => rows.slice(0, 1000).some(hasName)) ?? { rows: [], dayZero: DAY_ZERO }
    );
  if (start === "d0cf11e0" || start === "25504446") throw new UserError(refusal("notAList"));
  const content = withoutByteOrderMark(bytes);
  if (isBinary(content)) throw new UserError(refusal("notText"));
  const text = decodeText(content, "windows-1250").text.replace(/\r\n?/g, "\n");
  if (text.split("\n", MAX_LINES + 1).length > MAX_LINES)
    throw new UserError(refusal("listTooLong", MAX_LINES));
  return { rows: readText(text), dayZero: DAY_ZERO };
}

export function readTable(bytes: Buffer): Table {
  const { rows, dayZero } = readWritten(bytes);
  if (rows.length > MAX_LINES) throw new UserError(refusal("listTooLong", MAX_LINES));
  const { titles, body } = findTable(rows.map(rowOf).filter(isContent));
  return { titles, headings: titles.map(plain), body, dayZero };
}
