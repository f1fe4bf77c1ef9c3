import type { PageRequest, RowPage } from "../../state/rows.js";
import { print, printJson, printWarning, write } from "./output.js";
import { type Column, printTable } from "./table.js";

export interface FormatOptions {
  readonly json?: boolean;
  readonly csv?: boolean;
  readonly excel?: boolean;
  readonly limit?: number;
}

export interface ListLayout<Row> {
  readonly columns: readonly Column<Row>[];
  /** The columns of the CSV form. */
  readonly fields?: readonly (keyof Row & string)[];
  readonly whenEmpty: string;
}

const PAGE_SIZE = 2000;

/** JSON and CSV stream page by page. A table needs all its rows to know its widths. */
export async function printPages<Row extends object>(
  fetchPage: (page: PageRequest) => Promise<RowPage<Row>>,
  { columns, fields = [], whenEmpty }: ListLayout<Row>,
  { json, csv, excel, limit = Infinity }: FormatOptions,
): Promise<void> {
  let rows: Row[] = [];
  let after: string | undefined;
  for (let left = limit; left > 0; ) {
    const { items, next } = await fetchPage({ limit: Math.min(left, PAGE_SIZE), after });
    if (json) await printJson(items);
    else if (excel)
      await write(
        (await import("../../words/spreadsheet.js")).toExcelCsv(items, fields, after === undefined),
      );
    else if (csv) await write((await import("../../text/csv.js")).toCsv(items, fields, after === undefined));
    else rows = rows.concat(items);
    left = next === null ? 0 : left - items.length;
    after = next ?? undefined;
  }
  if (rows.length > 0) await printTable(columns, rows);
  else if (!json && !csv && !excel) printWarning(whenEmpty);
}

export function printRows<Row extends object>(
  rows: readonly Row[],
  listing: ListLayout<Row>,
  options: FormatOptions,
): Promise<void> {
  return printPages(async () => ({ items: rows, next: null }), listing, options);
}

/** One result: as JSON for a program, or else in a sentence. */
export function printResult({ json }: FormatOptions, result: object, sentence: string): Promise<void> {
  return json ? printJson([result]) : print(sentence);
}
