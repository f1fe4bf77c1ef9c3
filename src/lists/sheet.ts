/** Rows of cells, as a workbook's sheet or a text file has them. */
export interface WrittenRow {
  readonly line: number;
  /** As a person sees them. */
  readonly cells: readonly string[];
  /** A workbook's numbers without their format, and its dates as days. */
  readonly values?: readonly (string | undefined)[] | undefined;
}

export interface Sheet {
  /** Null for a text file. */
  readonly name: string | null;
  readonly isHidden: boolean;
  /** Without the empty ones. */
  readonly rows: readonly WrittenRow[];
  /** The day that a date's number counts from. */
  readonly dayZero: string;
}

/** Excel counts a 29 February 1900 that never was. */
export const DAY_ZERO = "1899-12-30";

export const MAX_COLUMNS = 200;
/** Ten times what a large team has, and some for titles and totals. */
export const MAX_LINES = 101_000;
export const MAX_CELLS = 3_000_000;

/** Stands for a formula whose result the program that wrote the workbook did not store. */
export const NO_VALUE = "#FORMULA!";

/** What a spreadsheet shows in place of a value, in any language. */
export const isCellError = (text: string): boolean =>
  /^#(?:N\/A|NV|NENÍ_K_DISPOZICI|NEDOSTUPNÝ|[\p{Lu}\d/_]{1,30}[!?])$/u.test(text);
