/** Reads all stored mail again, after a changed setting or an upgrade. */
import type { StoredStatus } from "../../mail/record.js";
import { admittedSenders } from "../../protocol/mail-policy.js";
import { describeError } from "../../runtime/errors.js";
import { isDataError, transaction } from "../../store/connection/postgres.js";
import { recountPasses } from "../../store/mail/sender-passes.js";
import { pagesOfMail } from "../../store/mail/stored.js";
import type { App } from "../app.js";
import { change } from "../changes/change.js";
import { lockUnchanged, reparseMail, saveReparsed } from "./reparse.js";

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

async function reprocessSome(app: App, ids: readonly string[], outcomes: Outcomes): Promise<void> {
  const rereads = await reparseMail(app, ids);
  try {
    const [written, held] = await transaction(app.pool, async (tx) => {
      const unchanged = await lockUnchanged(tx, rereads);
      return [unchanged, await saveReparsed(tx, unchanged)] as const;
    });
    for (const { stored, record } of written) {
      const earlier = outcomes.get(stored.id);
      const before = earlier && "before" in earlier ? earlier.before : stored.status;
      outcomes.set(stored.id, { before, after: held.has(stored.id) ? "quarantined" : record.status });
    }
    const changedMeanwhile = rereads
      .filter((reread) => !written.includes(reread))
      .map(({ stored }) => stored.id);
    if (changedMeanwhile.length > 0) await reprocessSome(app, changedMeanwhile, outcomes);
  } catch (error) {
    if (!isDataError(error)) throw error;
    if (ids.length === 1) outcomes.set(ids.join(), { error: describeError(error) });
    else for (const id of ids) await reprocessSome(app, [id], outcomes);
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

/** Works out again which senders have passed, and frees the mail that only a pass which has gone was holding. */
export async function recheckSenderPasses(app: App, outcomes: Outcomes = new Map()): Promise<void> {
  await change(app.pool, (tx) => recountPasses(tx).then(() => ({})));
  for await (const ids of pagesOfMail(app.pool, "needingNoPass", admittedSenders(app.settings.policy)))
    await reprocessSome(app, ids, outcomes);
}

/** Works page by page, so it can run beside the service and be stopped at any point. */
export async function reprocessMail(
  app: App,
  pages: AsyncIterable<string[]>,
  onProgress?: (done: number) => void,
): Promise<ReprocessReport> {
  const outcomes: Outcomes = new Map();
  for await (const ids of pages) {
    await reprocessSome(app, ids, outcomes);
    onProgress?.(outcomes.size);
  }
  await recheckSenderPasses(app, outcomes);
  return reportOf(outcomes);
}
