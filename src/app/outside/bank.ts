/** Bank statements: storing them, and fetching them from Fio. */

import {
  askForPeriod,
  DAYS_BACK,
  explainRefusal,
  explainSilence,
  PAUSE_MS,
  TokenRefused,
} from "../../bank/fio.js";
import { readStatement } from "../../bank/statement.js";
import type { FioSettings } from "../../config/types.js";
import { addDays, DAY_MS, pragueDay } from "../../protocol/calendar.js";
import { UserError, withoutSecrets } from "../../runtime/errors.js";
import type { Answer } from "../../runtime/http.js";
import { groupBy } from "../../state/group-by.js";
import type { Imported } from "../../state/money/imported.js";
import { addsDetail, type BankEntry, deduplicateEntries, symbolsOf } from "../../state/money/statements.js";
import { isWorthKeeping } from "../../state/money/whole-orders.js";
import type { Pool, Transaction } from "../../store/connection/postgres.js";
import { pipelined } from "../../store/connection/postgres.js";
import { rateLimited } from "../../store/connection/rate-limit.js";
import { payeesOf, selectInstallation } from "../../store/installation.js";
import { claimFetch, markBankFailing, markFetched, openBankFeed } from "../../store/money/feed.js";
import { selectOrderTotals } from "../../store/money/orders.js";
import { saveBankEntries, selectBankEntries, selectImported } from "../../store/money/transactions.js";
import { type Change, change } from "../changes/change.js";

/** Records what is not yet known. The result is the debits with what became of each, also earlier ones that came back. */
export async function recordStatements(
  tx: Transaction,
  read: readonly (readonly BankEntry[])[],
): Promise<Change<Imported[]>> {
  const [totals, installation] = await pipelined(selectOrderTotals(tx), selectInstallation(tx));
  const [ordered, payees] = [new Set(totals), payeesOf(installation)];
  const statements = read.map((entries) => entries.filter((entry) => isWorthKeeping(entry, ordered, payees)));
  const keyOf = ({ variableSymbol, bookedOn }: BankEntry): string => `${variableSymbol} ${bookedOn}`;
  const stored = await selectBankEntries(tx, [...new Set(symbolsOf(statements.flat()))]);
  const byId = new Map(stored.map((entry) => [entry.id, entry]));
  const idsByKey = new Map(
    [...groupBy(stored, keyOf)].map(([key, alike]) => [key, alike.map(({ id }) => id)]),
  );
  const [added, changed]: [BankEntry[], BankEntry[]] = [[], []];
  const entries = statements.flatMap((statement) => {
    const ids = [...new Set(statement.map(keyOf))].flatMap((key) => idsByKey.get(key) ?? []);
    const identified = deduplicateEntries(
      statement,
      ids.sort().flatMap((id) => byId.get(id) ?? []),
    );
    for (const given of identified) {
      const known = byId.get(given.id);
      if (known && !addsDetail(given, known)) continue;
      const entry = { ...given, type: known?.type ?? given.type };
      if (!known) {
        added.push(entry);
        idsByKey.get(keyOf(entry))?.push(entry.id) ?? idsByKey.set(keyOf(entry), [entry.id]);
      }
      byId.set(entry.id, entry);
      changed.push(entry);
    }
    return identified;
  });
  await saveBankEntries(tx, changed);
  return { symbols: symbolsOf(changed), result: () => selectImported(tx, entries, added) };
}

/** An item may be booked some days after its date, and Fio's route for "what is new" loses items with a lost reply. */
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
  const { ok, status, body } = await rateLimited(
    pool,
    { server: "bank", pauseMs, patienceMs: 0, signal },
    () => askForPeriod(fio, from, to, signal),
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
  const statements = body.length === 0 ? [] : readStatement("The bank's answer", body);
  return change(pool, (tx) => recordStatements(tx, statements));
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

export async function fetchIfDue(pool: Pool, fio: FioSettings, signal: AbortSignal): Promise<void> {
  if ((await openBankFeed(pool, fio.token)).isDue && (await claimFetch(pool)))
    await fetchStatements(pool, fio, signal);
}
