import { toCsv } from "../../text/csv.js";
import { toExcelCsv } from "../../words/spreadsheet.js";
import type { Download, Form } from "../route.js";

/** With `excel` in the query, in the form for a Czech spreadsheet. */
export function csvFile(
  name: string,
  rows: readonly object[],
  fields: readonly string[],
  query: unknown,
): Download {
  const write = (query as Form).excel === undefined ? toCsv : toExcelCsv;
  return { name, type: "text/csv; charset=utf-8", content: write(rows, fields) };
}
