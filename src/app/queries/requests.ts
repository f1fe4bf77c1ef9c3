import { NotFoundError } from "../../runtime/errors.js";
import { TaskGroup } from "../../runtime/task-group.js";
import { WakeSignal } from "../../runtime/waiting.js";
import type { Process, TrackedRequest, TrackedWithHeld } from "../../state/rows.js";
import type { Matches, WithTimeline } from "../../state/timeline.js";
import type { Letter } from "../../state/today/items.js";
import { Listener } from "../../store/connection/listener.js";
import type { Queryable } from "../../store/connection/postgres.js";
import { selectMailSummaries } from "../../store/mail/words.js";
import { selectByIds } from "../../store/reads/search.js";
import { timelineOf } from "../../store/reads/timeline.js";
import {
  selectTrackedPage,
  selectTrackedRequest,
  selectTrackedWithHeld,
} from "../../store/requests/tracked.js";
import { wordsOf } from "../../text/whole-words.js";
import { errorText } from "../../words/refusals.js";
import type { App } from "../app.js";

export async function findTracked(db: Queryable, reference: string): Promise<TrackedRequest> {
  const request = await selectTrackedRequest(db, wordsOf(reference));
  if (!request) throw new NotFoundError(errorText("notTracked", reference));
  return request;
}

export interface TrackedDetails extends WithTimeline<TrackedWithHeld & Matches> {
  readonly nearMisses: readonly Process[];
  readonly mails: readonly Letter[];
  readonly heldMails: readonly Letter[];
}

export async function showTracked({ pool }: App, reference: string): Promise<TrackedDetails> {
  const request = await selectTrackedWithHeld(pool, wordsOf(reference));
  if (!request) throw new NotFoundError(errorText("notTracked", reference));
  const matches = await selectByIds(pool, request.processIds, request.paymentId);
  const [{ processes: nearMisses }, mails, heldMails, timeline] = await Promise.all([
    selectByIds(pool, request.nearMissIds, null),
    selectMailSummaries(pool, request.mailIds),
    selectMailSummaries(pool, request.heldMailIds),
    timelineOf(pool, matches, undefined, [request.reference]),
  ]);
  return { ...request, ...matches, nearMisses, mails, heldMails, timeline };
}

/** Any number of callers may wait, and share one connection that listens while any does. */
export class OutcomeWaiter {
  readonly #app: App;
  readonly #listener = new Listener();
  #listening: TaskGroup | undefined;
  #waiting = 0;

  constructor(app: App) {
    this.#app = app;
  }

  /** Returns the request once it has ended, or as it stands when the signal comes. Outages are sat out. */
  async waitFor(
    reference: string,
    signal: AbortSignal = new AbortController().signal,
  ): Promise<TrackedRequest> {
    const { pool, url, log } = this.#app;
    const news = new WakeSignal();
    const stopListening = this.#listener.onNotification(news.wake);
    if (this.#waiting++ === 0) {
      this.#listening = new TaskGroup();
      this.#listening.start((stop) => this.#listener.run(url, log, stop));
    }
    try {
      let request = await findTracked(pool, reference);
      while (request.endedAt === null && !signal.aborted) {
        await news.wait(2000, signal);
        request = await findTracked(pool, reference).catch((error: unknown) => {
          if (error instanceof NotFoundError) throw error;
          return request;
        });
      }
      return request;
    } finally {
      stopListening();
      if (--this.#waiting === 0) await this.#listening?.stop();
    }
  }
}

export { selectTrackedPage };
