/**
 * A backup is gzip. Inside, a line of JSON describes it. Each table follows in the order of that line, as
 * COPY's text ending in a line `\.`. Gzip's own length and checksum show a file that is cut or damaged.
 */
import pg from "pg";
import { type Queryable, select } from "../connection/postgres.js";

export const FORMAT = "domainpost-backup";
export const VERSION = 1;
export const END_OF_TABLE = "\\.\n";

export interface Table {
  readonly name: string;
  readonly columns: readonly string[];
}

export interface Header {
  readonly format: typeof FORMAT;
  readonly version: number;
  readonly madeAt: string;
  /** The schema that the rows fit. */
  readonly migrations: readonly string[];
  readonly tables: readonly Table[];
  readonly sequences: readonly { readonly name: string; readonly value: number }[];
}

/** Those that others refer to come first. Queued mail is left out: its UIDs are not settled, so it is fetched again. */
export function listTables(db: Queryable): Promise<Table[]> {
  return select(
    db,
    `WITH RECURSIVE depths (oid, depth) AS (
       SELECT oid, 0 FROM pg_class WHERE relnamespace = to_regnamespace('domainpost') AND relkind = 'r'
         AND relname NOT IN ('migrations', 'batch_payloads', 'batch_receipts', 'uploads')
       UNION SELECT conrelid, depth + 1 FROM depths JOIN pg_constraint ON confrelid = depths.oid AND conrelid <> confrelid
         WHERE connamespace = to_regnamespace('domainpost'))
     SELECT relname AS name, ARRAY(SELECT attname::text FROM pg_attribute
       WHERE attrelid = oid AND attnum > 0 AND NOT attisdropped AND attgenerated = '' ORDER BY attnum) AS columns
     FROM depths JOIN pg_class USING (oid) GROUP BY oid, relname ORDER BY max(depth), relname`,
  );
}

export function tableSql({ name }: Table): string {
  return `domainpost.${pg.escapeIdentifier(name)}`;
}

export function columnsSql({ columns }: Table): string {
  return columns.map(pg.escapeIdentifier).join(", ");
}
