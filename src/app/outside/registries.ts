import { describeError } from "../../runtime/errors.js";
import { isDataError } from "../../store/connection/postgres.js";
import {
  claimDueCheck,
  type FailedCheck,
  insertAnswer,
  markCheckFailed,
} from "../../store/domains/checks.js";
import type { App } from "../app.js";
import { change } from "../changes/change.js";

/** Asks about one domain and records what came of it. Returns the failure, if it was one. */
export async function checkDomain(
  { pool, registries, log }: App,
  domain: string,
  signal?: AbortSignal,
): Promise<FailedCheck | null> {
  // The service sits a pause out, where a person would rather be told of it.
  const answer = await registries.check(domain, signal ? Infinity : 0, signal);
  if (signal?.aborted) return null;
  async function fail(failure: FailedCheck): Promise<FailedCheck> {
    const isNews = await change(pool, (tx) =>
      markCheckFailed(tx, domain, failure).then((isFirst) => ({ result: () => isFirst })),
    );
    log[isNews ? "info" : "debug"]({ error: failure.error }, "a registry check failed");
    return failure;
  }
  if (!("outcome" in answer)) return fail(answer);
  try {
    await change(pool, (tx) => insertAnswer(tx, domain, answer).then(() => ({ topics: [domain] })));
    return null;
  } catch (error) {
    if (!isDataError(error)) throw error;
    return fail({ error: `Its answer could not be stored: ${describeError(error)}`, retryInSeconds: 3600 });
  }
}

/** Returns whether one was due. */
export async function checkNextDue(app: App, tld: string, signal: AbortSignal): Promise<boolean> {
  const domain = await claimDueCheck(app.pool, tld);
  if (domain !== undefined) await checkDomain(app, domain, signal);
  return domain !== undefined;
}
