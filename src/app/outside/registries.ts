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
  return change<FailedCheck | null>(pool, async (tx) => {
    if ("outcome" in answer)
      return insertAnswer(tx, domain, answer).then(() => ({ topics: [domain], result: () => null }));
    const isNews = await markCheckFailed(tx, domain, answer);
    log[isNews ? "info" : "debug"]({ error: answer.error }, "a registry check failed");
    return { result: () => answer };
  });
}

/** Returns whether one was due. */
export async function checkNextDue(app: App, tld: string, signal: AbortSignal): Promise<boolean> {
  const domain = await claimDueCheck(app.pool, tld);
  if (domain !== undefined) await checkDomain(app, domain, signal);
  return domain !== undefined;
}
