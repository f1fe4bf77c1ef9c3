import { toCsv } from "../../text/csv.js";
import { czechHeading, inCzechWords } from "../../words/czech-file.js";
import { toExcelCsv } from "../../words/spreadsheet.js";
import type { Download, Form, PageContext } from "../route.js";

/** With `excel` in the query, in the form for a Czech spreadsheet, and on Czech pages in Czech. */
export function csvFile(
  name: string,
  rows: readonly object[],
  fields: readonly string[],
  { query, words }: Pick<PageContext, "query" | "words">,
): Download {
  const type = "text/csv; charset=utf-8";
  if ((query as Form).excel === undefined) return { name, type, content: toCsv(rows, fields) };
  const content =
    words.language === "cs"
      ? toExcelCsv(inCzechWords(rows, words), fields, true, fields.map(czechHeading))
      : toExcelCsv(rows, fields);
  return { name, type, content };
}
