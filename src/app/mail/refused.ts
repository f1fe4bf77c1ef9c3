/** Finds the mail that the database refuses, and stores it as held. */

import { addCounts, emptyCounts, type Mail, type MailCounts } from "../../mail/record.js";
import { describeError } from "../../runtime/errors.js";
import type { Logger } from "../../runtime/log.js";
import { sleep } from "../../runtime/waiting.js";
import { isDataError } from "../../store/connection/postgres.js";
import { refusedBy } from "../changes/topics.js";

type Store = (mails: readonly Mail[]) => Promise<MailCounts>;

const ATTEMPTS_ALONE = 3;

/** The mail with nothing of its content but its raw bytes, and perhaps its subject. */
function asRefused({ record, raw }: Mail, cause: unknown, keepsSubject: boolean): Mail {
  const problems = [refusedBy(cause)];
  const subject = keepsSubject ? record.subject : null;
  return { raw, record: { ...record, status: "quarantined", subject, events: [], problems, warnings: [] } };
}

/** Stores the first form of the mail that the database takes. */
async function storeAlone(mail: Mail, store: Store, log: Logger): Promise<MailCounts> {
  let cause: unknown;
  for (let attempt = 1; ; attempt++) {
    const form = attempt <= ATTEMPTS_ALONE ? mail : asRefused(mail, cause, attempt === ATTEMPTS_ALONE + 1);
    try {
      const counts = await store([form]);
      if (form !== mail)
        log.error(
          { mail: mail.record.id, error: describeError(cause) },
          "quarantined a mail that cannot be stored",
        );
      return counts;
    } catch (error) {
      if (!isDataError(error) || attempt === ATTEMPTS_ALONE + 2) throw error;
      cause ??= error;
      await sleep(50 * attempt);
    }
  }
}

/** So many failures that are not the data's, with nothing stored between them, are an outage. Nine halvings reach one mail. */
const FAILURES_OF_AN_OUTAGE = 12;

/** Halves mails that fail together until each part is stored. What fails alone and not by its data is thrown at the end. */
export async function storeByBisecting(
  mails: readonly Mail[],
  store: Store,
  log: Logger,
): Promise<MailCounts> {
  const total = emptyCounts();
  const left: unknown[] = [];
  let failures = 0;
  async function storeHalves(some: readonly Mail[]): Promise<void> {
    const middle = some.length >> 1;
    for (const half of [some.slice(0, middle), some.slice(middle)]) {
      const [first, second] = half;
      if (!first) continue;
      try {
        addCounts(total, await (second ? store(half) : storeAlone(first, store, log)));
        failures = 0;
      } catch (error) {
        if (!isDataError(error) && ++failures === FAILURES_OF_AN_OUTAGE) throw error;
        if (second) await storeHalves(half);
        else left.push(error);
      }
    }
  }
  await storeHalves(mails);
  if (left.length > 0) throw left[0];
  return total;
}
