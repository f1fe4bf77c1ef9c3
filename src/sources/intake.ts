import type { Settings } from "../config/types.js";
import { readMail } from "../mail/read-mail.js";
import { type Mail, type SourcedDelivery, toRecord } from "../store/ingest/mail-record.js";

/** Reads a delivery for storing. Null for a stranger's mail, which goes no further. */
export async function takeIn(
  delivery: SourcedDelivery,
  { policy, currency }: Pick<Settings, "policy" | "currency">,
): Promise<Mail | null> {
  const reading = await readMail(delivery, policy);
  if (reading.status === "ignored") return null;
  return { record: toRecord(reading, reading.status, delivery, currency), raw: delivery.raw };
}
