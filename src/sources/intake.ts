/** Reads deliveries for storing. A stranger's mail goes no further. */
import { readIfQuick, readUnderLimits } from "../mail/readers/under-limits.js";
import type { Reading } from "../mail/reading.js";
import { type Mail, type ReadSettings, type SourcedDelivery, toRecord } from "../mail/record.js";

export interface Intake<Delivery> {
  readonly mails: Mail[];
  /** Left unread, to be taken in without hurry. */
  readonly slow: Delivery[];
}

/** In a hurry, mail that needs longer than nearly all other mail is handed back unread. */
export type Pace = "hurried" | "patient";

export async function takeIn<Delivery extends SourcedDelivery>(
  deliveries: readonly Delivery[],
  settings: ReadSettings,
  pace: Pace = "patient",
): Promise<Intake<Delivery>> {
  const rules = { policy: settings.policy };
  const read = pace === "hurried" ? readIfQuick : readUnderLimits;
  const readings: (Reading | null)[] = await Promise.all(deliveries.map((delivery) => read(delivery, rules)));
  const intake: Intake<Delivery> = { mails: [], slow: [] };
  for (const [index, delivery] of deliveries.entries()) {
    const reading = readings[index];
    if (!reading) intake.slow.push(delivery);
    else if (reading.status !== "ignored")
      intake.mails.push({ record: toRecord(reading, reading.status, delivery, settings), raw: delivery.raw });
  }
  return intake;
}
