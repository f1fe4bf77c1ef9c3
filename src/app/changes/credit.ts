import { isDeepStrictEqual } from "node:util";
import { addDays, pragueDay } from "../../protocol/calendar.js";
import type { CreditStatus } from "../../state/money/credit.js";
import { creditStatusOf, SHORT_WITHIN_DAYS } from "../../state/money/credit.js";
import { saveCreditStatus, selectCreditRecords, selectCreditStatus } from "../../store/money/credit.js";
import type { App } from "../app.js";

/** The credit rests on all domains at once and on the day, so it is worked out apart from any topic, and stored for alerts. */

export async function updateCreditStatus({ pool, settings }: App): Promise<CreditStatus | null> {
  const today = pragueDay(Date.now());
  const [records, stored] = await Promise.all([
    selectCreditRecords(pool, settings.currency, addDays(today, SHORT_WITHIN_DAYS)),
    selectCreditStatus(pool),
  ]);
  const status = records.figure || records.renewals.length > 0 ? creditStatusOf(records, today) : null;
  if (!isDeepStrictEqual(stored, status))
    await (await import("./change.js")).change(pool, (tx) => saveCreditStatus(tx, status).then(() => ({})));
  return status;
}
