import type { Settings } from "../../config/types.js";
import { Registries } from "../../registry/registries.js";
import { describeError } from "../../runtime/errors.js";
import type { Logger } from "../../runtime/log.js";
import { repeat } from "../../runtime/retry.js";
import type { Pool } from "../../store/connection/postgres.js";
import {
  claimDueCheck,
  type FailedCheck,
  recordAnswer,
  recordFailure,
  tldsWithDueChecks,
} from "../../store/domains/checks.js";
import { isBacklogLoading } from "../derive/topics.js";

const INTERVAL_MS = 3000;

/** Asks about one domain and records what came of it. Returns the failure, if it was one. */
export async function checkDomain(
  pool: Pool,
  client: Registries,
  domain: string,
  log: Logger,
  signal?: AbortSignal,
): Promise<FailedCheck | null> {
  // The service sits a pause out, where a person would rather be told of it.
  const result = await client.check(domain, signal ? Infinity : 0, signal);
  if (signal?.aborted) return null;
  if ("outcome" in result) return recordAnswer(pool, domain, result).then(() => null);
  const isNews = await recordFailure(pool, domain, result);
  log[isNews ? "info" : "debug"]({ error: result.error }, "a registry check failed");
  return result;
}

/** Each TLD has a lane of its own, so a registry that is slow or pauses holds up no other. */
export async function watchRegistries(
  pool: Pool,
  settings: Pick<Settings, "rdap" | "whois">,
  log: Logger,
  signal: AbortSignal,
): Promise<void> {
  const client = new Registries(pool, settings);
  const lanes = new Map<string, Promise<unknown>>();

  async function work(tld: string): Promise<void> {
    while (!signal.aborted) {
      const domain = await claimDueCheck(pool, tld);
      if (domain === undefined) return;
      await checkDomain(pool, client, domain, log, signal);
    }
  }

  await repeat("registries", INTERVAL_MS, log, signal, async () => {
    for (const tld of (await isBacklogLoading(pool)) ? [] : await tldsWithDueChecks(pool)) {
      if (lanes.has(tld) || !client.mayAsk(tld)) continue;
      const lane = work(tld).catch((error: unknown) =>
        log.warn({ tld, error: describeError(error) }, "registry checks interrupted"),
      );
      lanes.set(
        tld,
        lane.finally(() => lanes.delete(tld)),
      );
    }
  });
  await Promise.all(lanes.values());
}
