/** Fetches statements from Fio. Periods overlap, because its route for "what is new" loses items with a lost reply. */
import {
  askForPeriod,
  DAYS_BACK,
  explainRefusal,
  explainSilence,
  PAUSE_MS,
  TokenRefused,
} from "../../bank/fio.js";
import { readGpc } from "../../bank/gpc.js";
import type { FioSettings } from "../../config/types.js";
import { addDays, DAY_MS, pragueDay } from "../../protocol/calendar.js";
import { UserError, withoutSecrets } from "../../runtime/errors.js";
import type { Answer } from "../../runtime/http.js";
import type { Logger } from "../../runtime/log.js";
import { repeat } from "../../runtime/retry.js";
import { claimFetch, markBankFailing, markFetched, openBankFeed } from "../../store/bank/feed.js";
import { type Imported, importStatements } from "../../store/bank/transactions.js";
import { paced } from "../../store/connection/pace.js";
import type { Pool } from "../../store/connection/postgres.js";

/** An item may be booked some days after its date. */
const OVERLAP_DAYS = 14;
const TOO_NEW =
  "The bank does not take FIO_TOKEN yet. A new token needs about five minutes to work, so try again then.";

const pauseMs = (answer?: Answer): number => Math.max(PAUSE_MS, (answer?.retryAfterSeconds ?? 0) * 1000);

/** A period with too many items is fetched in halves. */
async function fetchPeriod(
  pool: Pool,
  fio: FioSettings,
  from: string,
  to: string,
  signal?: AbortSignal,
): Promise<Imported[]> {
  const { ok, status, body } = await paced(pool, { server: "bank", pauseMs, patienceMs: 0, signal }, () =>
    askForPeriod(fio, from, to, signal),
  ).catch((error: unknown) => {
    throw explainSilence(error);
  });
  if (status === 413 && from < to) {
    const middle = addDays(from, Math.floor((Date.parse(to) - Date.parse(from)) / DAY_MS / 2));
    return (await fetchPeriod(pool, fio, from, middle, signal)).concat(
      await fetchPeriod(pool, fio, addDays(middle, 1), to, signal),
    );
  }
  if (!ok) throw explainRefusal(status);
  return body.length === 0 ? [] : importStatements(pool, readGpc("The bank's answer", body));
}

/** Waits for the bank's next turn, and stores all since the last fetch. */
export async function fetchStatements(
  pool: Pool,
  fio: FioSettings,
  signal?: AbortSignal,
): Promise<Imported[]> {
  const { fetchedOn, isTokenNew } = await openBankFeed(pool, fio.token);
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
    const isRefused = error instanceof TokenRefused;
    const message = isRefused && isTokenNew ? TOO_NEW : withoutSecrets(error.message, [fio.token]);
    await markBankFailing(pool, message, isRefused && !isTokenNew);
    throw new UserError(message);
  }
}

export function watchBank(pool: Pool, fio: FioSettings, log: Logger, signal: AbortSignal): Promise<void> {
  return repeat("bank", 5000, log, signal, async () => {
    if ((await openBankFeed(pool, fio.token)).isDue && (await claimFetch(pool)))
      await fetchStatements(pool, fio, signal);
  });
}
