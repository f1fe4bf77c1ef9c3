/** Fetches statements from Fio. Periods overlap, because its route for "what is new" loses items with a lost reply. */
import { readGpc } from "../bank/gpc.js";
import type { FioSettings } from "../config/types.js";
import { addDays, DAY_MS, pragueDay } from "../protocol/calendar.js";
import { describeError, UserError, withoutSecrets } from "../runtime/errors.js";
import { type Answer, send } from "../runtime/http.js";
import type { Logger } from "../runtime/log.js";
import { repeat } from "../runtime/retry.js";
import { claimFeed, markFeedFailing, markFetched, openFeed } from "../store/bank/feed.js";
import { type Imported, importStatements } from "../store/bank/transactions.js";
import { paced } from "../store/connection/pace.js";
import type { Pool } from "../store/connection/postgres.js";

/** The bank allows one request in 30 seconds, and 90 days back. */
const PAUSE_MS = 30_000;
const DAYS_BACK = 89;
/** An item may be booked some days after its date. */
const OVERLAP_DAYS = 14;
const MAX_BYTES = 16 * 1024 * 1024;

/** Waiting will not mend it. */
class TokenRefused extends UserError {}

const CAUSES: Readonly<Record<number, string>> = {
  409: "Another program has used the token in the last 30 seconds.",
  413: "One day has more items than it gives at once.",
  422: "It refuses the period as too old. Check this machine's clock.",
};

async function ask(
  pool: Pool,
  { url, token }: FioSettings,
  from: string,
  to: string,
  signal?: AbortSignal,
): Promise<Answer> {
  const pauseMs = (answer?: Answer): number => Math.max(PAUSE_MS, (answer?.retryAfterSeconds ?? 0) * 1000);
  return paced(pool, { server: "bank", pauseMs, patienceMs: 0, signal }, () =>
    send(`${url}/periods/${token}/${from}/${to}/transactions.gpc`, {
      maxBytes: MAX_BYTES,
      timeoutMs: 30_000,
      signal,
    }),
  ).catch((error: unknown) => {
    throw new UserError(`The bank gave no statement: ${describeError(error).replace(/\.$/, "")}.`);
  });
}

/** A period with too many items is fetched in halves. */
async function fetchPeriod(
  pool: Pool,
  fio: FioSettings,
  from: string,
  to: string,
  signal?: AbortSignal,
): Promise<Imported[]> {
  const { ok, status, body } = await ask(pool, fio, from, to, signal);
  if (status === 413 && from < to) {
    const middle = addDays(from, Math.floor((Date.parse(to) - Date.parse(from)) / DAY_MS / 2));
    return (await fetchPeriod(pool, fio, from, middle, signal)).concat(
      await fetchPeriod(pool, fio, addDays(middle, 1), to, signal),
    );
  }
  if ([401, 403, 500].includes(status))
    throw new TokenRefused(
      `The bank answered ${status}, as it does to a wrong or expired token. A token lasts 180 days at most. Check FIO_TOKEN.`,
    );
  if (!ok) throw new UserError(`The bank answered ${status}. ${CAUSES[status] ?? ""}`.trim());
  return body.length === 0 ? [] : importStatements(pool, readGpc("The bank's answer", body));
}

/** Waits for the bank's next turn, and stores all since the last fetch. */
export async function fetchStatements(
  pool: Pool,
  fio: FioSettings,
  signal?: AbortSignal,
): Promise<Imported[]> {
  const { fetchedOn } = await openFeed(pool, fio.token);
  const today = pragueDay(Date.now());
  const oldest = addDays(today, -DAYS_BACK);
  const overlapping = fetchedOn && addDays(fetchedOn, -OVERLAP_DAYS);
  const from = overlapping && overlapping > oldest && overlapping < today ? overlapping : oldest;
  try {
    const imported = await fetchPeriod(pool, fio, from, today, signal);
    await markFetched(pool, today);
    return imported;
  } catch (error) {
    if (signal?.aborted || !(error instanceof UserError)) throw error;
    const message = withoutSecrets(error.message, [fio.token]);
    await markFeedFailing(pool, message, error instanceof TokenRefused);
    throw new UserError(message);
  }
}

export function watchBank(pool: Pool, fio: FioSettings, log: Logger, signal: AbortSignal): Promise<void> {
  return repeat("bank", 5000, log, signal, async () => {
    if ((await openFeed(pool, fio.token)).isDue && (await claimFeed(pool)))
      await fetchStatements(pool, fio, signal);
  });
}
