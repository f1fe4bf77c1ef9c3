/** Looks for missed lines in a mail: in its texts at every depth, and in the parts that could not be opened. */

import type { Problem } from "../../protocol/findings.js";
import { isInScope, isRegistrar, type MailPolicy } from "../../protocol/mail-policy.js";
import type { OpenedMail } from "../containers/open-mail.js";
import { isReply, withoutQuotedReply } from "../forwards/quoted-mail.js";
import type { Text } from "../mime/content.js";
import { type Account, findUnreadLine } from "./missed-lines.js";

const STARTS_EVENT = /(?:DOMAIN(?:REG|REN|TRAN)|CREDIT|PROCESS) *\|/i;

/** A text that is all quotation answers nothing, and a quotation does not begin in the middle of an event. */
export function withoutReplyQuotes(text: string, isAnswer: boolean): string {
  const { own } = withoutQuotedReply(text, isAnswer);
  if (!own.includes(">") || (!isAnswer && !/^ *[^>\s]/m.test(own))) return own;
  let isEventQuoted = false;
  return own
    .split("\n")
    .filter((line) => {
      const isQuoted = line.trimStart().startsWith(">");
      if (STARTS_EVENT.test(line) || (!isQuoted && line.includes("|"))) isEventQuoted = isQuoted;
      return !(isQuoted && isEventQuoted);
    })
    .join("\n");
}

/** The mail and all mails within it, but for those that the registrar attaches to a reply. */
function* mailsWithin(mail: OpenedMail, policy: MailPolicy): Generator<OpenedMail> {
  yield mail;
  const { sender, subject } = mail.head;
  if (isRegistrar(sender ?? "", policy) && isReply(subject ?? "")) return;
  for (const inner of mail.mails) yield* mailsWithin(inner, policy);
}

export function textsToAccountFor(mail: OpenedMail, policy: MailPolicy): Text[] {
  return [...mailsWithin(mail, policy)].flatMap(({ head: { sender, subject }, texts }) =>
    isInScope(sender ?? "", policy) && !policy.trustedForwarders.includes(sender ?? "")
      ? texts.map((piece) => ({ ...piece, text: withoutReplyQuotes(piece.text, isReply(subject ?? "")) }))
      : texts,
  );
}

export function unreadLines(texts: readonly Text[], account: Account): Problem[] {
  for (const { text } of texts) {
    const line = findUnreadLine(text, account);
    if (line !== null)
      return [
        { code: "unread_lines", message: `The machine line ${line} could not be read as the registrar's.` },
      ];
  }
  return [];
}

/** A forwarder's own archives and encrypted mail are their own business. */
export function unopenedParts(mail: OpenedMail, policy: MailPolicy): Problem[] {
  const isForwarder = policy.trustedForwarders.includes(mail.head.sender ?? "");
  return [...mailsWithin(mail, policy)].flatMap(({ head, unopened }) =>
    unopened
      .filter(({ looksLikeMail }) => !isForwarder || looksLikeMail || isRegistrar(head.sender ?? "", policy))
      .map(({ problem }) => problem),
  );
}
