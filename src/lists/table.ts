/** The table in a sheet as a spreadsheet or a person has saved it: its headings, if it has any, and its rows. */

import { tidy } from "../text/charset.js";
import { registeredNameIn } from "./registered-name.js";
import type { Sheet, WrittenRow } from "./sheet.js";
import { isCellError } from "./sheet.js";

/** Its `cells` are without comments and stray quotes, for names and dates. Its `texts` have every character. */
export interface Row extends WrittenRow {
  readonly texts: readonly string[];
}

export interface Table {
  /** As they are written, and in lower case without accents. */
  readonly titles: readonly string[];
  readonly headings: readonly string[];
  readonly body: readonly Row[];
  /** What a date that is saved as a number counts from. */
  readonly dayZero: string;
}

const MAX_CELL_LENGTH = 4000;

export const NAME_HEADING = /^(?:(?:nazev|jmeno) )?(?:dom[ae]i?n|name$|nazev$|jmeno$|fqdn|url|web)/;
export const LOOKS_LIKE_DATE =
  /^\d{1,4} ?[./-] ?\w+ ?[./-] ?\d{1,4}|^(?:\d\d?\.? \p{L}+\.?|\p{L}+\.? \d\d?,?) \d{4}/u;

export const plain = (heading: string): string =>
  heading
    .normalize("NFD")
    .replace(/\p{M}/gu, "")
    .toLowerCase()
    .replace(/[_\s]+/g, " ");

/** Takes off what keeps a spreadsheet from reading text as a number or a formula. */
const asTyped = (cell: string): string => cell.trim().replace(/^="([^"]*)"$|^'(?=[=+@-])/, "$1");

/** A joiner is invisible, but in an emoji or a Persian word it is a part of the text. */
const tidyCell = (cell: string): string =>
  cell
    .split(/((?<=[\u0600-\uffff])[\u200c\u200d](?=[\u0600-\uffff]))/)
    .map((piece, at) => (at % 2 === 0 ? tidy(piece) : piece))
    .join("");

function rowOf({ line, cells: written, values }: WrittenRow): Row {
  const texts = written.map((cell) => tidyCell(cell.slice(0, MAX_CELL_LENGTH)));
  const cells = texts.map(
    (cell, at) =>
      values?.[at] ??
      (isCellError(cell)
        ? cell
        : cell
            .replace(/^#.*/s, "")
            .replace(/^([^\s#]+(?: +\d[^\s#]*)?)\s+#.*/s, (whole, before: string) =>
              /[./-]/.test(before) ? before : whole,
            )
            .replace(/^\s*="?|^\s*'|"\s*$/g, "")
            .trim()),
  );
  // In a plain list, only a space sets the date off.
  const parts = cells.length === 1 && /^(\S[^\s.]*\.\S+) +(\d.*)$/.exec(cells[0] ?? "")?.slice(1);
  return parts ? { line, cells: parts, texts: parts } : { line, cells, texts: texts.map(asTyped) };
}

export const hasName = ({ cells }: WrittenRow): boolean => cells.some(registeredNameIn);

function isContent(row: Row): boolean {
  const first = row.cells.find(Boolean);
  return first !== undefined && (!/^(?:sep=|celkem\b|total\b)(?!\S*\.)/i.test(first) || hasName(row));
}

/** Splits off the title and the headings. Above the first name, a line without either is a bad row. */
function findTable(rows: readonly Row[]): Pick<Table, "titles" | "body"> {
  const isHeadings = (row: Row): boolean =>
    !hasName(row) && row.cells.some((cell) => NAME_HEADING.test(plain(cell)) && !/\.\w/.test(cell));
  const width = (row: Row | undefined): number => row?.cells.filter(Boolean).length ?? 0;
  const top = rows.slice(0, 20);
  const firstName = top.findIndex(
    (row, index) =>
      hasName(row) &&
      !(
        top[index + 1] &&
        top.slice(index + 1, index + 4).some((below) => isHeadings(below) && width(below) > width(row))
      ),
  );
  const above = top.slice(0, firstName < 0 ? undefined : firstName);
  const at = above.findLastIndex(isHeadings);
  if (at >= 0) return { titles: above[at]?.cells ?? [], body: rows.slice(at + 1) };
  const isTitle = ({ cells }: Row): boolean =>
    !cells.some((cell) => LOOKS_LIKE_DATE.test(cell) || /^\S[^\s.]*\.\S+$/.test(cell)) &&
    (cells.filter(Boolean).length > 1 || /\s/.test(cells.join("")));
  const titles = above.filter(isTitle);
  return {
    titles: width(titles.at(-1)) > 1 ? (titles.at(-1)?.cells ?? []) : [],
    body: rows.filter((row) => !titles.includes(row)),
  };
}

export function readTable({ rows, dayZero }: Sheet): Table {
  const { titles, body } = findTable(rows.map(rowOf).filter(isContent));
  return { titles, headings: titles.map(plain), body, dayZero };
}

export const repeatsHeadings = ({ cells }: Row, { headings }: Table): boolean =>
  headings.length > 0 && cells.every((cell, at) => plain(cell) === (headings[at] ?? ""));
