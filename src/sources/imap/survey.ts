/** Finds the folders that hold the registrar's mail. */
import { admittedSenders, type MailPolicy } from "../../protocol/mail-policy.js";
import type { Login } from "./login.js";

export interface SurveyedFolder {
  readonly path: string;
  /** From the configured senders, as far as the server's SEARCH tells. */
  readonly mails: number;
  readonly isSuggested: boolean;
}

/** These only repeat other folders, or hold what a person has put away or written. */
const NOT_SUGGESTED = ["\\All", "\\Flagged", "\\Important", "\\Trash", "\\Sent", "\\Drafts"];

/** Every folder that can be opened, the inbox first. */
export async function surveyFolders(login: Login, policy: MailPolicy): Promise<SurveyedFolder[]> {
  const { client } = await login.open(new AbortController().signal);
  const folders: SurveyedFolder[] = [];
  try {
    for (const { path, flags, specialUse = "" } of await client.list()) {
      const isOpen =
        !flags.has("\\Noselect") && (await client.mailboxOpen(path, { readOnly: true }).catch(() => false));
      const found =
        isOpen &&
        (await client
          .search({ or: admittedSenders(policy).map((from) => ({ from })) })
          .catch(() => false as const));
      const mails = found ? found.length : 0;
      const isAside = NOT_SUGGESTED.some((use) => use === specialUse || flags.has(use));
      if (isOpen || path === "INBOX")
        folders.push({ path, mails, isSuggested: path === "INBOX" || (mails > 0 && !isAside) });
    }
  } finally {
    client.close();
  }
  return folders;
}
