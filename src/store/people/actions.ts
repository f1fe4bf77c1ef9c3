import type { Queryable } from "../connection/postgres.js";

type Action =
  | "dismiss_mail"
  | "undo_dismissal"
  | "release_mail"
  | "undo_release"
  | "add_user"
  | "remove_user"
  | "replace_calendar_key"
  | "import_statement"
  | "write_order_again"
  | "unsettle"
  | "stop_tracking"
  | "resume_tracking"
  | "retry_request"
  | "rename_customer"
  | "erase";

export async function recordAction(
  db: Queryable,
  action: Action,
  subject: string,
  by: string,
): Promise<void> {
  const sql = "INSERT INTO domainpost.actions (action, subject, recorded_by) VALUES ($1, $2, $3)";
  await db.query(sql, [action, subject, by]);
}
