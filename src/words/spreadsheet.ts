/** CSV as a Czech spreadsheet opens it with a double click. */
import { domainToUnicode } from "node:url";
import { stringify } from "csv-stringify/sync";
import { pragueTime } from "./formats.js";

const AMOUNTS = /^(?:amount|total|cost|due)(?:$|[A-Z](?!t$))/;
const NAMES = /^(?:domain|object)$/;

/** A spreadsheet would make a number or a date of these, and lose a leading zero or the digits after the fifteenth. */
const isMistakable = (field: string, text: string): boolean =>
  /^(?:0\d+|\d{12,})$/.test(text) ||
  (/^(?:customer|note|reference)$/.test(field) && /^\d[\d\s.,:/Ee%-]{0,40}$/.test(text));

function cellOf(field: string, value: unknown): string {
  if (Array.isArray(value)) return value.map((item) => cellOf("", item)).join(", ");
  if (typeof value === "object" && value !== null)
    return Object.values(value)
      .filter(Boolean)
      .map((item) => cellOf("", item))
      .join(" ");
  const text = `${value ?? ""}`;
  if (AMOUNTS.test(field) && /^\d+\.\d+$/.test(text)) return text.replace(".", ",");
  if (field.endsWith("At") && text !== "") return pragueTime(text);
  if (NAMES.test(field) && text.includes("xn--")) return domainToUnicode(text) || text;
  if (field === "") return text;
  return isMistakable(field, text) ? `="${text}"` : text;
}

/** A cell that would be taken for a formula is prefixed with `'`. */
export function toExcelCsv(
  rows: readonly object[],
  fields: readonly string[],
  header = true,
  titles = fields,
): string {
  const records = rows.map((row) =>
    fields.map((field) => {
      const value: unknown = Reflect.get(row, field);
      const cell = cellOf(field, value);
      return /^[=+@\t\r\uff1d\uff0b\uff0d\uff20-]/.test(cell) && cell !== `="${value}"` ? `'${cell}` : cell;
    }),
  );
  return stringify(header ? [titles, ...records] : records, {
    bom: header,
    delimiter: ";",
    record_delimiter: "windows",
    quoted_match: /[\r\n]/,
  });
}
