/** The part of an upgrade that SQL cannot do. Each step may be stopped, repeated, or run twice at once. */

import type { Settings } from "../config/types.js";
import { reviewPrices } from "../store/bank/prices.js";
import { type Pool, select, transaction } from "../store/connection/postgres.js";
import { refreshTopics } from "./derive/topics.js";
import { fromAdmitted, pagesOfMail, reprocess, reviewPasses } from "./mail/reprocess.js";
import { lockUnchanged, type Reread, readAgain, rewrite } from "./mail/reread.js";

/** Looks again at mail in which nothing was found. Whoever runs the first command may lack the service's senders. */
async function upgradeMail(pool: Pool, settings: Settings): Promise<void> {
  await reprocess(pool, settings, () => {}, `status = 'no_lines' AND ${fromAdmitted(settings.policy)}`);
}

/** A mail that came through a sealer may only seem so, if the command lacks the service's TRUSTED_SEALERS. */
const isForged = ({ stored, record }: Reread): boolean =>
  record.auth === "fail" && !/\barc=pass/i.test(stored.raw.toString("latin1"));

/** Judges confirmed mail by today's rules. It stays accepted, unless its server had in truth failed it. */
async function upgradeVerdicts(pool: Pool, settings: Settings): Promise<void> {
  for await (const ids of pagesOfMail(pool, `auth = 'pass' AND ${fromAdmitted(settings.policy)}`)) {
    const rereads = await readAgain(pool, ids, settings);
    await transaction(pool, async (tx) => {
      const unchanged = await lockUnchanged(tx, rereads);
      const verdicts = unchanged.map(({ record: { id, auth, receivedBy, receivedAt } }) => ({
        id,
        auth,
        receivedBy,
        receivedAt,
      }));
      await tx.query(
        `UPDATE domainpost.messages m SET auth = g.auth, received_by = "receivedBy", received_at = to_timestamp("receivedAt" / 1000)
         FROM jsonb_to_recordset($1) AS g (id text, auth text, "receivedBy" text, "receivedAt" float8)
         WHERE m.id = g.id AND (m.auth, received_by) IS DISTINCT FROM (g.auth, "receivedBy")`,
        [JSON.stringify(verdicts)],
      );
      if (unchanged.some(isForged)) await rewrite(tx, unchanged.filter(isForged));
    });
  }
  await reviewPasses(pool, settings);
}

/** What is found has been so all along, so it is not announced. */
async function upgradeDomains(pool: Pool): Promise<void> {
  const rows = await select<{ topic: string }>(
    pool,
    "SELECT topic FROM domainpost.events WHERE topic ~ '[.:]' UNION SELECT domain FROM domainpost.domain_states",
  );
  await refreshTopics(
    pool,
    rows.map(({ topic }) => topic),
    "upgrade",
  );
  await reviewPrices(pool, "upgrade");
}

/** In this order, so that the rows which are made quietly are there before other steps touch them. */
const STEPS: Readonly<Record<string, (pool: Pool, settings: Settings) => Promise<void>>> = {
  domains: upgradeDomains,
  verdicts: upgradeVerdicts,
  mail: upgradeMail,
};

export async function finishUpgrades(
  pool: Pool,
  names: readonly string[],
  settings: Settings,
): Promise<void> {
  for (const [name, step] of Object.entries(STEPS).filter(([name]) => names.includes(name))) {
    await step(pool, settings);
    await pool.query("UPDATE domainpost.installation SET upgrades = array_remove(upgrades, $1)", [name]);
  }
}
