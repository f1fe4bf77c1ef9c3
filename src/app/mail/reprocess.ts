/** Reads all stored mail again, after a changed setting or an upgrade. */
import pg from "pg";
import type { ReadSettings, StoredStatus } from "../../mail/record.js";
import { admittedSenders, type MailPolicy } from "../../protocol/mail-policy.js";
import { describeError } from "../../runtime/errors.js";
import { isDataFault, type Pool, select, transaction } from "../../store/connection/postgres.js";
import { NO_LONGER_UNCONFIRMED, recountPasses } from "../../store/mail/sender-passes.js";
import { lockUnchanged, readAgain, rewrite } from "./reread.js";

export interface ReprocessReport extends Record<StoredStatus, number> {
  /** How many mails now have another status. */
  changed: number;
  /** Mails that the database refused, which stay as they were. */
  readonly refused: { readonly id: string; readonly error: string }[];
}

/** What has become of each mail: its status when it was first read here, and its status now. */
type Outcomes = Map<
  string,
  { readonly before: StoredStatus; readonly after: StoredStatus } | { readonly error: string }
>;

async function reprocessSome(
  pool: Pool,
  ids: readonly string[],
  settings: ReadSettings,
  outcomes: Outcomes,
): Promise<void> {
  const rereads = await readAgain(pool, ids, settings);
  try {
    const written = await transaction(pool, async (tx) => rewrite(tx, await lockUnchanged(tx, rereads)));
    for (const { stored, record } of written) {
      const earlier = outcomes.get(stored.id);
      outcomes.set(stored.id, {
        before: earlier && "before" in earlier ? earlier.before : stored.status,
        after: record.status,
      });
    }
    const done = new Set(written.map(({ stored }) => stored.id));
    const changedMeanwhile = rereads.map(({ stored }) => stored.id).filter((id) => !done.has(id));
    if (changedMeanwhile.length > 0) await reprocessSome(pool, changedMeanwhile, settings, outcomes);
  } catch (error) {
    if (!isDataFault(error)) throw error;
    if (ids.length === 1) outcomes.set(ids.join(), { error: describeError(error) });
    else for (const id of ids) await reprocessSome(pool, [id], settings, outcomes);
  }
}

function reportOf(outcomes: Outcomes): ReprocessReport {
  const report: ReprocessReport = { accepted: 0, no_lines: 0, quarantined: 0, changed: 0, refused: [] };
  for (const [id, outcome] of outcomes) {
    if ("error" in outcome) report.refused.push({ id, error: outcome.error });
    else {
      report[outcome.after]++;
      if (outcome.after !== outcome.before) report.changed++;
    }
  }
  return report;
}

/** An SQL condition: the policy knows the mail's sender, and its forwarder if it has one. */
export function fromAdmitted(policy: MailPolicy): string {
  const senders = admittedSenders(policy).map(pg.escapeLiteral).join();
  return `sender IN (${senders}) AND coalesce(forwarded_by, sender) IN (${senders})`;
}

const PAGE_MAILS = 500;
const PAGE_BYTES = 8 * 1024 * 1024;

/** The ids of the mails that meet an SQL condition, in pages that fit in memory. */
export async function* pagesOfMail(pool: Pool, condition: string): AsyncGenerator<string[]> {
  for (let after: string | undefined = ""; after !== undefined; ) {
    const page: { id: string }[] = await select(
      pool,
      `SELECT id FROM (
         SELECT id, sum(length(raw)) OVER (ORDER BY id) - length(raw) AS bytes_before
         FROM domainpost.messages WHERE id > $1 AND ${condition} ORDER BY id LIMIT ${PAGE_MAILS}) page
       WHERE bytes_before < ${PAGE_BYTES} ORDER BY id`,
      [after],
    );
    if (page.length > 0) yield page.map(({ id }) => id);
    after = page.at(-1)?.id;
  }
}

/** Works out again which senders are confirmed, and frees the mail that only a confirmation which has gone was holding. */
export async function reviewPasses(
  pool: Pool,
  settings: ReadSettings,
  outcomes: Outcomes = new Map(),
): Promise<void> {
  await transaction(pool, recountPasses);
  // Whoever runs a command may lack the service's senders, and must not make their mail a stranger's.
  for await (const ids of pagesOfMail(pool, `${NO_LONGER_UNCONFIRMED} AND ${fromAdmitted(settings.policy)}`))
    await reprocessSome(pool, ids, settings, outcomes);
}

/** Works page by page, so it can run beside the service and be stopped at any point. */
export async function reprocess(
  pool: Pool,
  settings: ReadSettings,
  onProgress: (done: number, total: number) => void,
  condition = "true",
): Promise<ReprocessReport> {
  const outcomes: Outcomes = new Map();
  const [{ total = 0 } = {}] = await select<{ total: number }>(
    pool,
    `SELECT count(*) AS total FROM domainpost.messages WHERE ${condition}`,
  );
  let done = 0;
  for await (const ids of pagesOfMail(pool, condition)) {
    await reprocessSome(pool, ids, settings, outcomes);
    done += ids.length;
    onProgress(done, total);
  }
  await reviewPasses(pool, settings, outcomes);
  return reportOf(outcomes);
}
