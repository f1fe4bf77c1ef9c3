/** The one row that holds what is true of the whole database. */

import type { Remembered } from "../config/stored-settings.js";
import type { CustomerRules } from "../state/domains/customer.js";
import type { UsualPrices } from "../state/domains/types.js";
import type { Payees } from "../state/money/debits.js";
import { type Queryable, selectOne, type Transaction } from "./connection/postgres.js";
import { epochMs } from "./row-sql.js";

export interface Installation extends Required<CustomerRules> {
  readonly remembered: Remembered;
  readonly formerPayees: Payees["former"];
  readonly prices: UsualPrices;
  /** What migrations have left for code to finish. */
  readonly upgrades: readonly string[];
  /** When the backup was made, if one was restored and no order has been made since. */
  readonly restoredFrom: string | null;
  readonly calendarKey: string;
}

export function selectInstallation(db: Queryable): Promise<Installation> {
  return selectOne(
    db,
    `SELECT thresholds || reading || jsonb_strip_nulls(jsonb_build_object('payees', nullif(payees, '{}'))) AS remembered,
       former_payees AS "formerPayees", prices, upgrades, restored_from AS "restoredFrom", calendar_key AS "calendarKey",
       own_payer AS "ownPayer", renames
     FROM domainpost.installation`,
  );
}

export async function saveStoredSettings(
  tx: Transaction,
  {
    payees = [],
    registrarHandles,
    dueSoonDays,
    stalledDays,
    expiryWarnDays,
    autoRenewDays,
    ...reading
  }: Remembered,
  formerPayees: Payees["former"],
): Promise<void> {
  const thresholds = { registrarHandles, dueSoonDays, stalledDays, expiryWarnDays, autoRenewDays };
  await tx.query(
    "UPDATE domainpost.installation SET payees = $1, former_payees = $2, thresholds = $3, reading = $4",
    [payees, formerPayees, thresholds, reading],
  );
}

export async function savePrices(tx: Transaction, prices: UsualPrices): Promise<void> {
  await tx.query("UPDATE domainpost.installation SET prices = $1", [prices]);
}

export async function saveOwnPayer(tx: Transaction, id: string): Promise<void> {
  await tx.query("UPDATE domainpost.installation SET own_payer = $1", [id]);
}

export async function insertRename(tx: Transaction, from: string, to: string): Promise<void> {
  await tx.query(
    `UPDATE domainpost.installation SET renames = renames || jsonb_build_object('from', $1::text, 'to', $2::text, 'at', ${epochMs("clock_timestamp()")})`,
    [from, to],
  );
}

export async function saveCalendarKey(tx: Transaction, key: string): Promise<void> {
  await tx.query("UPDATE domainpost.installation SET calendar_key = $1", [key]);
}

export async function markUpgraded(db: Queryable, step: string): Promise<void> {
  await db.query("UPDATE domainpost.installation SET upgrades = array_remove(upgrades, $1)", [step]);
}

export const payeesOf = ({ remembered, formerPayees }: Installation): Payees => ({
  current: remembered.payees ?? [],
  former: formerPayees,
});
