/** Which sheets of a workbook are tables of domains. */
import { registeredNameIn } from "./registered-name.js";
import type { Sheet } from "./sheet.js";
import { hasName, LOOKS_LIKE_DATE, type Row, readTable, type Table } from "./table.js";

export type SheetFate = "read" | "hidden" | "noTable";

export interface JudgedSheet {
  readonly name: string | null;
  readonly table: Table;
  /** How many of its rows have a domain. */
  readonly names: number;
  readonly fate: SheetFate;
}

const MOST_ADDRESSES_ON_A_COVER = 2;

/** A cover has a web address or two among its words, and no list. */
function isCover({ rows }: Sheet, { headings, body }: Table, named: readonly Row[]): boolean {
  if (named.length > MOST_ADDRESSES_ON_A_COVER) return false;
  const cells = named.flatMap((row) => row.cells);
  if (
    headings.some((heading) => /^(?:\w+ )?dom[ae]i?n/.test(heading)) ||
    cells.some((cell) => LOOKS_LIKE_DATE.test(cell))
  )
    return false;
  const areAddresses = cells.filter(registeredNameIn).every((cell) => /^(?:www\.|https?:)/i.test(cell));
  return areAddresses || 2 * named.length <= (headings.length > 0 ? body : rows).length;
}

export function judgeSheets(sheets: readonly Sheet[]): JudgedSheet[] {
  const judged = sheets.map((sheet): JudgedSheet => {
    const table = readTable(sheet);
    const named = table.body.filter(hasName);
    const isList = sheet.name === null || (named.length > 0 && !isCover(sheet, table, named));
    return {
      name: sheet.name,
      table,
      names: named.length,
      fate: sheet.isHidden ? "hidden" : isList ? "read" : "noTable",
    };
  });
  if (judged.some(({ fate }) => fate === "read")) return judged;
  // With no better sheet, whatever has a name is the list.
  return judged.map((sheet) =>
    sheet.fate === "noTable" && sheet.names > 0 ? { ...sheet, fate: "read" } : sheet,
  );
}
