import { isDeepStrictEqual } from "node:util";
import {
  type Adopted,
  type Adoption,
  adopt,
  applyStoredSettings,
  type Remembered,
} from "../config/stored-settings.js";
import type { Settings } from "../config/types.js";
import { pragueDay } from "../protocol/calendar.js";
import { DEFAULT_THRESHOLDS } from "../state/domains/types.js";
import type { Payees } from "../state/money/debits.js";
import type { Pool } from "../store/connection/postgres.js";
import { markDue, selectTopics } from "../store/derived/topics.js";
import { type Installation, saveStoredSettings, selectInstallation } from "../store/installation.js";
import { selectDebitSymbols } from "../store/money/transactions.js";
import type { App } from "./app.js";

/** An account that is dropped stays the registrar's for debits up to today. */
function formerPayeesAfter(
  { remembered, formerPayees }: Installation,
  payees: readonly string[],
): Payees["former"] {
  const dropped = (remembered.payees ?? []).map((iban) => [iban, pragueDay(Date.now())] as const);
  return Object.fromEntries(
    [...Object.entries(formerPayees), ...dropped].filter(([iban]) => !payees.includes(iban)),
  );
}

/** Remembers what is to be adopted of the settings, and derives again whatever rests on that. */
export async function adoptSettings(
  pool: Pool,
  known: Remembered,
  settings: Settings,
  adoption: Adoption,
): Promise<Adopted> {
  const unlocked = adopt(known, settings, adoption);
  if (isDeepStrictEqual(unlocked.remembered, known)) return unlocked;
  const { change } = await import("./changes/change.js");
  return change(pool, async (tx) => {
    const before = await selectInstallation(tx);
    const adopted = adopt(before.remembered, settings, adoption);
    const hasChanged = (...keys: string[]): boolean => adopted.changes.some(({ key }) => keys.includes(key));
    await saveStoredSettings(
      tx,
      adopted.remembered,
      formerPayeesAfter(before, adopted.remembered.payees ?? []),
    );
    if (hasChanged("registrarHandles", "currency", "autoRenewDays", ...Object.keys(DEFAULT_THRESHOLDS)))
      await markDue(tx, null);
    return {
      topics: [
        ...(hasChanged("payees", "currency") ? await selectTopics(tx, "proposed") : []),
        ...(hasChanged("stalledDays") ? await selectTopics(tx, "ordered") : []),
        ...(hasChanged("registrarHandles") ? await selectTopics(tx, "openAndLookedUp") : []),
        ...(hasChanged("autoRenewDays") ? await selectTopics(tx, "billed") : []),
      ],
      symbols: hasChanged("payees") ? await selectDebitSymbols(tx) : [],
      result: () => adopted,
    };
  });
}

/** For a process that runs on while others adopt settings. */
export async function withStoredSettings<Started extends App>(app: Started): Promise<Started> {
  return {
    ...app,
    settings: applyStoredSettings(app.settings, (await selectInstallation(app.pool)).remembered),
  };
}
