/** The SQL for a row, from the table of its fields. A field's column is its name in snake case. */
import { type Fields, type FieldTable, fieldsIn } from "../state/fields.js";

const columnOf = (field: string): string =>
  field
    .replace(/^is(?=[A-Z])|[A-Z]/g, (part) => (part === "is" ? "" : `_${part.toLowerCase()}`))
    .replace(/^_/, "");

const columnsOf = (fields: Fields): string => Object.keys(fields).map(columnOf).join(", ");

/** `computed` has the SQL of each field that is not simply its column. */
export function selectList(fields: Fields, computed: Readonly<Record<string, string>> = {}): string {
  return Object.keys(fields)
    .map((field) => `${computed[field] ?? columnOf(field)} AS "${field}"`)
    .join(", ");
}

/** The table's fields but for those that the database computes. */
export function storedFields(table: FieldTable, ...computed: string[]): Fields {
  return Object.fromEntries(Object.entries(fieldsIn(table)).filter(([field]) => !computed.includes(field)));
}

/** Rows that are sent as JSON in `$1`. */
const givenRows = (fields: Fields): string =>
  `jsonb_to_recordset($1) AS given (${Object.entries(fields).map(([field, { sqlType }]) => `"${field}" ${sqlType}`)})`;

/** For `ON CONFLICT DO UPDATE`: the columns take the values that were offered. */
export const overwrite = (columns: string): string =>
  `(${columns}) = (${columns.replace(/\w+/g, "excluded.$&")})`;

export const upsertById = (table: string, fields: Fields): string =>
  `INSERT INTO domainpost.${table} (${columnsOf(fields)}) SELECT * FROM ${givenRows(fields)}
   ON CONFLICT (id) DO UPDATE SET ${overwrite(columnsOf(fields))}`;

/** Updates only the rows that differ. */
export function updateBy(key: string, table: string, fields: Fields): string {
  const names = Object.keys(fields).filter((field) => field !== key);
  const [stored, given] = [
    names.map((field) => `t.${columnOf(field)}`),
    names.map((field) => `given."${field}"`),
  ];
  return `UPDATE domainpost.${table} t SET (${names.map(columnOf)}) = (${given}) FROM ${givenRows(fields)}
    WHERE t.${columnOf(key)} = given."${key}" AND (${stored}) IS DISTINCT FROM (${given})`;
}
