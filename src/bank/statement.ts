/** Reads a bank statement in any of its formats, which are told by their content. */

import { Malformed } from "../protocol/findings.js";
import { UserError } from "../runtime/errors.js";
import type { BankEntry } from "../state/money/statements.js";
import { decodeText, withoutByteOrderMark } from "../text/charset.js";
import { errorText } from "../words/refusals.js";
import { readCamt } from "./camt.js";
import { readCsvStatement } from "./csv.js";
import { isGpc, type ReversalCode, readGpc } from "./gpc.js";

const OTHER_FORMATS: readonly (readonly [RegExp, string])[] = [
  [/^%PDF/, "a PDF"],
  [/^PK\W|^ÐÏ/, "a workbook or a ZIP archive"],
  [/^\s*OFXHEADER|<OFX>/, "OFX"],
  [/^:2[05]:|^\{1:/m, "MT940"],
  [/^UHL1/, "an ABO payment order (KPC)"],
  [/^\s*(?:\{|\[\s*[{\]])/, "JSON"],
  [/^\s*<(?:!doctype html|html|table)/i, "a web page"],
];

function readByContent(bytes: Buffer, reversalCode?: ReversalCode): BankEntry[][] {
  const content = withoutByteOrderMark(bytes);
  const start = content.toString("latin1", 0, 2000);
  if (start.trim() === "" && content.length <= 2000) throw new Malformed("It is empty.");
  const format = OTHER_FORMATS.find(([mark]) => mark.test(start))?.[1];
  if (format) throw new Malformed(`It is ${format}. Export the statement as CSV, GPC (ABO) or camt.053.`);
  const { text } = decodeText(content, "windows-1250");
  if (isGpc(start)) return readGpc(text, reversalCode);
  return /^\s*</.test(start) ? readCamt(text) : [readCsvStatement(text)];
}

/** The entries of each statement in the file. */
export function readStatement(name: string, bytes: Buffer, reversalCode?: ReversalCode): BankEntry[][] {
  try {
    return readByContent(bytes, reversalCode);
  } catch (error) {
    if (!(error instanceof Malformed)) throw error;
    throw new UserError(errorText("notAStatement", name, error.message));
  }
}
