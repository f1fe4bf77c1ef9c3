/** Who did what. */
export const ACTIONS = [
  "dismiss_mail",
  "undo_dismissal",
  "release_mail",
  "undo_release",
  "purge_mail",
  "add_user",
  "remove_user",
  "replace_calendar_key",
  "import_statement",
  "make_order",
  "void_order",
  "write_order_again",
  "settle",
  "unsettle",
  "stop_tracking",
  "resume_tracking",
  "retry_request",
  "rename_customer",
  "erase",
  "import_domain",
  "let_go",
  "keep_domain",
  "remove_domain",
  "set_expiry",
  "set_customer",
  "set_note",
  "set_renews",
  "mark_paid",
  "cancel_bill",
  "undo_mark",
  "accept_bill",
  "undo_acceptance",
  "confirm_bill",
  "add_bill",
  "remove_bill",
  "set_credit",
  "unset_credit",
  "snooze",
  "dismiss",
  "bring_back",
  "read_stray",
  "forget_folder",
  "remove_subscriber",
] as const;

export type ActionName = (typeof ACTIONS)[number];

export interface Activity {
  readonly at: string;
  readonly actor: string;
  readonly action: ActionName;
  /** A domain, a reference, `order:7`, the id of a mail, and so on. Empty where there is none, or it was erased. */
  readonly subject: string;
  /** Such as the date or the text that was set. */
  readonly detail: string | null;
}

export interface ActivityFilter {
  readonly actor?: string | undefined;
  /** Any part of it. */
  readonly subject?: string | undefined;
  readonly action?: ActionName | undefined;
}
