/** A person's list of domains: one name a line, or a table as a spreadsheet saves it. */

import { stringify } from "csv-stringify/sync";
import { type Translated, UserError } from "../runtime/errors.js";
import type { ListedDomain } from "../state/domains/types.js";
import { errorText } from "../words/refusals.js";
import type { JudgedSheet, SheetFate } from "./choose-sheets.js";
import { judgeSheets } from "./choose-sheets.js";
import {
  type Columns,
  chosenColumns,
  examplesIn,
  findColumns,
  ROLES,
  type Role,
  textColumns,
} from "./columns.js";
import { rowReader } from "./read-row.js";
import { MAX_FAULTS, readSheets } from "./read-sheets.js";
import { MAX_LINES, NO_VALUE } from "./sheet.js";
import { plain, type Row, repeatsHeadings, type Table } from "./table.js";

/** It has a `domain` if that is imported all the same. */
type Remark = Translated & { readonly domain?: string | undefined };

/** A column of a sheet that was read. */
export interface ListColumn {
  readonly sheet: number;
  readonly at: number;
  readonly title: string;
  readonly example: string;
  readonly role: Role | "";
}

export interface DomainList {
  readonly domains: readonly ListedDomain[];
  /** Each names a line that was left out, and why. */
  readonly faults: readonly Remark[];
  /** Of lines that were read, but not whole. */
  readonly remarks: readonly Remark[];
  /** Of a workbook. */
  readonly sheets: readonly { readonly name: string; readonly names: number; readonly fate: SheetFate }[];
  readonly columns: readonly ListColumn[];
  /** By their headings. Empty for a list without any. */
  readonly used: readonly { readonly role: Role; readonly title: string }[];
  readonly unused: readonly string[];
  /** In a list without headings: the columns that are left out, counted from 1. */
  readonly unheaded?: { readonly columns: readonly { readonly number: number; readonly example: string }[] };
  readonly shortened: readonly { readonly from: string; readonly to: string }[];
}

/** The roles that a person has given, by sheet and column. With it, even if empty, the person can be asked. */
export type Choice = Readonly<Record<number, Readonly<Record<number, string>>>>;

/** The first field in which two lines for one name disagree. */
export function conflictBetween(
  a: ListedDomain,
  b: ListedDomain,
): "expiresOn" | "customer" | "note" | undefined {
  return (["expiresOn", "customer", "note"] as const).find(
    (field) => a[field] && b[field] && plain(a[field]) !== plain(b[field]),
  );
}

function describeColumns(table: Table, columns: Columns, sheet: number): ListColumn[] {
  const examples = examplesIn(table);
  return [...new Set([...table.titles.keys(), ...examples.keys()])]
    .sort((a, b) => a - b)
    .map((at) => ({
      sheet,
      at,
      title: table.titles[at]?.slice(0, 200) ?? "",
      example: examples.get(at)?.slice(0, 200) ?? "",
      role: ROLES.find((role) => columns[role] === at) ?? ("" as const),
    }))
    .filter(({ title, example }) => title || example);
}

function refuseEmpty(sheets: readonly JudgedSheet[]): never {
  const hidden = sheets.find(({ names }) => names > 0);
  if (hidden) throw new UserError(errorText("onlyHidden", hidden.name ?? ""));
  const lacksValues = sheets.some(({ table }) => table.body.some(({ cells }) => cells.includes(NO_VALUE)));
  throw new UserError(errorText(lacksValues ? "noValues" : "emptyList"));
}

/** Throws for a file that is no list at all. Of two lines that disagree about a name, the first stands. */
export function readDomainList(bytes: Buffer, choice?: Choice): DomainList {
  const sheets = judgeSheets(readSheets(bytes));
  const read = [...sheets.entries()].filter(
    ([, { fate, table }]) => fate === "read" && table.body.length > 0,
  );
  if (read.length === 0) refuseEmpty(sheets);
  if (read.reduce((sum, [, { table }]) => sum + table.body.length, 0) > MAX_LINES)
    throw new UserError(errorText("listTooLong", MAX_LINES));
  const domains = new Map<string, { listed: ListedDomain; line: number; sheet: string | null }>();
  const shortened = new Map<string, string>();
  const [faults, remarks]: [Remark[], Remark[]] = [[], []];
  const described: ListColumn[] = [];
  const unheaded: { number: number; example: string }[] = [];

  for (const [index, { name, table }] of read) {
    const sheet = read.length > 1 ? name : null;
    const chosen = choice?.[index];
    const columns = chosen ? { ...chosenColumns(chosen), isExpiryUnclear: false } : findColumns(table);
    if (columns.isExpiryUnclear && !choice) throw new UserError(errorText("severalDates"));
    if (columns.isExpiryUnclear) remarks.push(errorText("chooseExpiry"));
    const words = chosen ? new Map<number, string>() : textColumns(table, columns);
    const readRow = rowReader(
      table,
      columns,
      (at) => !chosen && table.headings.length === 0 && !words.has(at),
    );
    described.push(...describeColumns(table, columns, index));
    unheaded.push(
      ...[...words].map(([at, example]) => ({ number: at + 1, example })).sort((a, b) => a.number - b.number),
    );

    function take(row: Row): Remark | undefined {
      const found = readRow(row);
      if (!("listed" in found)) return found;
      const { domain, expiresOn } = found.listed;
      const earlier = domains.get(domain);
      const conflict = earlier && conflictBetween(earlier.listed, found.listed);
      if (conflict)
        return { ...errorText("conflict", domain, conflict, earlier.line, earlier.sheet), domain };
      const listed = {
        ...found.listed,
        ...earlier?.listed,
        expiresOn: earlier?.listed.expiresOn ?? expiresOn,
      };
      domains.set(domain, { line: row.line, sheet, ...earlier, listed });
      if (found.shortenedFrom) shortened.set(found.shortenedFrom, domain);
      for (const remark of found.remarks)
        remarks.push({ ...errorText("inLine", row.line, remark, sheet), domain });
      return undefined;
    }
    for (const row of table.body.filter((each) => !repeatsHeadings(each, table))) {
      const fault = take(row);
      if (fault && faults.push({ ...fault, ...errorText("inLine", row.line, fault, sheet) }) > MAX_FAULTS)
        throw new UserError(errorText("tooManyFaults", MAX_FAULTS));
    }
  }
  const titled = [
    ...new Map(described.filter(({ title }) => title).map((each) => [each.role + each.title, each])).values(),
  ];
  return {
    domains: [...domains.values()].map(({ listed }) => listed),
    faults,
    remarks,
    sheets: sheets.flatMap(({ name, names, fate }) => (name === null ? [] : { name, names, fate })),
    columns: described,
    used: ROLES.flatMap((role) =>
      titled.filter((each) => each.role === role).map(({ title }) => ({ role, title })),
    ),
    unused: titled.filter(({ role }) => !role).map(({ title }) => title),
    ...(unheaded.length > 0 && { unheaded: { columns: unheaded } }),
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
