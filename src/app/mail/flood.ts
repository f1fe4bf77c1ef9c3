import { FORGED_BYTES_A_DAY, isForged, truncateMail } from "../../mail/flood.js";
import type { Mail } from "../../mail/record.js";
import { DAY_MS } from "../../protocol/calendar.js";
import type { Queryable } from "../../store/connection/postgres.js";
import { selectForgedBytes } from "../../store/mail/held.js";

const dayOf = ({ record }: Mail): number => Math.floor(record.arrivedAt / DAY_MS);

/** The mails, with those cut short that pass their day's allowance for forged mail. */
export async function truncateForgedFlood(db: Queryable, mails: readonly Mail[]): Promise<readonly Mail[]> {
  const days = new Set(mails.filter(isForged).map(dayOf));
  if (days.size === 0) return mails;
  const used = new Map((await selectForgedBytes(db, [...days])).map(({ day, bytes }) => [day, bytes]));
  return mails.map((mail) => {
    if (!isForged(mail)) return mail;
    const bytes = (used.get(dayOf(mail)) ?? 0) + mail.raw.length;
    used.set(dayOf(mail), bytes);
    return bytes > FORGED_BYTES_A_DAY ? truncateMail(mail) : mail;
  });
}
