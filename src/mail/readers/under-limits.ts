/** Reading as the rest of Domainpost asks for it: in a reader, with an answer also for mail that is too costly. */

import { hash } from "node:crypto";
import type { Problem } from "../../protocol/findings.js";
import { idFor } from "../../state/ids.js";
import { MAX_READING_MB, MAX_READING_MS, QUICK_PDF_READING_MS, QUICK_READING_MS } from "../limits.js";
import type { ParseOptions, ParseResult, RawDelivery } from "../parse-result.js";
import type { AttachedFile, MailView } from "../view.js";
import { ifTooCostly, inReader, NotRead } from "./pool.js";

/** Which limit is passed first depends on the machine, and what is stored of a mail must not. */
const TOO_COSTLY: Problem = {
  code: "too_costly",
  message: `Reading it takes over ${MAX_READING_MS / 1000} s of processor time or ${MAX_READING_MB} MB of memory. Open it in a mail program.`,
};

/** Not even the headers could be read, so the mail may be anyone's. */
export function refusedAsTooCostly(raw: Buffer): ParseResult {
  return {
    id: idFor("msg", hash("sha256", raw)),
    status: "quarantined",
    sender: null,
    subject: null,
    at: null,
    forwardedBy: null,
    auth: "none",
    receivedBy: null,
    receivedAt: null,
    events: [],
    heldEvents: null,
    problems: [TOO_COSTLY],
    warnings: [],
  };
}

/** Only these three travel to the reader, whatever else the caller's object has. */
const bare = ({ raw, size, arrivedAt }: RawDelivery): RawDelivery => ({ raw, size, arrivedAt });

const hasPdfs = ({ warnings }: ParseResult): boolean => warnings.some(({ code }) => code === "pdf_unread");

/** For a catch: null if the task was too costly, or brought its reader down. */
const nullIfUnreadable = (error: unknown): null =>
  error instanceof NotRead ? null : ifTooCostly(() => null)(error);

/** PDFs are read in a second pass, so that one which is too costly leaves the first reading as it is. */
export async function readUnderLimits(delivery: RawDelivery, rules: ParseOptions): Promise<ParseResult> {
  const reading = await inReader("readMail", [bare(delivery), rules]).catch(
    ifTooCostly(() =>
      inReader("holdUnread", [bare(delivery), rules, TOO_COSTLY]).catch(
        ifTooCostly(() => refusedAsTooCostly(delivery.raw)),
      ),
    ),
  );
  if (!hasPdfs(reading)) return reading;
  const whole = inReader("readMail", [bare(delivery), { ...rules, readsPdfs: true }]);
  return (await whole.catch(nullIfUnreadable)) ?? reading;
}

/** Null for a mail that needs more than nearly all others do, or that brings its reader down. */
export async function readIfQuick(delivery: RawDelivery, rules: ParseOptions): Promise<ParseResult | null> {
  const read = (given: ParseOptions, limitMs: number): Promise<ParseResult | null> =>
    inReader("readUsualMail", [bare(delivery), given], limitMs).catch(nullIfUnreadable);
  const reading = await read(rules, QUICK_READING_MS);
  return reading && hasPdfs(reading) ? read({ ...rules, readsPdfs: true }, QUICK_PDF_READING_MS) : reading;
}

const SHOWN_BYTES = 20_000;

/** A stored mail for a person. Of one that is too costly, the start is shown as it came. */
export function viewUnderLimits(raw: Buffer): Promise<MailView> {
  const start = (): string => raw.toString("latin1", 0, SHOWN_BYTES).replace(/[^\n -~]/g, "");
  return inReader("viewMail", [raw]).catch(
    ifTooCostly(() => ({ text: `${start()}\n[cut short]`, attachments: [] })),
  );
}

export function attachmentUnderLimits(raw: Buffer, number: number): Promise<AttachedFile | null> {
  return inReader("readAttachment", [raw, number]).catch(ifTooCostly(() => null));
}
