import { stringify } from "csv-stringify/sync";

const CAST = {
  boolean: (value: boolean): string => `${value}`,
};

/** A cell that a spreadsheet would take for a formula is prefixed with `'`. */
export function toCsv(rows: readonly object[], fields: readonly string[], header = true): string {
  return stringify([...rows], { columns: [...fields], header, escape_formulas: true, cast: CAST });
}
