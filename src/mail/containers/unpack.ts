/** One container, opened by one level. Each reader is loaded only when a mail needs it. */

import { gunzipSync } from "node:zlib";
import { mentionsLine } from "../../protocol/keywords.js";
import { errorCode } from "../../runtime/errors.js";
import { CannotOpen, MAX_MAIL_BYTES, TooLarge } from "../limits.js";
import { plainPart } from "../mime/content.js";
import { openEnvelope, type Part } from "../mime/envelope.js";
import { plainParts } from "../mime/plain-parts.js";
import { splitParts } from "../mime/split-parts.js";
import { withoutTimeLimit } from "../readers/clock.js";
import type { UnpackBudget } from "./budget.js";
import type { Kind } from "./kinds.js";

export type Container = Exclude<Kind, "mail" | "text" | "harmless">;

export const CONTAINER_NAMES: Readonly<Record<Container, string>> = {
  outlook: "An Outlook file",
  tnef: "Outlook's winmail.dat",
  zip: "A zip archive",
  gzip: "A gzip file",
  smime: "An S/MIME part",
  pgp: "A part of the mail",
  archive: "An archive",
};

const file = (bytes: Buffer, filename: string): Part =>
  plainPart(bytes, { type: "application/octet-stream", filename, isAttachment: true });

function gunzip(bytes: Buffer, budget: UnpackBudget): Buffer {
  // Paid in advance, so that many files which each stop at the limit cannot add up.
  budget.spend(Math.min(bytes.length * 1000, MAX_MAIL_BYTES), 1);
  try {
    return gunzipSync(bytes, { maxOutputLength: MAX_MAIL_BYTES });
  } catch (error) {
    throw errorCode(error) === "ERR_BUFFER_TOO_LARGE" ? new TooLarge("It unpacks to over 25 MB.") : error;
  }
}

/** Throws an error whose message says why not, as a sentence about "it". */
export async function unpack(
  kind: Container,
  { bytes, filename }: Part,
  budget: UnpackBudget,
): Promise<Part[]> {
  switch (kind) {
    case "outlook":
      return [
        plainPart((await withoutTimeLimit(import("./outlook-file.js"))).outlookFileToMime(bytes, budget), {
          type: "message/rfc822",
        }),
      ];
    case "tnef": {
      const [{ readTnef }, { partsOfMapi }] = await withoutTimeLimit(
        Promise.all([import("./tnef.js"), import("./mapi.js")]),
      );
      const parts = partsOfMapi(readTnef(bytes, budget), budget);
      if (parts.length === 0 && mentionsLine(bytes.toString("latin1")))
        throw new CannotOpen("It is damaged.");
      return parts;
    }
    case "zip":
      return [...(await withoutTimeLimit(import("./zip.js"))).unzip(bytes, budget)].map((entry) =>
        file(entry.bytes, entry.name),
      );
    case "gzip":
      return [file(gunzip(bytes, budget), filename.replace(/\.gz$/i, ""))];
    case "smime": {
      const entity = (await withoutTimeLimit(import("./smime.js"))).signedContent(bytes);
      budget.spend(entity.length, 1);
      const envelope = openEnvelope(entity);
      if (!envelope.headers.has("content-type")) return [plainPart(entity)];
      return plainParts(envelope) ?? splitParts(envelope);
    }
    case "pgp":
      throw new CannotOpen("It is encrypted.");
    case "archive":
      throw new CannotOpen("Only a sound zip or gzip file can be.");
  }
}
