import type { Transaction } from "../connection/postgres.js";
import { selectValues } from "../connection/postgres.js";

/** What a sandbox keeps when it is reset, so that tokens and running subscribers go on working. Cursors go on rising. */
const KEPT = ["migrations", "installation", "users", "sessions", "subscribers"];

/** One statement, so that the order of the tables does not matter. With so few rows that is far quicker than TRUNCATE. */
export async function emptyTables(tx: Transaction): Promise<void> {
  const tables = await selectValues<string>(
    tx,
    "SELECT quote_ident(tablename) FROM pg_tables WHERE schemaname = 'domainpost' AND tablename <> ALL ($1)",
    [KEPT],
  );
  await tx.query(
    `WITH ${tables.map((table) => `${table} AS (DELETE FROM domainpost.${table})`)}
     UPDATE domainpost.installation SET prices = '{}', renames = '[]', credit = NULL, pruned_cursors = '{"reset": 0}'`,
  );
}
