/** A mail with all that is inside it laid open: texts repaired, containers unpacked, and attached mails likewise. */

import type { Problem, Warning } from "../../protocol/findings.js";
import { mentionsLine, PIPED_KEYWORDS } from "../../protocol/keywords.js";
import type { MailPolicy } from "../../protocol/mail-policy.js";
import { rethrowResourceError } from "../../runtime/errors.js";
import { decodeText, tidy } from "../../text/charset.js";
import { CannotOpen, MAX_CONTAINER_DEPTH, MAX_FORWARD_DEPTH, TooLarge } from "../limits.js";
import { type MailHeaders, readMailHeaders } from "../mail-headers.js";
import { type Content, type PartText, readContent, readText, sortParts, type Text } from "../mime/content.js";
import { type Envelope, openEnvelope, type Part, withoutHeaderGaps } from "../mime/envelope.js";
import { repairedBytes } from "../mime/repair.js";
import { withoutTimeLimit } from "../readers/clock.js";
import { UnpackBudget } from "./budget.js";
import { isOutlookFile, kindOf, startsLikeMail } from "./kinds.js";
import { CONTAINER_NAMES, unpack } from "./unpack.js";

/** A part that could hide machine lines and could not be opened. */
export interface Unopened {
  readonly problem: Problem;
  readonly looksLikeMail: boolean;
}

export interface OpenedMail {
  readonly head: MailHeaders;
  readonly texts: Text[];
  readonly mails: OpenedMail[];
  /** All that is attached to it, and what containers among that hold. */
  readonly files: Part[];
  readonly unopened: Unopened[];
  readonly warnings: Warning[];
  /** Why an attached mail itself could not be taken apart. */
  failure?: unknown;
}

interface Place {
  readonly policy: MailPolicy;
  readonly budget: UnpackBudget;
  readonly forwards: number;
  readonly containers: number;
}

const STRAY_LINE = new RegExp(`^(?:${PIPED_KEYWORDS})\\|`, "m");
const PGP_MARK = "-----BEGIN PGP MESSAGE-----";
const FORWARD_SUBJECT = /^(?:\[[^\]]*\] ?)?(?:fwd?|wg|tr|pd|rv|vs|vb|enc)\s?:/i;

function unopenedBy(error: unknown, what: string, looksLikeMail: boolean): Unopened {
  rethrowResourceError(error);
  const cause = error instanceof CannotOpen ? error.message : "It is damaged.";
  const code = error instanceof TooLarge ? "too_large" : "unreadable";
  return {
    problem: { code, message: `${what} could not be opened, and may hold machine lines. ${cause}` },
    looksLikeMail,
  };
}

/** SpamAssassin's report repeats the start of the attached original, reflowed and cut short. */
const withoutPreview = (text: string): string => text.replace(/^Content preview:(?:.+\n){0,20}/m, "");

async function addText(mail: OpenedMail, read: PartText, hasMails: boolean): Promise<void> {
  const bytes = repairedBytes(read.part, read.text);
  const { source, text, warning } = bytes ? await readText({ ...read.part, bytes }) : read;

  mail.texts.push({
    source,
    text: hasMails ? withoutPreview(text) : text,
    ...(!bytes && { part: read.part }),
  });
  if (warning) mail.warnings.push(warning);
  if (text.includes(PGP_MARK))
    mail.unopened.push(
      unopenedBy(
        new CannotOpen("It is encrypted."),
        "The text",
        FORWARD_SUBJECT.test(mail.head.subject ?? ""),
      ),
    );
}

async function addMail(mail: OpenedMail, bytes: Buffer, place: Place): Promise<void> {
  const envelope = withoutHeaderGaps(openEnvelope(bytes));
  // The attached mail reached another mailbox, whose server is not the configured one.
  const head = await readMailHeaders(envelope.headers, mail.head.at, {
    ...place.policy,
    authServerIds: [],
    authVerdictBelow: [],
  });
  const inner: OpenedMail = { head, texts: [], mails: [], files: [], unopened: [], warnings: [] };
  mail.mails.push(inner);
  try {
    if (place.forwards >= MAX_FORWARD_DEPTH)
      throw new TooLarge(`The forwards are nested over ${MAX_FORWARD_DEPTH} deep.`);
    place.budget.spend(0, 1);
    await fill(inner, envelope, await readContent(envelope), { ...place, forwards: place.forwards + 1 });
  } catch (error) {
    inner.failure = error;
    inner.unopened.push(unopenedBy(error, "An attached mail", true));
  }
}

async function addFile(mail: OpenedMail, part: Part, place: Place): Promise<void> {
  const kind = kindOf(part);
  if (kind === "harmless") return;
  if (kind === "mail") return addMails(mail, part, place);
  if (kind === "text") {
    const type = /\.html?$/i.test(part.filename) ? "text/html" : "text/plain";
    return addText(mail, await readText({ ...part, type, isAttachment: true }), false);
  }
  try {
    if (place.containers >= MAX_CONTAINER_DEPTH)
      throw new TooLarge(`It lies inside ${MAX_CONTAINER_DEPTH} others.`);
    const content = await sortParts(await unpack(kind, part, place.budget));
    await addContent(mail, content, { ...place, containers: place.containers + 1 });
  } catch (error) {
    const namesMail = /\.(?:eml|msg|mbox)/i.test(
      part.filename + part.bytes.toString("latin1", Math.max(0, part.bytes.length - 200_000)),
    );
    const isEncrypted = kind === "smime" || kind === "pgp";
    const looksLikeMail = isEncrypted
      ? FORWARD_SUBJECT.test(mail.head.subject ?? "")
      : kind === "outlook" || kind === "tnef" || namesMail || place.containers > 0;
    mail.unopened.push(unopenedBy(error, CONTAINER_NAMES[kind], looksLikeMail));
  }
}

/** One mail, or an mbox of them. */
async function addMails(mail: OpenedMail, { bytes }: Part, place: Place): Promise<void> {
  if (bytes.toString("latin1", 0, 5) !== "From ") return addMail(mail, bytes, place);
  for (const piece of bytes.toString("latin1").split(/(?<=\n)(?=From .*\r?\n[\w-]+:)/)) {
    place.budget.spend(0, 1);
    await addMail(mail, Buffer.from(piece, "latin1"), place);
  }
}

async function addContent(mail: OpenedMail, { texts, mails, files }: Content, place: Place): Promise<void> {
  mail.files.push(...texts.flatMap(({ part }) => (part.isAttachment ? part : [])), ...mails, ...files);
  for (const text of texts) {
    const kind = text.source === "attachment" ? kindOf(text.part) : "text";
    if (kind === "text" || kind === "harmless") await addText(mail, text, mails.length > 0);
    else await addFile(mail, text.part, place);
  }
  for (const part of mails) {
    const isMail = startsLikeMail(part.bytes) || openEnvelope(part.bytes).headers.has("from");
    await (isMail ? addMails : addFile)(mail, part, place);
  }
  for (const part of files) await addFile(mail, part, place);
}

async function fill(mail: OpenedMail, envelope: Envelope, content: Content, place: Place): Promise<void> {
  await addContent(mail, content, place);
  if (mail.mails.length > 0 || mail.texts.some(({ text }) => mentionsLine(text))) return;
  // A damaged boundary, or a missing empty line, leaves text outside every part.
  if (
    STRAY_LINE.test(envelope.bytes.toString("latin1")) &&
    !content.files.some(({ encoded }) => mentionsLine(encoded.toString("latin1")))
  )
    mail.texts.push({ source: "stray", text: tidy(decodeText(envelope.bytes).text) });
}

/** A mail with one text that has machine lines, and nothing to mend or unpack. Null for any other. */
export function asPlainMail(head: MailHeaders, { texts, mails, files }: Content): OpenedMail | null {
  const only = texts.length === 1 && mails.length === 0 ? texts[0] : undefined;
  if (only?.source !== "plain") return null;
  const { source, text, part, warning } = only;
  if (!mentionsLine(text) || text.includes(PGP_MARK) || repairedBytes(part, text)) return null;
  if (files.some((file) => kindOf(file) !== "harmless")) return null;
  return {
    head,
    texts: [{ source, text, part }],
    mails: [],
    files,
    unopened: [],
    warnings: warning ? [warning] : [],
  };
}

export async function openMail(
  envelope: Envelope,
  head: MailHeaders,
  content: Content,
  policy: MailPolicy,
  budget = new UnpackBudget(),
): Promise<OpenedMail> {
  const mail: OpenedMail = { head, texts: [], mails: [], files: [], unopened: [], warnings: [] };
  await fill(mail, envelope, content, { policy, budget, forwards: 0, containers: 0 }).catch(
    (error: unknown) => {
      mail.unopened.push(unopenedBy(error, "A part of the mail", true));
    },
  );
  return mail;
}

/** The mail in a file or a mailbox, which may be an Outlook file. A damaged one is left as it is. */
export async function openDelivery(raw: Buffer): Promise<Envelope> {
  if (!isOutlookFile(raw)) return openEnvelope(raw);
  const { outlookFileToMime } = await withoutTimeLimit(import("./outlook-file.js"));
  try {
    return openEnvelope(outlookFileToMime(raw, new UnpackBudget()));
  } catch (error) {
    rethrowResourceError(error);
    return openEnvelope(raw);
  }
}
