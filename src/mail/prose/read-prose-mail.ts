/** A mail without machine lines: its texts, the names in them, and what a billing sender's words ask for. */

import { domainOfAddress, type MailPolicy } from "../../protocol/mail-policy.js";
import { namesIn, readProse } from "../../protocol/prose/read-prose.js";
import { tidy } from "../../text/charset.js";
import { attachmentsOf, isPdf } from "../attachments.js";
import type { OpenedMail } from "../containers/open-mail.js";
import type { Original } from "../forwards/originals.js";
import { isReply, withoutQuotedReply } from "../forwards/quoted-mail.js";
import { MAX_PDFS } from "../limits.js";
import { sourceTextOf, type Text } from "../mime/content.js";
import type { ParseOptions, ParseResult } from "../parse-result.js";
import { withoutTimeLimit } from "../readers/clock.js";
import { searchableWords } from "../searchable.js";
import { htmlLayout } from "./html-layout.js";

const MAX_TEXTS = 10;
const MAX_SOURCE_LENGTH = 500_000;

/** What its writer wrote, without an earlier mail that it quotes, and with the columns that the plain text has lost. */
function ownText({ text, part }: Text, subject: string): string {
  const { own } = withoutQuotedReply(text, isReply(subject));
  if (!part || part.cutsWords || own !== text || /^>/m.test(text)) return own.replace(/^ {0,9}>.*/gm, "");
  const source = sourceTextOf(part).slice(0, MAX_SOURCE_LENGTH);
  const laidOut = part.type === "text/html" ? htmlLayout(source) : source.replace(/\t+/g, "\t");
  return laidOut.split("\t").map(tidy).join("\t");
}

async function textsOfPdfs(pdfs: readonly Buffer[]): Promise<(string | null)[]> {
  const { pdfText } = await withoutTimeLimit(import("./pdf-text.js"));
  const texts: (string | null)[] = [];
  for (const [index, pdf] of pdfs.entries()) {
    const text = index < MAX_PDFS ? await pdfText(pdf) : null;
    texts.push(text && tidy(text));
  }
  return texts;
}

const hostsOf = ({ paymentHosts, billingSenders, processSenders }: MailPolicy): string[] => [
  ...paymentHosts,
  ...[...billingSenders, ...processSenders].map(domainOfAddress),
];

export async function readProseMail(
  reading: ParseResult,
  mail: OpenedMail,
  originals: readonly Original[],
  { policy, isReleased, readsPdfs }: ParseOptions,
): Promise<ParseResult> {
  const subject = reading.subject ?? "";
  const texts = (originals.length > 0 ? originals : [mail]).flatMap((each) => each.texts).slice(0, MAX_TEXTS);
  const bodies = texts.map((text) => ownText(text, subject));
  const senders = originals.map(({ sender }) => sender);
  const isBilling =
    senders.length > 0 &&
    senders.every((sender) => policy.billingSenders.includes(sender)) &&
    (isReleased || !mail.head.hasSeveralSenders);

  const pdfs = isBilling
    ? attachmentsOf(mail, policy).flatMap((part) => (isPdf(part) ? part.bytes : []))
    : [];
  const attachments = readsPdfs && pdfs.length > 0 ? await textsOfPdfs(pdfs) : pdfs.map(() => null);
  const prose = isBilling ? readProse({ subject, bodies, attachments }, hostsOf(policy)) : undefined;
  const attached = attachments.filter((text) => text !== null);
  const unread = {
    code: "pdf_unread",
    message: "An attached PDF could not be read. Open it yourself.",
  } as const;
  return {
    ...reading,
    words: searchableWords([
      prose?.fields.variableSymbol ?? "",
      ...texts.map(({ text }) => text),
      ...attached,
    ]),
    names: prose?.domains ?? namesIn([subject, ...bodies], hostsOf(policy)),
    warnings: attached.length < pdfs.length ? [...reading.warnings, unread] : reading.warnings,
    ...(prose && { prose }),
  };
}
