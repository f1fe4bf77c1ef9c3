/** The SQL for a row, from the table of its fields. */
import { type Field, type Fields, type FieldTable, fieldsIn } from "../state/fields.js";

export const epochMs = (column: string): string => `round(date_part('epoch', ${column}) * 1000)`;

type Entry = readonly [name: string, field: Field];

const columnOf = ([name, { column }]: Entry): string =>
  column ??
  name
    .replace(/^is(?=[A-Z])|[A-Z]/g, (part) => (part === "is" ? "" : `_${part.toLowerCase()}`))
    .replace(/^_/, "");

/** `computed` has the SQL of each field that is not simply its column. */
export function selectList(fields: Fields, computed: Readonly<Record<string, string>> = {}): string {
  const stored = (entry: Entry): string => (entry[1].isEpochMs ? epochMs(columnOf(entry)) : columnOf(entry));
  return Object.entries(fields)
    .map((entry) => `${computed[entry[0]] ?? stored(entry)} AS "${entry[0]}"`)
    .join(", ");
}

/** The table's fields but for those that the database computes. */
export function storedFields(table: FieldTable, ...computed: string[]): Fields {
  return Object.fromEntries(Object.entries(fieldsIn(table)).filter(([field]) => !computed.includes(field)));
}

/** Rows that are sent as JSON in `$1`. */
const givenRows = (fields: Fields): string =>
  `jsonb_to_recordset($1) AS given (${Object.entries(fields).map(([name, { sqlType, isEpochMs }]) => `"${name}" ${isEpochMs ? "float8" : sqlType}`)})`;

const givenValue = ([name, { isEpochMs }]: Entry): string =>
  isEpochMs ? `to_timestamp(given."${name}" / 1000)` : `given."${name}"`;

/** For `ON CONFLICT DO UPDATE`: the columns take the values that were offered. */
export const overwrite = (columns: string): string =>
  `(${columns}) = (${columns.replace(/\w+/g, "excluded.$&")})`;

/** Ends in the list of columns to set, so that more can follow. */
export function upsertBy(key: string, table: string, fields: Fields): string {
  const entries = Object.entries(fields);
  const columns = entries.map(columnOf).join(", ");
  return `INSERT INTO domainpost.${table} (${columns}) SELECT ${entries.map(givenValue)} FROM ${givenRows(fields)}
    ON CONFLICT (${key}) DO UPDATE SET ${overwrite(columns)}`;
}

/** Updates only the rows that differ. */
export function updateBy(key: string, table: string, fields: Fields): string {
  const entries = Object.entries(fields).filter(([name]) => name !== key);
  const [columns, given] = [entries.map(columnOf), entries.map(givenValue)];
  return `UPDATE domainpost.${table} t SET (${columns}) = (${given}) FROM ${givenRows(fields)}
    WHERE t.${key} = given.${key} AND (${columns.map((column) => `t.${column}`)}) IS DISTINCT FROM (${given})`;
}
