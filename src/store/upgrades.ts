/** The part of an upgrade that SQL cannot do. Each step may be stopped, repeated, or run twice at once. */

import pg from "pg";
import type { Settings } from "../config/types.js";
import { admittedSenders } from "../protocol/mail-policy.js";
import { type Pool, select } from "./connection/postgres.js";
import { refreshTopics } from "./derived/stale-topics.js";
import { recordConfirmations } from "./ingest/confirmations.js";
import { pagesOfMail, reprocess } from "./ingest/reprocess.js";
import { RAW_MAILS, type RawMail, readAgain } from "./ingest/reread.js";

/** Learns who has been confirmed, and looks again at mail in which nothing was found. Accepted mail stays accepted. */
async function upgradeMail(pool: Pool, settings: Settings): Promise<void> {
  for await (const ids of pagesOfMail(pool, "auth = 'pass'")) {
    const mails = await select<RawMail>(pool, `${RAW_MAILS} WHERE id = ANY ($1)`, [ids]);
    await recordConfirmations(pool, await Promise.all(mails.map((mail) => readAgain(mail, settings))));
  }
  // Whoever runs the first command may lack the service's senders, and must not make their mail a stranger's.
  const senders = admittedSenders(settings.policy).map(pg.escapeLiteral).join();
  await reprocess(
    pool,
    settings,
    () => {},
    `status = 'no_lines' AND sender IN (${senders}) AND coalesce(forwarded_by, sender) IN (${senders})`,
  );
}

/** What is found has been so all along, so it is not announced. */
async function upgradeDomains(pool: Pool): Promise<void> {
  const rows = await select<{ topic: string }>(
    pool,
    "SELECT DISTINCT topic FROM domainpost.events WHERE topic LIKE '%.%'",
  );
  await refreshTopics(
    pool,
    rows.map(({ topic }) => topic),
    "upgrade",
  );
}

const STEPS: Readonly<Record<string, (pool: Pool, settings: Settings) => Promise<void>>> = {
  mail: upgradeMail,
  domains: upgradeDomains,
};

export async function finishUpgrades(
  pool: Pool,
  names: readonly string[],
  settings: Settings,
): Promise<void> {
  // The newest first, so that the rows which it makes quietly are there before older steps touch them.
  for (const name of names.toReversed()) {
    await STEPS[name]?.(pool, settings);
    await pool.query("UPDATE domainpost.installation SET upgrades = array_remove(upgrades, $1)", [name]);
  }
}
