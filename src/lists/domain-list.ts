/** A person's list of domains: one name a line, or a table as a spreadsheet saves it. */
import { stringify } from "csv-stringify/sync";
import { addDays, addYears, pragueDay } from "../protocol/calendar.js";
import { Malformed, quote } from "../protocol/findings.js";
import { type Translated, UserError } from "../runtime/errors.js";
import { LONGEST_TERM_YEARS } from "../state/domains/life-cycle.js";
import type { ListedDomain } from "../state/domains/types.js";
import { refusal } from "../words/refusals.js";
import { DAY_NUMBER, findColumns, type Role, textColumns } from "./columns.js";
import { registeredNameIn } from "./registered-name.js";
import { MAX_FAULTS, plain, type Row, readTable, type Table } from "./table.js";
import { type DayOrder, orderOf, readTypedDay } from "./typed-day.js";

export interface DomainList {
  readonly domains: readonly ListedDomain[];
  /** Each names a line that was left out, and why. */
  readonly faults: readonly Translated[];
  /** By their headings. Empty for a list without any. */
  readonly used: readonly { readonly role: Role; readonly title: string }[];
  readonly unused: readonly string[];
  /** In a list without headings: the columns that are left out, counted from 1, and the table as text to put headings on. */
  readonly unheaded?: {
    readonly columns: readonly { readonly number: number; readonly example: string }[];
    readonly roles: readonly (Role | "")[];
    readonly text: string;
  };
  readonly shortened: readonly { readonly from: string; readonly to: string }[];
}

const MAX_LENGTHS = { customer: 200, note: 500 };

interface Dates extends Pick<Table, "dayZero"> {
  readonly column: number;
  readonly order: DayOrder | undefined;
  readonly latest: string;
}

function readExpiry(
  { cells, texts }: Row,
  { column, order, dayZero, latest }: Dates,
  domain: string,
): string | null | Translated {
  const [cell = "", text = ""] = [cells[column], texts[column]];
  if (/^#{3,}$/.test(text)) return refusal("tooNarrow");
  if (/^#[\p{Lu}\d/_]+[!?]?$/u.test(text))
    return refusal("notADate", quote(text), `${quote(text)} is a spreadsheet's error, and no date.`);
  if (/^(?:|-|–|n\/a|null)$/i.test(cell)) return null;
  try {
    const day = DAY_NUMBER.test(cell)
      ? addDays(dayZero, Number.parseInt(cell, 10))
      : readTypedDay(cell, domain, order);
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
  const dates = {
    column: columns.expiry,
    order: orderOf(body.map(({ cells }) => cells[columns.expiry] ?? "")),
    dayZero: table.dayZero,
    latest: addYears(pragueDay(Date.now()), LONGEST_TERM_YEARS),
  };
  const words = textColumns(table, columns);
  const sourceColumn = headings.indexOf("expirysource");
  const domains = new Map<string, ListedDomain & { line: number }>();
  const shortened = new Map<string, string>();

  function take(row: Row): Translated | undefined {
    const { line, cells, texts } = row;
    const name = registeredNameIn(cells[columns.name] ?? "");
    if (name === null) return refusal("notAName", quote(cells[columns.name] || cells.join(" ").trim()));
    const { domain, shortenedFrom, isHosted } = name;
    if (isHosted) return refusal("hostedName", domain);
    if (
      headings.length === 0 &&
      cells.filter((cell, at) => !words.has(at) && registeredNameIn(cell)).length > 1
    )
      return refusal("severalNames");
    const expiresOn = readExpiry(row, dates, domain);
    if (typeof expiresOn === "object" && expiresOn !== null) return expiresOn;
    const earlier = domains.get(domain);
    if (earlier?.expiresOn && expiresOn && earlier.expiresOn !== expiresOn)
      return refusal("anotherExpiry", domain, earlier.line);
    const details = (["customer", "note"] as const).flatMap((role) => {
      const text = texts[columns[role]]?.replace(/\s+/g, " ");
      return text ? [[role, text] as const] : [];
    });
    const [tooLong] = details.find(([role, text]) => text.length > MAX_LENGTHS[role]) ?? [];
    if (tooLong) return refusal("textTooLong", tooLong === "note", MAX_LENGTHS[tooLong]);
    domains.set(domain, {
      ...earlier,
      domain,
      ...(earlier?.expiresOn ? earlier : { expiresOn, line }),
      ...Object.fromEntries(details),
      ...(sourceColumn >= 0 && { exportedAs: cells[sourceColumn] ?? "" }),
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
    ...(words.size > 0 && {
      unheaded: {
        columns: [...words]
          .map(([at, example]) => ({ number: at + 1, example }))
          .sort((a, b) => a.number - b.number),
        roles: Array.from(
          { length: Math.max(columns.name, columns.expiry, ...words.keys()) + 1 },
          (_, at) => roles.find(([, used]) => used === at)?.[0] ?? "",
        ),
        text: stringify(
          body.map(({ texts }) => texts),
          { delimiter: ";" },
        ),
      },
    }),
    shortened: [...shortened].map(([from, to]) => ({ from, to })),
  };
}

/** Rows as a list that reads back the same. */
export function asListText(rows: readonly object[]): string {
  const isExported = rows.some((row) => "exportedAs" in row);
  return stringify([...rows], {
    header: true,
    delimiter: ";",
    quoted: true,
    columns: ["domain", "expiresOn", "customer", "note"]
      .map((key) => ({ key, header: key }))
      .concat(isExported ? { key: "exportedAs", header: "expirySource" } : []),
  });
}

/** A table that had no headings, under those that a person has chosen. */
export const withHeadings = (roles: readonly string[], text: string): string =>
  `${roles.map((role) => (role === "name" ? "domain" : role)).join(";")}\n${text}`;
