/** A person's list of domains: one name a line, or a table as a spreadsheet saves it. */
import { stringify } from "csv-stringify/sync";
import { addYears, pragueDay } from "../protocol/calendar.js";
import { Malformed, quote } from "../protocol/findings.js";
import { type Translated, UserError } from "../runtime/errors.js";
import { LONGEST_TERM_YEARS } from "../state/domains/life-cycle.js";
import type { ListedDomain } from "../state/domains/types.js";
import { refusal } from "../words/refusals.js";
import { registeredNameIn } from "./registered-name.js";
import {
  LOOKS_LIKE_DATE,
  MAX_FAULTS,
  NAME_HEADING,
  plain,
  type Row,
  readTable,
  type Table,
} from "./table.js";
import { type DayOrder, orderOf, readTypedDay } from "./typed-day.js";

type Role = "name" | "expiry" | "customer" | "note";

export interface DomainList {
  readonly domains: readonly ListedDomain[];
  /** Each names a line that was left out, and why. */
  readonly faults: readonly Translated[];
  /** By their headings. Empty for a list without any. */
  readonly used: readonly { readonly role: Role; readonly title: string }[];
  readonly unused: readonly string[];
  readonly shortened: readonly { readonly from: string; readonly to: string }[];
}

const EXPIRY_HEADINGS = [
  /expir|exspir/,
  /platn|vyprs|konec|konci|valid|until|renew|prodlou|zaplaceno do|paid|^due|^end|^do$/,
];
/** These speak of the past, or of something other than a day. */
const NOT_THE_EXPIRY =
  /\bod$|from|since|last|posledn|renewed|prodlouzen[oa]\b|paid (?:on|at|date)|^paid$|auto|price|cena|amount|castka/;
const CUSTOMER_HEADING = /^(?:zakazni|customer|klient|client|odberatel|platce|payer)/;
const NOTE_HEADING = /^(?:poznam|notes?$|comment|koment|remark)/;
const MAX_LENGTHS = { customer: 200, note: 500 };

function columnsWhere(rows: readonly Row[], holds: (cell: string) => unknown): number[] {
  const counts = new Map<number, number>();
  for (const { cells } of rows.slice(0, 1000))
    for (const [index, cell] of cells.entries())
      if (holds(cell)) counts.set(index, (counts.get(index) ?? 0) + 1);
  return [...counts].sort((a, b) => b[1] - a[1] || a[0] - b[0]).map(([index]) => index);
}

/** Under headings, only a column that says so is the expiry. */
function findExpiryColumn({ headings, body }: Table, nameColumn: number): number | undefined {
  const dated = columnsWhere(body, (cell) => LOOKS_LIKE_DATE.test(cell));
  const isBare = dated.length === 0 && body.every(({ cells }) => cells.length <= 2);
  const named = EXPIRY_HEADINGS.map((pattern) => {
    const columns = [...headings.keys()].filter(
      (at) =>
        at !== nameColumn && pattern.test(headings[at] ?? "") && !NOT_THE_EXPIRY.test(headings[at] ?? ""),
    );
    return dated.length > 0 ? columns.filter((at) => dated.includes(at)) : columns;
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

type Columns = Readonly<Record<Role, number>>;

/** A column that is not there is -1. */
function findColumns(table: Table): Columns {
  const { headings, body } = table;
  const withNames = columnsWhere(body, registeredNameIn);
  const name = withNames.find((at) => NAME_HEADING.test(headings[at] ?? "")) ?? withNames[0] ?? 0;
  const headed = (pattern: RegExp): number =>
    headings.findIndex((heading, at) => at !== name && pattern.test(heading));
  return {
    name,
    expiry: findExpiryColumn(table, name) ?? -1,
    customer: headed(CUSTOMER_HEADING),
    note: headed(NOTE_HEADING),
  };
}

function readExpiry(
  cell: string,
  domain: string,
  order: DayOrder | undefined,
  latest: string,
): string | null | Translated {
  if (/^(?:|-|–|n\/a|null)$/i.test(cell)) return null;
  try {
    const day = readTypedDay(cell, domain, order);
    return day > latest ? refusal("tooFarAhead", day) : day;
  } catch (error) {
    if (!(error instanceof Malformed)) throw error;
    return refusal("notADate", quote(cell), error.message);
  }
}

/** Throws for a file that is no list at all. */
export function readDomainList(bytes: Buffer): DomainList {
  const table = readTable(bytes);
  const { titles, headings, body } = table;
  const columns = findColumns(table);
  if (body.length === 0) throw new UserError(refusal("emptyList"));
  const order = orderOf(body.map(({ cells }) => cells[columns.expiry] ?? ""));
  const latest = addYears(pragueDay(Date.now()), LONGEST_TERM_YEARS);
  const domains = new Map<string, ListedDomain & { line: number }>();
  const shortened = new Map<string, string>();

  function take({ line, cells }: Row): Translated | undefined {
    const name = registeredNameIn(cells[columns.name] ?? "");
    if (name === null) return refusal("notAName", quote(cells[columns.name] || cells.join(" ").trim()));
    const { domain, shortenedFrom, isHosted } = name;
    if (isHosted) return refusal("hostedName", domain);
    if (headings.length === 0 && cells.filter(registeredNameIn).length > 1) return refusal("severalNames");
    const expiresOn = readExpiry(cells[columns.expiry] ?? "", domain, order, latest);
    if (typeof expiresOn === "object" && expiresOn !== null) return expiresOn;
    const earlier = domains.get(domain);
    if (earlier?.expiresOn && expiresOn && earlier.expiresOn !== expiresOn)
      return refusal("anotherExpiry", domain, earlier.line);
    const details = (["customer", "note"] as const).flatMap((role) => {
      const text = cells[columns[role]]?.replace(/\s+/g, " ").slice(0, MAX_LENGTHS[role]).toWellFormed();
      return text ? [[role, text]] : [];
    });
    domains.set(domain, {
      ...earlier,
      domain,
      ...(earlier?.expiresOn ? earlier : { expiresOn, line }),
      ...Object.fromEntries(details),
    });
    if (shortenedFrom) shortened.set(shortenedFrom, domain);
    return undefined;
  }

  const faults: Translated[] = [];
  for (const row of body) {
    const repeatsHeadings =
      row.cells.length === headings.length && row.cells.every((cell, at) => plain(cell) === headings[at]);
    const fault = repeatsHeadings ? undefined : take(row);
    if (fault && faults.push(refusal("inLine", row.line, fault)) > MAX_FAULTS)
      throw new UserError(refusal("tooManyFaults", MAX_FAULTS));
  }
  const roles = Object.entries(columns) as [Role, number][];
  return {
    domains: [...domains.values()].map(({ line: _, ...listed }) => listed),
    faults,
    used: roles.flatMap(([role, at]) => (titles[at] ? { role, title: titles[at] } : [])),
    unused: titles.filter((title, at) => title !== "" && !roles.some(([, used]) => used === at)),
    shortened: [...shortened].map(([from, to]) => ({ from, to })),
  };
}

/** Rows as a list that reads back the same. */
export function asListText(rows: readonly object[]): string {
  return stringify([...rows], {
    header: true,
    delimiter: ";",
    quoted: true,
    columns: ["domain", "expiresOn", "customer", "note"],
  });
}
