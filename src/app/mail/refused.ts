import { addTally, emptyTally, type Mail, type Tally } from "../../mail/record.js";
import type { Backend } from "../../queue/backend.js";
import { type Batch, type BatchJob, mailQueueName } from "../../queue/batch.js";
import type { Dispatcher } from "../../queue/dispatcher.js";
import { runWorker } from "../../queue/run-worker.js";
import { describeError } from "../../runtime/errors.js";
import type { Logger } from "../../runtime/log.js";
import { sleep } from "../../runtime/waiting.js";
import { isDataFault, type Pool, sendAhead, transaction } from "../../store/connection/postgres.js";
import type { Database } from "../../store/database.js";
import { storeMails } from "../../store/mail/messages.js";
import { writeReceipt } from "../../store/mail/receipts.js";
import { recordProgress } from "../../store/mailboxes/folders.js";
import { lockState } from "../../store/outbox/notifications.js";

const ATTEMPTS_ALONE = 3;

/** The mail with nothing of its content but its raw bytes, and perhaps its subject. */
function asRefused({ record, raw }: Mail, cause: unknown, keepsSubject: boolean): Mail {
  const problems = [
    { code: "unreadable", message: `The database refused this mail: ${describeError(cause)}` },
  ] as const;
  const subject = keepsSubject ? record.subject : null;
  return { raw, record: { ...record, status: "quarantined", subject, events: [], problems, warnings: [] } };
}

/** Stores the first form of the mail that the database takes. */
async function storeAlone(pool: Pool, mail: Mail, log: Logger): Promise<Tally> {
  let cause: unknown;
  for (let attempt = 1; ; attempt++) {
    const form = attempt <= ATTEMPTS_ALONE ? mail : asRefused(mail, cause, attempt === ATTEMPTS_ALONE + 1);
    try {
      const tally = await transaction(pool, (tx) => storeMails(tx, [form]));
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
async function storeByHalves(pool: Pool, mails: readonly Mail[], log: Logger): Promise<Tally> {
  const [only, second] = mails;
  if (only && !second) return storeAlone(pool, only, log);
  const total = emptyTally();
  const middle = mails.length >> 1;
  for (const half of [mails.slice(0, middle), mails.slice(middle)]) {
    const tally = await transaction(pool, (tx) => storeMails(tx, half)).catch((error: unknown) => {
      if (!isDataFault(error)) throw error;
      return storeByHalves(pool, half, log);
    });
    addTally(total, tally);
  }
  return total;
}

/** Mail, state, checkpoint and receipt commit together. */
function commitBatch(
  pool: Pool,
  { id, mails, progress, backlogOf }: Batch,
  storedBefore: Tally,
): Promise<Tally> {
  return transaction(pool, async (tx) => {
    const tally = await storeMails(tx, mails, backlogOf);
    addTally(tally, storedBefore);
    // Locks are always taken in the order mail, state, folder.
    if (progress) sendAhead(tx, lockState(tx), recordProgress(tx, progress));
    sendAhead(tx, writeReceipt(tx, id, tally));
    return tally;
  });
}

async function storeBatch(pool: Pool, batch: Batch, log: Logger): Promise<Tally> {
  try {
    return await commitBatch(pool, batch, emptyTally());
  } catch (error) {
    if (!isDataFault(error)) throw error;
    return commitBatch(pool, { ...batch, mails: [] }, await storeByHalves(pool, batch.mails, log));
  }
}

export function runMailWorker(
  { pool, installationId }: Database,
  backend: Backend,
  dispatcher: Dispatcher,
  log: Logger,
  signal: AbortSignal,
): Promise<void> {
  async function handle({ id = "", data }: { id?: string; data: BatchJob }): Promise<void> {
    try {
      const batch = data?.version === 1 && (await dispatcher.fetch(id));
      // Its sender sees that the job is gone without a receipt, and queues the batch again.
      if (!batch) return;
      const tally = await storeBatch(pool, batch, log);
      await dispatcher.release(id);
      if (batch.mails.length > 0) log[tally.quarantined > 0 ? "warn" : "info"](tally, "stored mail");
    } catch (error) {
      log.warn({ error: describeError(error) }, "could not store a batch; it stays in the queue");
      throw error;
    }
  }
  // While one job holds the state lock, the others insert their mail.
  return runWorker(backend, { queue: mailQueueName(installationId), concurrency: 3, handle }, log, signal);
}
