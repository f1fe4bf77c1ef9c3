/** What kind of file a list is, by its content, and the sheets in it. A text file is one sheet. */

import { CsvError, parse } from "csv-parse/sync";
import { UserError } from "../runtime/errors.js";
import { decodeText, withoutByteOrderMark } from "../text/charset.js";
import { errorText } from "../words/refusals.js";
import { DAY_ZERO, MAX_CELLS, MAX_COLUMNS, MAX_LINES, type Sheet, type WrittenRow } from "./sheet.js";
import { readWorkbook } from "./workbook.js";

export const MAX_FAULTS = 10_000;

/** Stops as soon as it is plain that the text is something else. */
function readRecords(text: string, delimiter: string): WrittenRow[] {
  const lenient = { relax_column_count: true, relax_quotes: true, skip_empty_lines: true };
  const rows: WrittenRow[] = [];
  let [nameless, count] = [0, 0];
  function take(record: string[], { lines }: { lines: number }): null {
    const cells = record.slice(0, MAX_COLUMNS);
    if (cells.some(Boolean) && !cells.some((cell) => /[.。]\p{L}/u.test(cell)) && ++nameless > MAX_FAULTS)
      throw new UserError(errorText("tooManyFaults", MAX_FAULTS));
    // Spreadsheets pad each row to the widest.
    while (cells.length > 2 && cells.at(-1) === "") cells.pop();
    count += cells.length;
    if (count > MAX_CELLS) throw new UserError(errorText("tooManyCells", MAX_CELLS));
    if (cells.some(Boolean)) rows.push({ line: lines, cells });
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
    throw new UserError(errorText("openQuote"));
  } finally {
    Error.stackTraceLimit = stackTraceLimit;
  }
}

function readText(text: string): WrittenRow[] {
  const sample = text.slice(0, 20_000).replace(/"[^"]*"/g, "");
  const linesWith = (mark: string): number => sample.split("\n").filter((line) => line.includes(mark)).length;
  const [delimiter = ";"] = ["\t", ";", "|", ","].sort((a, b) => linesWith(b) - linesWith(a));
  return readRecords(text, delimiter);
}

/** One byte in ten of a packed or random file is a control character. */
function isBinary(bytes: Buffer): boolean {
  const start = bytes.subarray(0, 8192);
  const controls = start.filter((byte) => byte > 0 && byte < 0x20 && (byte < 9 || byte > 13)).length;
  return controls > 20 + start.length / 50;
}

const ENCRYPTED = Buffer.from("EncryptedPackage", "utf16le");

export function readSheets(bytes: Buffer): Sheet[] {
  const start = bytes.toString("hex", 0, 4);
  if (start === "504b0304") return readWorkbook(bytes);
  if (start === "d0cf11e0" && bytes.includes(ENCRYPTED)) throw new UserError(errorText("hasPassword"));
  if (start === "d0cf11e0" || start === "25504446") throw new UserError(errorText("notAList"));
  const content = withoutByteOrderMark(bytes);
  if (isBinary(content)) throw new UserError(errorText("notText"));
  const text = decodeText(content, "windows-1250").text.replace(/\r\n?/g, "\n");
  if (
    /^\s*(?:<(?:[!?]|(?:html|head|meta|body|table|style|div)[\s>])|MIME-Version:)/i.test(text.slice(0, 1000))
  )
    throw new UserError(errorText("isMarkup"));
  if (text.split("\n", MAX_LINES + 1).length > MAX_LINES)
    throw new UserError(errorText("listTooLong", MAX_LINES));
  return [{ name: null, isHidden: false, rows: readText(text), dayZero: DAY_ZERO }];
}
