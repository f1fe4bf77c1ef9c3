/** Which column of a table holds what. */
import { UserError } from "../runtime/errors.js";
import { refusal } from "../words/refusals.js";
import { registeredNameIn } from "./registered-name.js";
import { LOOKS_LIKE_DATE, NAME_HEADING, type Row, type Table } from "./table.js";

export type Role = "name" | "expiry" | "customer" | "note";

/** A date as a spreadsheet stores it, from 1982 to 2118. */
export const DAY_NUMBER = /^[3-7]\d{4}(?:[.,]\d+)?$/;

const EXPIRY_HEADINGS = [
  /expir|exspir/,
  /platn|vyprs|konec|konci|valid|until|renew|prodlou|zaplaceno do|paid|^due|^end|^do$/,
];
/** These speak of the past, or of something other than a day. */
const NOT_THE_EXPIRY =
  /\bod$|from|since|last|posledn|renewed|prodlouzen[oa]\b|paid (?:on|at|date)|^paid$|auto|source|price|cena|amount|castka/;
const CUSTOMER_HEADINGS = [
  /^(?:(?:jmeno|nazev) )?(?:zakazni|customer|klient|client|odberatel|platce|payer)/,
  /^(?:(?:jmeno|nazev) )?(?:firm[ay]\b|spolecnost|company)/,
];
const NOTE_HEADING = /^(?:pozn\b|poznam|notes?$|comment|koment|remark)/;

function columnsWhere(rows: readonly Row[], holds: (cell: string) => unknown): number[] {
  const counts = new Map<number, number>();
  for (const { cells } of rows.slice(0, 1000))
    for (const [index, cell] of cells.entries())
      if (holds(cell)) counts.set(index, (counts.get(index) ?? 0) + 1);
  return [...counts].sort((a, b) => b[1] - a[1] || a[0] - b[0]).map(([index]) => index);
}

/** Under headings, only a column that says so is the expiry. */
function findExpiryColumn({ headings, body }: Table, nameColumn: number): number | undefined {
  const dated = columnsWhere(
    body,
    (cell) => LOOKS_LIKE_DATE.test(cell) || (headings.length > 0 && DAY_NUMBER.test(cell)),
  );
  const isWords = columnsWhere(
    body,
    (cell) => /^\D+$/.test(cell) && /\p{L}/u.test(cell) && !registeredNameIn(cell),
  ).includes(1 - nameColumn);
  const isBare = dated.length === 0 && !isWords && body.every(({ cells }) => cells.length <= 2);
  // A column too narrow for its dates is saved as signs.
  const unreadable = (at: number): boolean => body.some(({ texts }) => texts[at]?.startsWith("###"));
  const named = EXPIRY_HEADINGS.map((pattern) => {
    const columns = [...headings.keys()].filter(
      (at) =>
        at !== nameColumn && pattern.test(headings[at] ?? "") && !NOT_THE_EXPIRY.test(headings[at] ?? ""),
    );
    return dated.length > 0 ? columns.filter((at) => dated.includes(at) || unreadable(at)) : columns;
  });
  const [column, rival] =
    headings.length > 0
      ? (named.find((columns) => columns.length > 0) ?? [])
      : isBare
        ? [1 - nameColumn]
        : dated;
  if (rival !== undefined) throw new UserError(refusal("severalDates"));
  return column;
}

export type Columns = Readonly<Record<Role, number>>;

/** A column that is not there is -1. */
export function findColumns(table: Table): Columns {
  const { headings, body } = table;
  const withNames = columnsWhere(body, registeredNameIn);
  const name = withNames.find((at) => NAME_HEADING.test(headings[at] ?? "")) ?? withNames[0] ?? 0;
  const headed = (pattern: RegExp): number =>
    headings.findIndex((heading, at) => at !== name && pattern.test(heading));
  return {
    name,
    expiry: findExpiryColumn(table, name) ?? -1,
    customer: CUSTOMER_HEADINGS.map(headed).find((at) => at >= 0) ?? -1,
    note: headed(NOTE_HEADING),
  };
}

/** Without headings: the columns that hold some text that is neither a name nor a date, each with the first. */
export function textColumns({ headings, body }: Table, { name, expiry }: Columns): Map<number, string> {
  const found = new Map<number, string>();
  for (const { cells, texts } of headings.length > 0 ? [] : body.slice(0, 1000))
    for (const [at, cell] of cells.entries())
      if (cell !== "" && at !== name && at !== expiry && !found.has(at) && !registeredNameIn(cell))
        found.set(at, texts[at] ?? cell);
  return found;
}
