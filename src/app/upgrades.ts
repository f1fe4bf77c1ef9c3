/** The part of an upgrade that SQL cannot do. Each step may be stopped, repeated, or run twice at once. */

import { admittedSenders } from "../protocol/mail-policy.js";
import { sleep, timeLimit, withTimeout } from "../runtime/waiting.js";
import { NO_SYMBOL } from "../state/money/statements.js";
import { appliedMigrations } from "../store/connection/migrate.js";
import { transaction } from "../store/connection/postgres.js";
import { refuseNewerSchema } from "../store/connection/schema-version.js";
import { selectTopics } from "../store/derived/topics.js";
import { markUpgraded } from "../store/installation.js";
import { pagesOfMail, updateVerdicts } from "../store/mail/stored.js";
import { selectUnmatchedSymbols } from "../store/money/transactions.js";
import type { App } from "./app.js";
import { change } from "./changes/change.js";
import { updateUsualPrices } from "./changes/prices.js";
import { deriveTopics } from "./changes/topics.js";
import { lockUnchanged, type ReparsedMail, reparseMail, saveReparsed } from "./mail/reparse.js";
import { recheckSenderPasses, reprocessMail } from "./mail/reprocess.js";

/** A mail that came through a sealer may only seem so, if the command lacks the service's TRUSTED_SEALERS. */
const isForged = ({ stored, record }: ReparsedMail): boolean =>
  record.auth === "fail" && !/\barc=pass/i.test(stored.raw.toString("latin1"));

/** Judges passed mail by today's rules. It stays accepted, unless its server had in truth failed it. */
async function upgradeVerdicts(app: App): Promise<void> {
  for await (const ids of pagesOfMail(app.pool, "passed", admittedSenders(app.settings.policy))) {
    const rereads = await reparseMail(app, ids);
    await transaction(app.pool, async (tx) => {
      const unchanged = await lockUnchanged(tx, rereads);
      const records = unchanged.map(({ record }) => record);
      await updateVerdicts(tx, records);
      if (unchanged.some(isForged)) await saveReparsed(tx, unchanged.filter(isForged));
    });
  }
  await recheckSenderPasses(app);
}

/** In this order, so that the rows which are made quietly are there before other steps touch them. */
const STEPS: Readonly<Record<string, (app: App) => Promise<void>>> = {
  async domains({ pool }) {
    await deriveTopics(pool, await selectTopics(pool, "all"), "upgrade");
    await updateUsualPrices(pool, "upgrade");
  },
  async causes({ pool }) {
    for (const which of ["atRisk", "ordered"] as const)
      await deriveTopics(pool, await selectTopics(pool, which));
  },
  async subjects({ pool }) {
    await deriveTopics(pool, await selectTopics(pool, "withSubjects"));
  },
  async accounts({ pool }) {
    await deriveTopics(pool, await selectTopics(pool, "all"));
  },
  async books({ pool }) {
    await deriveTopics(pool, await selectTopics(pool, "all"));
    // With a symbol, the orders are summed up even where no bill has changed.
    await change(pool, async (tx) => ({ symbols: [NO_SYMBOL, ...(await selectUnmatchedSymbols(tx))] }));
  },
  async charges({ pool }) {
    await deriveTopics(pool, await selectTopics(pool, "all"));
  },
  async tracked({ pool }) {
    await deriveTopics(pool, await selectTopics(pool, "tracked"));
  },
  verdicts: upgradeVerdicts,
  // Whoever runs the first command may lack the service's senders, and must not make their mail a stranger's.
  async mail(app) {
    await reprocessMail(app, pagesOfMail(app.pool, "withoutLines", admittedSenders(app.settings.policy)));
  },
};

export async function finishUpgrades(app: App, names: readonly string[]): Promise<void> {
  for (const [name, step] of Object.entries(STEPS).filter(([name]) => names.includes(name))) {
    await step(app);
    await markUpgraded(app.pool, name);
  }
}

/** Ends only with the signal, or by throwing once a newer release has migrated the database. */
export async function watchSchema({ pool }: App, signal: AbortSignal): Promise<void> {
  while (!signal.aborted) {
    // A server that is away is reported by others.
    refuseNewerSchema(await withTimeout(appliedMigrations(pool), 1000, "Postgres").catch(() => []));
    await sleep(timeLimit(3000), signal);
  }
}
