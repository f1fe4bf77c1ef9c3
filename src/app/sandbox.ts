import { randomUUID } from "node:crypto";
import { emptyCounts } from "../mail/record.js";
import { subscriberQueueName } from "../notify/names.js";
import { addDays, pragueDay } from "../protocol/calendar.js";
import { PAYMENT_KINDS } from "../protocol/events.js";
import { DEFAULT_POLICY } from "../protocol/mail-policy.js";
import { ACTION_PENDING, isNameserverTest, isSuccess } from "../protocol/result-codes.js";
import { writeBill, writeMail, writeReport } from "../protocol/write-mail.js";
import { QueueClient } from "../queue/queue-client.js";
import { UsageError, UserError } from "../runtime/errors.js";
import type { FetchedBatch } from "../sources/fetched-batch.js";
import type { TrackedRequest } from "../state/rows.js";
import { emptyTables } from "../store/erasure/empty.js";
import { queueSubscriberNames } from "../store/outbox/subscribers.js";
import { markDueNow } from "../store/requests/tracked.js";
import { wordsOf } from "../text/whole-words.js";
import type { Pipeline } from "./app.js";
import { change } from "./changes/change.js";
import { announceDeadlines } from "./jobs/deadlines.js";
import { ingestMail } from "./mail/ingest.js";
import { findTracked } from "./queries/requests.js";

/** The sandbox's registrar. It writes mail, which goes the way of all mail, and each call ends once the state has changed. */

const BILL_DAYS = 14;

export class SandboxRegistrar {
  readonly #pipeline: Pipeline;
  /** The ticket of each reference's attempt that has not failed. */
  readonly #tickets = new Map<string, string>();
  readonly #lastSentAt = new Map<string, number>();
  #serial = 40_000_000;

  constructor(pipeline: Pipeline) {
    this.#pipeline = pipeline;
  }

  /** Reports follow one another under one ticket. After a failure, the next is a new attempt. */
  answer(reference: string, code: number): Promise<TrackedRequest> {
    return this.#send(reference, ({ reference: subject, operation, object }, date) => {
      const ticket = this.#tickets.get(subject) ?? `${++this.#serial}`;
      if (isSuccess(code) || code === ACTION_PENDING || isNameserverTest(code))
        this.#tickets.set(subject, ticket);
      else this.#tickets.delete(subject);
      return writeReport({ operation, object, code, ticket, subject }, date);
    });
  }

  bill(reference: string, amount: string): Promise<TrackedRequest> {
    return this.#send(reference, ({ operation, object: domain }, date) => {
      const kind = PAYMENT_KINDS.find((each) => each === operation);
      if (!kind)
        throw new UsageError(
          `${reference} is a ${operation}. Only a registration, a renewal or a transfer is billed.`,
        );
      const validUntil = addDays(pragueDay(date.getTime()), BILL_DAYS);
      return writeBill({ kind, domain, variableSymbol: `${++this.#serial}`, amount, validUntil }, date);
    });
  }

  /** As at the registrar's first check, which writes no machine lines. */
  refuse(reference: string): Promise<TrackedRequest> {
    return this.#send(reference, (request, date) =>
      writeMail(
        DEFAULT_POLICY.interfaceSenders[0],
        `Re: ${request.reference}`,
        "Vaši žádost nelze přijmout, protože neprošla vstupní kontrolou.",
        date,
      ),
    );
  }

  async timeOut(reference: string): Promise<TrackedRequest> {
    const { pool } = this.#pipeline;
    await change(pool, async (tx) => {
      const { endedAt, status } = await findTracked(tx, reference);
      if (endedAt !== null) throw new UserError(`${reference} has ${status}, so it cannot become overdue.`);
      await markDueNow(tx, wordsOf(reference));
    });
    await announceDeadlines(this.#pipeline);
    return findTracked(pool, reference);
  }

  async reset(): Promise<void> {
    const { pool, backend } = this.#pipeline;
    await change(pool, (tx) => emptyTables(tx).then(() => ({})));
    this.#tickets.clear();
    this.#lastSentAt.clear();
    for (const name of await queueSubscriberNames(pool)) {
      const client = new QueueClient(backend, subscriberQueueName(name));
      await client.use((queue) => queue.drain(true)).finally(() => client.close());
    }
  }

  async #send(
    reference: string,
    write: (request: TrackedRequest, date: Date) => Buffer,
  ): Promise<TrackedRequest> {
    const { pool } = this.#pipeline;
    const request = await findTracked(pool, reference);
    // A mail's date has whole seconds, and the order of a name's mails must not be left to chance.
    const sentAt = Math.max(Date.now(), (this.#lastSentAt.get(request.object) ?? 0) + 1000);
    this.#lastSentAt.set(request.object, sentAt);
    const raw = write(request, new Date(sentAt));
    async function* batches(): AsyncGenerator<FetchedBatch> {
      yield { deliveries: [{ raw, size: raw.length, arrivedAt: sentAt, source: "sandbox" }] };
    }
    await ingestMail(
      this.#pipeline,
      { name: `sandbox ${randomUUID()}`, batches: batches(), counts: emptyCounts() },
      new AbortController().signal,
    );
    return findTracked(pool, reference);
  }
}
