import type { ActionName } from "../../state/activity.js";
import type { Queryable } from "../connection/postgres.js";

/** For an action that leaves no other record. */
export async function recordAction(
  db: Queryable,
  action: ActionName,
  subject: string,
  by: string,
): Promise<void> {
  const sql = "INSERT INTO domainpost.actions (action, subject, recorded_by) VALUES ($1, $2, $3)";
  await db.query(sql, [action, subject, by]);
}
