import {
  type Adoption,
  applyStoredSettings,
  type Difference,
  describeOverridden,
  STORED_SETTING_NAMES,
} from "../config/stored-settings.js";
import type { Settings } from "../config/types.js";
import { Registries } from "../registry/registries.js";
import type { Logger } from "../runtime/log.js";
import {
  type Database,
  describePlace,
  explainDatabaseError,
  type OpenOptions,
  openDatabase,
  refuseUnmeantDatabase,
  wasJustMade,
} from "../store/database.js";
import { selectInstallation } from "../store/installation.js";
import type { App } from "./app.js";
import { adoptSettings } from "./settings.js";

export interface Start extends OpenOptions, Adoption {
  /** Told of each setting that yields to the remembered one. By default that is logged. */
  readonly onOverruled?: (difference: Difference) => void;
}

/** Adopts settings, and finishes what migrations have left to do. */
export async function startOn(database: Database, own: Settings, log: Logger, how: Start = {}): Promise<App> {
  const { onOverruled = (difference) => log.warn({}, describeOverridden(difference)) } = how;
  const { pool } = database;
  const known = await selectInstallation(pool);
  const { remembered, changes, overruled } = await adoptSettings(pool, known.remembered, own, how);
  for (const { key, own: to, remembered: from } of changes)
    log.info({ setting: STORED_SETTING_NAMES[key], from, to }, "adopted a setting");
  for (const difference of overruled) onOverruled(difference);
  const settings = applyStoredSettings(own, remembered);
  const app = {
    ...database,
    settings,
    log,
    registries: new Registries(pool, settings),
    isCaughtUp: () => true,
  };
  if (known.upgrades.length > 0) await (await import("./upgrades.js")).finishUpgrades(app, known.upgrades);
  return app;
}

/** Connects, migrates and adopts settings. The caller closes the app. */
export async function start(own: Settings, log: Logger, how: Start = {}): Promise<App> {
  const database = await openDatabase(own, log, how);
  return startOn(database, own, log, how).catch(async (error: unknown) => {
    await database.close();
    throw explainDatabaseError(error);
  });
}

export { describePlace, refuseUnmeantDatabase, wasJustMade };
