/** Reads all stored mail again, after a changed setting or an upgrade. */
import { describeError } from "../../runtime/errors.js";
import { isDataFault, type Pool, select, transaction } from "../connection/postgres.js";
import type { ReadSettings, StoredStatus } from "./mail-record.js";
import { lockMails, rewrite } from "./reread.js";

export interface ReprocessReport extends Record<StoredStatus, number> {
  /** How many mails now have another status. */
  changed: number;
  /** Mails that the database refused, which stay as they were. */
  readonly refused: { readonly id: string; readonly error: string }[];
}

async function reprocessSome(
  pool: Pool,
  ids: readonly string[],
  settings: ReadSettings,
  report: ReprocessReport,
): Promise<void> {
  try {
    const [before, after] = await transaction(pool, async (tx) => {
      const mails = await lockMails(tx, ids);
      return [mails, await rewrite(tx, mails, settings)] as const;
    });
    for (const { status } of after) report[status]++;
    report.changed += after.filter(({ status }, index) => status !== before[index]?.status).length;
  } catch (error) {
    if (!isDataFault(error)) throw error;
    if (ids.length === 1) report.refused.push({ id: ids.join(), error: describeError(error) });
    else for (const id of ids) await reprocessSome(pool, [id], settings, report);
  }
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

/** Works page by page, so it can run beside the service and be stopped at any point. */
export async function reprocess(
  pool: Pool,
  settings: ReadSettings,
  onProgress: (done: number, total: number) => void,
  condition = "true",
): Promise<ReprocessReport> {
  const report: ReprocessReport = { accepted: 0, no_lines: 0, quarantined: 0, changed: 0, refused: [] };
  const [{ total = 0 } = {}] = await select<{ total: number }>(
    pool,
    `SELECT count(*) AS total FROM domainpost.messages WHERE ${condition}`,
  );
  let done = 0;
  for await (const ids of pagesOfMail(pool, condition)) {
    await reprocessSome(pool, ids, settings, report);
    done += ids.length;
    onProgress(done, total);
  }
  return report;
}
