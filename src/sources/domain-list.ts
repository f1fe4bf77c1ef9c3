/** A person's list of domains: one name a line, or a table as a spreadsheet saves it. */
import { CsvError, parse } from "csv-parse/sync";
import { parse as parseHost } from "tldts";
import { monthNamed } from "../mail/mime/month-names.js";
import { calendarDay, pragueDay } from "../protocol/calendar.js";
import { readTypedName } from "../protocol/domain-name.js";
import { Malformed, quote } from "../protocol/findings.js";
import { readDay } from "../protocol/values.js";
import type { ListedDomain } from "../store/domains/notes.js";
import { decodeText, tidy, withoutByteOrderMark } from "../text/charset.js";

export interface DomainList {
  readonly domains: readonly ListedDomain[];
  /** Each names a line that was left out, and why. */
  readonly faults: readonly string[];
}

interface Row {
  readonly line: number;
  readonly cells: readonly string[];
}

const MAX_CELL_LENGTH = 4000;
const NAME_HEADING = /^(?:(?:nazev|jmeno) )?(?:dom[ae]i?n|name$|nazev$|jmeno$|fqdn|url|web)/;
const EXPIRY_HEADINGS = [
  /expir|exspir/,
  /platn|vyprs|konec|konci|valid|until|renew|prodlou|zaplaceno do|paid|^due|^end|^do$/,
];
const OTHER_DATE_HEADING = /regist|creat|vytvo|zaloz|zmen|updat|modif|\bod$|from|since/;
const LOOKS_LIKE_DATE =
  /^\d{1,4} ?[./-] ?\w+ ?[./-] ?\d{1,4}|^(?:\d\d?\.? \p{L}+\.?|\p{L}+\.? \d\d?,?) \d{4}/u;

const plain = (heading: string): string =>
  heading
    .normalize("NFD")
    .replace(/\p{M}/gu, "")
    .toLowerCase()
    .replace(/[_\s]+/g, " ");

/** The name that is registered, in a name, a host below it or a URL. */
function domainIn(cell: string): string | null {
  const host = readTypedName(cell);
  const { domain = null, isIcann = false } = host ? parseHost(host) : {};
  return isIcann || /\.(?:example|test)$/.test(domain ?? "") ? domain : null;
}

/** A date as people and spreadsheets write it, with or without a time. */
export function readTypedDay(cell: string): string {
  const instant = /^\d{4}-\d\d-\d\dT[\d:.]+(?:Z|[+-][\d:]+)$/.test(cell) ? Date.parse(cell) : Number.NaN;
  const text = cell.replace(/(?:,? {1,9}|T)\d\d?:\d\d.*/s, "");
  const month = monthNamed(/\p{L}{3,}/u.exec(text)?.[0].toLowerCase() ?? "");
  const [day = 0, year = 0] = text.match(/\d+/g)?.map(Number) ?? [];
  const written = month
    ? (calendarDay(year, month, day) ?? text)
    : text
        .replace(/^(\d{4})[./]?(\d\d)[./]?(\d\d)$/, "$1-$2-$3")
        .replace(/^(\d\d?\. ?\d\d?\. ?)(\d\d)$/, "$120$2");
  const read = readDay(written);
  return Number.isNaN(instant) ? read : pragueDay(instant);
}

interface CsvRecord {
  readonly record: string[];
  readonly info: { readonly lines: number };
}

function readRecords(text: string, delimiter: string): CsvRecord[] {
  const lenient = { relax_column_count: true, relax_quotes: true, skip_empty_lines: true };
  try {
    return parse(text, {
      ...lenient,
      delimiter,
      info: true,
      record_delimiter: "\n",
    }) as unknown as CsvRecord[];
  } catch (error) {
    if (!(error instanceof CsvError)) throw error;
    throw new Malformed(
      error.code === "CSV_QUOTE_NOT_CLOSED" ? "A quotation mark in it is never closed." : `${error.message}.`,
    );
  }
}

function readRows(text: string): Row[] {
  const sample = text.slice(0, 20_000).replace(/"[^"]*"/g, "");
  const linesWith = (mark: string): number => sample.split("\n").filter((line) => line.includes(mark)).length;
  const [delimiter = ";"] = ["\t", ";", "|", ","].sort((a, b) => linesWith(b) - linesWith(a));
  return readRecords(text, delimiter)
    .map(({ record, info }) => {
      const cells = record.map((cell) =>
        tidy(cell.slice(0, MAX_CELL_LENGTH))
          .replace(/(?:^|\s)#.*/s, "")
          .replace(/^\s*="?|^\s*'|"\s*$/g, "")
          .trim(),
      );
      // In a plain list, only a space sets the date off.
      return {
        line: info.lines,
        cells:
          cells.length === 1 ? (/^(\S[^\s.]*\.\S+) +(\d.*)$/.exec(cells[0] ?? "")?.slice(1) ?? cells) : cells,
      };
    })
    .filter(
      ({ cells }) =>
        cells.some(Boolean) && !/^(?:sep=|celkem\b|total\b)(?!\S*\.)/i.test(cells.find(Boolean) ?? ""),
    );
}

function columnsWhere(rows: readonly Row[], holds: (cell: string) => unknown): number[] {
  const counts = new Map<number, number>();
  for (const { cells } of rows.slice(0, 1000))
    for (const [index, cell] of cells.entries())
      if (holds(cell)) counts.set(index, (counts.get(index) ?? 0) + 1);
  return [...counts].sort((a, b) => b[1] - a[1] || a[0] - b[0]).map(([index]) => index);
}

function findExpiryColumn(
  headings: readonly string[],
  rows: readonly Row[],
  nameColumn: number,
): number | undefined {
  const dated = columnsWhere(rows, (cell) => LOOKS_LIKE_DATE.test(cell));
  const candidates = [...headings.keys()].filter((index) => index !== nameColumn);
  const named = EXPIRY_HEADINGS.map((pattern) =>
    candidates.filter(
      (index) => pattern.test(headings[index] ?? "") && !/\bod$|from/.test(headings[index] ?? ""),
    ),
  )
    .map((columns) =>
      columns.some((index) => dated.includes(index))
        ? columns.filter((index) => dated.includes(index))
        : dated.length > 0
          ? []
          : columns,
    )
    .find((columns) => columns.length > 0);
  const unnamed =
    headings.length === 0 && dated.length === 0 && rows.every(({ cells }) => cells.length <= 2)
      ? [1 - nameColumn]
      : dated;
  const [column, rival] = named ?? unnamed.filter((index) => !OTHER_DATE_HEADING.test(headings[index] ?? ""));
  if (rival !== undefined) throw new Malformed('Several columns hold dates. Head the right one "Expiry".');
  return column;
}

/** Splits off the title and the headings. Above the first name, a line without either is a bad row. */
function findTable(rows: readonly Row[]): { headings: string[]; body: Row[] } {
  const hasName = ({ cells }: Row): boolean => cells.some(domainIn);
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
  if (at >= 0) return { headings: above[at]?.cells.map(plain) ?? [], body: rows.slice(at + 1) };
  const isTitle = ({ cells }: Row): boolean =>
    !cells.some((cell) => LOOKS_LIKE_DATE.test(cell) || /^\S[^\s.]*\.\S+$/.test(cell)) &&
    (cells.filter(Boolean).length > 1 || /\s/.test(cells.join("")));
  const titles = above.filter(isTitle);
  return {
    headings: width(titles.at(-1)) > 1 ? (titles.at(-1)?.cells.map(plain) ?? []) : [],
    body: rows.filter((row) => !titles.includes(row)),
  };
}

/** Throws `Malformed` for a file that is no list at all. */
export function readDomainList(bytes: Buffer): DomainList {
  if (/^(?:504b0304|d0cf11e0|25504446)/.test(bytes.toString("hex", 0, 4)))
    throw new Malformed("It is a workbook or a document. Save it as CSV.");
  const text = decodeText(withoutByteOrderMark(bytes), "windows-1250").text.replace(/\r\n?/g, "\n");
  const { headings, body } = findTable(readRows(text));
  const withNames = columnsWhere(body, domainIn);
  const nameColumn = withNames.find((index) => NAME_HEADING.test(headings[index] ?? "")) ?? withNames[0] ?? 0;
  const expiryColumn = findExpiryColumn(headings, body, nameColumn);
  if (body.length === 0) throw new Malformed("It names no domain.");

  const domains = new Map<string, ListedDomain & { line: number }>();
  const faults: string[] = [];
  for (const { line, cells } of body) {
    try {
      if (
        headings.length > 0 &&
        cells.length === headings.length &&
        cells.every((cell, at) => plain(cell) === headings[at])
      )
        continue;
      const domain = domainIn(cells[nameColumn] ?? "");
      if (domain === null)
        throw new Malformed(`${quote(cells[nameColumn] || cells.join(" ").trim())} is not a domain name.`);
      if (headings.length === 0 && cells.filter(domainIn).length > 1)
        throw new Malformed("It has several names. Give one a line, or head the columns.");
      const cell = cells[expiryColumn ?? -1] ?? "";
      const expiresOn = /^(?:|-|–|n\/a|null)$/i.test(cell) ? null : readTypedDay(cell);
      const earlier = domains.get(domain);
      if (earlier?.expiresOn && expiresOn && earlier.expiresOn !== expiresOn)
        throw new Malformed(`${domain} has another expiry on line ${earlier.line}.`);
      if (!earlier?.expiresOn) domains.set(domain, { domain, expiresOn, line });
    } catch (error) {
      if (!(error instanceof Malformed)) throw error;
      faults.push(`Line ${line}: ${error.message}`);
    }
  }
  return { domains: [...domains.values()].map(({ line: _, ...listed }) => listed), faults };
}
