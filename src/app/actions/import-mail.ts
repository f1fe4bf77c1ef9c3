import { randomUUID } from "node:crypto";
import type { Settings } from "../../config/types.js";
import type { SourcedDelivery, Tally } from "../../mail/record.js";
import { BATCH_BYTES, BATCH_MAILS } from "../../queue/batch.js";
import { UserError } from "../../runtime/errors.js";
import { type MailFile, readMailFile } from "../../sources/files.js";
import { takeIn } from "../../sources/intake.js";
import { tidy } from "../../text/charset.js";
import type { Lane } from "../mail/way.js";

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
  let deliveries: SourcedDelivery[] = [];
  let bytes = 0;
  let bytesRead = 0;
  let ignored = 0;

  async function* readAll(): AsyncGenerator<SourcedDelivery> {
    for (const file of files) {
      try {
        for await (const delivery of readMailFile(file))
          yield { ...delivery, arrivedAt: delivery.arrivedAt ?? file.modifiedAt, source: tidy(file.path) };
      } catch (error) {
        if (!(error instanceof UserError)) throw error;
        failures.push(error.message);
      }
    }
  }

  async function send(): Promise<void> {
    const { mails } = await takeIn(deliveries, settings);
    ignored += deliveries.length - mails.length;
    if (mails.length > 0) await lane.push({ id: `import-${randomUUID()}`, mails, progress: null });
    deliveries = [];
    bytes = 0;
  }

  for await (const delivery of readAll()) {
    deliveries.push(delivery);
    bytes += delivery.raw.length;
    bytesRead += delivery.size;
    if (deliveries.length >= BATCH_MAILS || bytes >= BATCH_BYTES) await send();
    onProgress(bytesRead);
  }
  await send();
  await lane.drain();
  return { ...lane.tally, ignored, failures };
}
