/** The files that came with a mail, also inside the mails and containers that are attached to it. */
import { isAdmitted, type MailPolicy } from "../protocol/mail-policy.js";
import type { OpenedMail } from "./containers/open-mail.js";
import type { Part } from "./mime/envelope.js";

/** With a policy, without those of a stranger's mail that is attached. */
export function attachmentsOf({ files, mails }: OpenedMail, policy?: MailPolicy): Part[] {
  const own = mails.filter(({ head }) => !policy || isAdmitted(head.sender ?? "", policy));
  return [...files, ...own.flatMap((mail) => attachmentsOf(mail, policy))];
}

export const isPdf = ({ type, filename, bytes }: Part): boolean =>
  type === "application/pdf" || /\.pdf$/i.test(filename) || bytes.toString("latin1", 0, 5) === "%PDF-";
