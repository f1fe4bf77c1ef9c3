import type { Pipeline } from "../app/app.js";
import { alertsReachNoOne, listStuckJobs, watchedFolders } from "../app/queries/health.js";
import { sleep, withTimeout } from "../runtime/waiting.js";
import type { MailboxHealth } from "../state/rows.js";

const TIMEOUT_MS = 5000;
/** A connection that drops and is back within this is no failure. */
const BLIP_MS = 20_000;
const LONGEST_START_MS = 30_000;

/** Whether mail is really being checked and stored, the jobs get done, and people can be told, as the heartbeat must know. */
export class HealthCheck {
  /** Undefined until the service has started. */
  pipeline: Pipeline | undefined;
  readonly #startedAt = Date.now();

  /** At the start it waits for the first poll, so that starting is not reported as failing. */
  async isWell(signal: AbortSignal): Promise<boolean> {
    while (!this.pipeline?.isCaughtUp() && Date.now() - this.#startedAt < LONGEST_START_MS && !signal.aborted)
      await sleep(100, signal);
    return this.pipeline
      ? withTimeout(this.#examine(this.pipeline), TIMEOUT_MS, "The check").catch(() => false)
      : false;
  }

  async #examine(pipeline: Pipeline): Promise<boolean> {
    const [watched] = await Promise.all([watchedFolders(pipeline), pipeline.dispatcher.countJobs()]);
    if ((await alertsReachNoOne(pipeline, true)) || (await listStuckJobs(pipeline)).length > 0) return false;
    // A long backlog commits batches without ending a poll.
    const isStoring = performance.now() - pipeline.listener.storedAt < BLIP_MS;
    const isRead = ({ failingSince, checkedAt, isOverdue, backlog }: MailboxHealth): boolean => {
      const isCheckedSinceStart = Date.parse(checkedAt ?? "") >= this.#startedAt;
      if (failingSince && (Date.now() - Date.parse(failingSince) > BLIP_MS || !isCheckedSinceStart))
        return false;
      return !isOverdue || (backlog > 0 && isStoring);
    };
    return watched.length > 0 && watched.every((folder) => folder !== undefined && isRead(folder));
  }
}
