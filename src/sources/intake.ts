import { readMail } from "../mail/read-mail.js";
import type { ReadSettings } from "../store/ingest/mail-record.js";
import { type Mail, type SourcedDelivery, toRecord } from "../store/ingest/mail-record.js";

/** Reads a delivery for storing. Null for a stranger's mail, which goes no further. */
export async function takeIn(delivery: SourcedDelivery, settings: ReadSettings): Promise<Mail | null> {
  const reading = await readMail(delivery, settings.policy);
  if (reading.status === "ignored") return null;
  return { record: toRecord(reading, reading.status, delivery, settings), raw: delivery.raw };
}
