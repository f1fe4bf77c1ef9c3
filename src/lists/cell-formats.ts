/** A workbook's number as its cell shows it. */
import { format, isDateFormat } from "numfmt";

/** ECMA-376 numbers these formats without spelling them out. Dates follow the reader's country, so ISO stands in. */
export const BUILT_IN_FORMATS: Readonly<Record<string, string>> = {
  1: "0",
  2: "0.00",
  3: "#,##0",
  4: "#,##0.00",
  9: "0%",
  10: "0.00%",
  11: "0.00E+00",
  12: "# ?/?",
  13: "# ??/??",
  14: "yyyy-mm-dd",
  15: "d-mmm-yy",
  16: "d-mmm",
  17: "mmm-yy",
  18: "h:mm AM/PM",
  19: "h:mm:ss AM/PM",
  20: "h:mm",
  21: "h:mm:ss",
  22: "yyyy-mm-dd h:mm",
  37: "#,##0;(#,##0)",
  38: "#,##0;(#,##0)",
  39: "#,##0.00;(#,##0.00)",
  40: "#,##0.00;(#,##0.00)",
  45: "mm:ss",
  46: "[h]:mm:ss",
  47: "mm:ss.0",
  48: "##0.0E+0",
};

export const DAYS_FROM_1900_TO_1904 = 1462;

export interface Shown {
  readonly text: string;
  /** The plain number, or the day. */
  readonly value: string;
}

/** Without a format all fifteen digits are kept, since how many a cell shows then depends only on its width. */
export function showNumber(number: number, pattern: string | undefined, is1904: boolean): Shown {
  const plain = String(Number(number.toPrecision(15)));
  if (pattern === undefined || /^(?:general|@)$/i.test(pattern)) return { text: plain, value: plain };
  const isDate = isDateFormat(pattern);
  const serial = isDate && is1904 ? number + DAYS_FROM_1900_TO_1904 : number;
  const show = (as: string): string =>
    format(as, serial, { throws: false, invalid: plain, overflow: plain, nbsp: false }).trim();
  return { text: show(pattern), value: isDate && number >= 1 ? show("yyyy-mm-dd") : plain };
}
