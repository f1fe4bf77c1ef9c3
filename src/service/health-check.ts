import type { Pipeline } from "../app/pipeline.js";
import { channelNames } from "../config/alerts.js";
import { sleep, withTimeout } from "../runtime/waiting.js";
import { isOverdue, watchedBy } from "../state/mailbox-health.js";
import { isNobodyTold } from "../store/alerts/messages.js";
import { STORED_CHANNEL } from "../store/connection/listener.js";
import { listMailboxes } from "../store/mailboxes/folders.js";

const TIMEOUT_MS = 5000;
/** A connection that drops and is back within this is no failure. */
const BLIP_MS = 20_000;
const LONGEST_START_MS = 30_000;

/** Whether mail is really being checked and stored, and people can be told, as the heartbeat must know. */
export class HealthCheck {
  readonly #startedAt = Date.now();
  #pipeline: Pipeline | undefined;
  #isCaughtUp = (): boolean => false;
  /** When a batch was last committed, which a long backlog does without ending a poll. */
  #storedAt = 0;

  follow(pipeline: Pipeline, isCaughtUp: () => boolean): void {
    this.#pipeline = pipeline;
    this.#isCaughtUp = isCaughtUp;
    pipeline.listener.on(STORED_CHANNEL, (batchId) => {
      if (batchId) this.#storedAt = Date.now();
    });
  }

  /** At the start it waits for the first poll, so that starting is not reported as failing. */
  async isWell(signal: AbortSignal): Promise<boolean> {
    while (!this.#isCaughtUp() && Date.now() - this.#startedAt < LONGEST_START_MS && !signal.aborted)
      await sleep(100, signal);
    return this.#pipeline
      ? withTimeout(this.#examine(this.#pipeline), TIMEOUT_MS, "The check").catch(() => false)
      : false;
  }

  async #examine({ database, dispatcher, settings }: Pipeline): Promise<boolean> {
    const [mailboxes] = await Promise.all([listMailboxes(database.pool), dispatcher.countJobs()]);
    if (await isNobodyTold(database.pool, channelNames(settings.alerts), true)) return false;
    const now = Date.now();
    const { mailboxAlertSeconds } = settings.deadlines;
    const watched = watchedBy(settings.accounts, mailboxes);
    const isRead = (mailbox: (typeof watched)[number]): boolean => {
      const failingMs = mailbox?.failingSince ? now - Date.parse(mailbox.failingSince) : 0;
      const isCheckedSinceStart = Date.parse(mailbox?.checkedAt ?? "") >= this.#startedAt;
      if (mailbox?.failingSince && (failingMs > BLIP_MS || !isCheckedSinceStart)) return false;
      return (
        !isOverdue(mailbox, mailboxAlertSeconds, now) ||
        ((mailbox?.backlog ?? 0) > 0 && now - this.#storedAt < BLIP_MS)
      );
    };
    return watched.length > 0 && watched.every(isRead);
  }
}
