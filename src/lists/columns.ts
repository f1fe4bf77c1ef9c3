/** Which column of a table holds what. */
import { UserError } from "../runtime/errors.js";
import { errorText } from "../words/refusals.js";
import { registeredNameIn } from "./registered-name.js";
import { LOOKS_LIKE_DATE, NAME_HEADING, type Row, type Table } from "./table.js";

export const ROLES = ["name", "expiry", "customer", "note"] as const;
export type Role = (typeof ROLES)[number];

/** A date as a spreadsheet stores it, from 1982 to 2118. */
export const DAY_NUMBER = /^[3-7]\d{4}(?:[.,]\d+)?$/;

const EXPIRY_HEADINGS = [
  /expir|exspir/,
  /platn|vyprs|konec|konci|valid|until|renew|prodlou|zaplaceno do|paid|^due|^end|^do$/,
];
/** These speak of the past, or of something other than a day. */
const NOT_THE_EXPIRY =
  /\bod$|from|since|last|posledn|renewed|prodlouzen[oa]\b|paid (?:on|at|date)|^paid$|auto|source|zdroj|price|cena|amount|castka/;
/** In each of these lists, an earlier pattern wins. */
const NAME_HEADINGS = [/^(?:(?:nazev|jmeno) )?dom[ae]i?n[ay]?(?: name|ove jmeno)?:?$/, NAME_HEADING];
const CUSTOMER_HEADINGS = [
  /^(?:(?:jmeno|nazev) )?(?:zakaznika?|customer|klienta?|client)(?: name)?:?$/,
  /^(?:(?:jmeno|nazev) )?(?:odberatele?|platce|payer|firm[ay]|spolecnosti?|company)(?: name)?:?$/,
  /^(?:(?:jmeno|nazev) )?(?:zakazni|customer|klient|client|odberatel|platce|payer)/,
  /^(?:(?:jmeno|nazev) )?(?:firm[ay]\b|spolecnost|company)/,
];
/** These say something about the customer, and not who it is. */
const NOT_THE_CUSTOMER =
  /cislo|number|mail|telefon|phone|mobil|adres|address|konta[kc]t|contact|account|since|segment|skupina|group|\b(?:id|no|nr|c|ico?|dic|dph|vat|tel|kod|code|typ|type|od|ucet|mesto|city|web|stav|status)\b|#/;
const NOTE_HEADINGS = [/^(?:pozn\.?|poznamk[ay]|notes?):?$/, /^(?:pozn\b|poznam|comment|koment|remark)/];

function columnsWhere(rows: readonly Row[], holds: (cell: string) => unknown): number[] {
  const counts = new Map<number, number>();
  for (const { cells } of rows.slice(0, 1000))
    for (const [index, cell] of cells.entries())
      if (holds(cell)) counts.set(index, (counts.get(index) ?? 0) + 1);
  return [...counts].sort((a, b) => b[1] - a[1] || a[0] - b[0]).map(([index]) => index);
}

/** Under headings, only a column that says so is the expiry. More than one means that a person must choose. */
function findExpiryColumns({ headings, body }: Table, nameColumn: number): number[] {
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
  return headings.length > 0
    ? (named.find((columns) => columns.length > 0) ?? [])
    : isBare
      ? [1 - nameColumn]
      : dated;
}

export type Columns = Readonly<Record<Role, number>>;

/** A column that is not there is -1. */
export function findColumns(table: Table): Columns & { readonly isExpiryUnclear: boolean } {
  const { headings, body } = table;
  const headed = (patterns: readonly RegExp[], among: readonly number[]): number | undefined =>
    patterns.flatMap((pattern) => among.filter((at) => pattern.test(headings[at] ?? "")))[0];
  const withNames = columnsWhere(body, registeredNameIn);
  const name = headed(NAME_HEADINGS, withNames) ?? withNames[0] ?? 0;
  const others = [...headings.keys()].filter((at) => at !== name);
  const [expiry = -1, rival] = findExpiryColumns(table, name);
  return {
    name,
    expiry: rival === undefined ? expiry : -1,
    customer:
      headed(
        CUSTOMER_HEADINGS,
        others.filter((at) => !NOT_THE_CUSTOMER.test(headings[at] ?? "")),
      ) ?? -1,
    note: headed(NOTE_HEADINGS, others) ?? -1,
    isExpiryUnclear: rival !== undefined,
  };
}

/** The columns as a person has given them, by their numbers. */
export function chosenColumns(roles: Readonly<Record<number, string>>): Columns {
  function columnOf(role: Role): number {
    const [column = "-1", second] = Object.keys(roles).filter((at) => roles[Number(at)] === role);
    if (second !== undefined || (role === "name" && column === "-1"))
      throw new UserError(errorText("chooseColumns"));
    return Number(column);
  }
  return {
    name: columnOf("name"),
    expiry: columnOf("expiry"),
    customer: columnOf("customer"),
    note: columnOf("note"),
  };
}

/** The first text in each column that has any. */
export function examplesIn({ body }: Table): Map<number, string> {
  const found = new Map<number, string>();
  for (const { texts } of body)
    for (const [at, text] of texts.entries()) if (text !== "" && !found.has(at)) found.set(at, text);
  return found;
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
