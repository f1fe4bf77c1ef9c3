import type { Mailbox } from "./rows.js";

/** Whether a folder has gone too long without a poll that ended with everything stored. */
export function isOverdue(mailbox: Mailbox | undefined, alertSeconds: number, now: number): boolean {
  return !mailbox?.checkedAt || now - Date.parse(mailbox.checkedAt) > alertSeconds * 1000;
}

interface Account {
  readonly name: string;
  readonly folders: readonly string[];
}

/** The folders that an instance answers for. Without accounts of its own, those are all that the others have read. */
export function watchedBy(
  accounts: readonly Account[],
  mailboxes: readonly Mailbox[],
): readonly (Mailbox | undefined)[] {
  if (accounts.length === 0) return mailboxes;
  return accounts.flatMap(({ name, folders }) =>
    folders.map((folder) => mailboxes.find((known) => known.account === name && known.folder === folder)),
  );
}

export function healthOf(
  mailbox: Mailbox,
  alertSeconds: number,
  now: number,
): "healthy" | "failing" | "overdue" {
  if (mailbox.failingSince) return "failing";
  return isOverdue(mailbox, alertSeconds, now) ? "overdue" : "healthy";
}
