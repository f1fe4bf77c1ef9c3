/** What a reader's working thread shows its watchdog, in memory that they share. */
import { describeError, ResourceError } from "../../runtime/errors.js";

/** Counts the jobs, so that the watchdog sees when the next has begun. */
export const JOB = 0;
/** The processor time that the job may take. Zero between jobs. */
export const LIMIT_MS = 1;
export const IS_PAUSED = 2;

export const clock = new Int32Array(new SharedArrayBuffer(3 * Int32Array.BYTES_PER_ELEMENT));

/** Loading a parser is not the cost of the mail that first needs it, and failing to is not that mail's fault. */
export async function withoutTimeLimit<Module>(loading: Promise<Module>): Promise<Module> {
  Atomics.store(clock, IS_PAUSED, 1);
  try {
    return await loading;
  } catch (error) {
    throw new ResourceError(describeError(error));
  } finally {
    Atomics.store(clock, IS_PAUSED, 0);
  }
}
