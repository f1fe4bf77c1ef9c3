/** Reading as the rest of Domainpost asks for it: in a reader, with an answer also for mail that is too costly. */
import { hash } from "node:crypto";
import type { Problem } from "../../protocol/findings.js";
import { idFor } from "../../state/ids.js";
import { MAX_READING_MB, MAX_READING_MS, QUICK_READING_MS } from "../limits.js";
import type { Delivery, Reading, ReadingRules } from "../reading.js";
import { ifTooCostly, inReader, NotRead } from "./pool.js";

/** Which limit is passed first depends on the machine, and what is stored of a mail must not. */
const TOO_COSTLY: Problem = {
  code: "too_costly",
  message: `Reading it takes over ${MAX_READING_MS / 1000} s of processor time or ${MAX_READING_MB} MB of memory. Open it in a mail program.`,
};

/** Not even the headers could be read, so the mail may be anyone's. */
export function refusedAsTooCostly(raw: Buffer): Reading {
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
const bare = ({ raw, size, arrivedAt }: Delivery): Delivery => ({ raw, size, arrivedAt });

export function readUnderLimits(delivery: Delivery, rules: ReadingRules): Promise<Reading> {
  return inReader("readMail", [bare(delivery), rules]).catch(
    ifTooCostly(() =>
      inReader("holdUnread", [bare(delivery), rules, TOO_COSTLY]).catch(
        ifTooCostly(() => refusedAsTooCostly(delivery.raw)),
      ),
    ),
  );
}

/** Null for a mail that needs more than nearly all others do, or that brings its reader down. */
export function readIfQuick(delivery: Delivery, rules: ReadingRules): Promise<Reading | null> {
  return inReader("readUsualMail", [bare(delivery), rules], QUICK_READING_MS).catch((error: unknown) =>
    error instanceof NotRead ? null : ifTooCostly(() => null)(error),
  );
}

const SHOWN_BYTES = 20_000;

/** A stored mail as plain text for a person. Of one that is too costly, the start is shown as it came. */
export function textUnderLimits(raw: Buffer): Promise<string> {
  return inReader("readableText", [raw]).catch(
    ifTooCostly(() => `${raw.toString("latin1", 0, SHOWN_BYTES).replace(/[^\n -~]/g, "")}\n[cut short]`),
  );
}
