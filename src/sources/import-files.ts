import { randomUUID } from "node:crypto";
import type { Settings } from "../config/types.js";
import { BATCH_BYTES, BATCH_MAILS } from "../queue/batch.js";
import type { Lane } from "../queue/lane.js";
import { UserError } from "../runtime/errors.js";
import type { Mail, Tally } from "../store/ingest/mail-record.js";
import { tidy } from "../text/charset.js";
import { type MailFile, readMailFile } from "./files.js";
import { takeIn } from "./intake.js";

export interface ImportReport extends Tally {
  readonly ignored: number;
  /** Why each file that could not be read was passed over. */
  readonly failures: readonly string[];
}

/** Sends the mail in the files down the lane, and waits until all of it is stored. */
export async function importFiles(
  files: Iterable<MailFile>,
  lane: Lane,
  settings: Pick<Settings, "policy" | "currency">,
  onProgress: (bytesRead: number) => void,
): Promise<ImportReport> {
  const failures: string[] = [];
  let mails: Mail[] = [];
  let bytes = 0;
  let bytesRead = 0;
  let ignored = 0;

  async function* readAll(): AsyncGenerator<Mail | null> {
    for (const file of files) {
      try {
        for await (const delivery of readMailFile(file)) {
          bytesRead += delivery.size;
          yield await takeIn(
            { ...delivery, arrivedAt: delivery.arrivedAt ?? file.modifiedAt, source: tidy(file.path) },
            settings,
          );
        }
      } catch (error) {
        if (!(error instanceof UserError)) throw error;
        failures.push(error.message);
      }
    }
  }

  async function send(): Promise<void> {
    if (mails.length > 0) await lane.push({ id: `import-${randomUUID()}`, mails, progress: null });
    mails = [];
    bytes = 0;
  }

  for await (const mail of readAll()) {
    if (mail) mails.push(mail);
    else ignored++;
    bytes += mail?.raw.length ?? 0;
    if (mails.length >= BATCH_MAILS || bytes >= BATCH_BYTES) await send();
    onProgress(bytesRead);
  }
  await send();
  await lane.drain();
  return { ...lane.tally, ignored, failures };
}
