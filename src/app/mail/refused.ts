/** Finds the mail that the database refuses, and stores it as held. */

import { addTally, emptyTally, type Mail, type Tally } from "../../mail/record.js";
import { describeError } from "../../runtime/errors.js";
import type { Logger } from "../../runtime/log.js";
import { sleep } from "../../runtime/waiting.js";
import { isDataFault } from "../../store/connection/postgres.js";
import { refusedBy } from "../changes/topics.js";

type Store = (mails: readonly Mail[]) => Promise<Tally>;

const ATTEMPTS_ALONE = 3;

/** The mail with nothing of its content but its raw bytes, and perhaps its subject. */
function asRefused({ record, raw }: Mail, cause: unknown, keepsSubject: boolean): Mail {
  const problems = [refusedBy(cause)];
  const subject = keepsSubject ? record.subject : null;
  return { raw, record: { ...record, status: "quarantined", subject, events: [], problems, warnings: [] } };
}

/** Stores the first form of the mail that the database takes. */
async function storeAlone(mail: Mail, store: Store, log: Logger): Promise<Tally> {
  let cause: unknown;
  for (let attempt = 1; ; attempt++) {
    const form = attempt <= ATTEMPTS_ALONE ? mail : asRefused(mail, cause, attempt === ATTEMPTS_ALONE + 1);
    try {
      const tally = await store([form]);
      if (form !== mail)
        log.error(
          { mail: mail.record.id, error: describeError(cause) },
          "quarantined a mail that cannot be stored",
        );
      return tally;
    } catch (error) {
      if (!isDataFault(error) || attempt === ATTEMPTS_ALONE + 2) throw error;
      cause ??= error;
      await sleep(50 * attempt);
    }
  }
}

/** Halves mails that fail together until the one at fault stands alone. An outage is passed on instead. */
export async function storeByHalves(mails: readonly Mail[], store: Store, log: Logger): Promise<Tally> {
  const [only, second] = mails;
  if (only && !second) return storeAlone(only, store, log);
  const total = emptyTally();
  const middle = mails.length >> 1;
  for (const half of [mails.slice(0, middle), mails.slice(middle)]) {
    const tally = await store(half).catch((error: unknown) => {
      if (!isDataFault(error)) throw error;
      return storeByHalves(half, store, log);
    });
    addTally(total, tally);
  }
  return total;
}
