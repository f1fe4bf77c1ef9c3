import { userInfo } from "node:os";
import type { Caller } from "../app/app.js";
import type { MaintenanceContext } from "../app/maintenance.js";
import type { Start } from "../app/start.js";
import { loadSettings } from "../config/settings.js";
import { describeOverridden } from "../config/stored-settings.js";
import type { Settings } from "../config/types.js";
import { createLogger } from "../runtime/log.js";
import { onInterrupt } from "./signals.js";
import { printWarning } from "./terminal/output.js";
import { withProgress } from "./terminal/progress.js";

const INTERRUPTED = 130;

const cleanUpOnInterrupt = (cleanUp: () => Promise<void>): void =>
  onInterrupt(() => cleanUp().finally(() => process.exit(INTERRUPTED)));

/** Who is recorded as having done something. */
function currentUser(): string {
  try {
    return process.env.SUDO_USER ?? userInfo().username;
  } catch {
    return `uid ${process.getuid?.()}`;
  }
}

export interface AppOptions extends Start {
  readonly settings?: Settings;
  /** Whether it brings data of its own or sets up, and so may be the first to use the usual place. */
  readonly makes?: boolean;
  /** The label of a bar that shows how far the work has come. */
  readonly progress?: string;
}

/** Starts the app for one command, and lets go of it however the command ends. */
export async function withApp<Result>(
  work: (app: Caller) => Promise<Result>,
  { settings = loadSettings(), makes, progress = "", ...how }: AppOptions = {},
): Promise<Result> {
  const log = createLogger(settings.logLevel === "info" ? "warn" : settings.logLevel);
  const { describePlace, refuseUnmeantDatabase, start, wasJustMade } = await import("../app/start.js");
  if (!makes) refuseUnmeantDatabase(settings);
  const app = await start(settings, log, {
    onOverruled: (own) => printWarning(describeOverridden(own)),
    isShortLived: true,
    ...how,
  });
  if (
    wasJustMade(app) &&
    (!makes || (settings.isDefaultDataDir && !settings.databaseUrl && settings.accounts.length === 0))
  )
    printWarning(
      `A new, empty database was made in ${describePlace(settings)}. If you meant another, run this in the folder with its .env, or set ENV_FILE.`,
    );
  cleanUpOnInterrupt(app.close);
  return withProgress(progress, (onProgress) => work({ ...app, actor: currentUser(), onProgress })).finally(
    app.close,
  );
}

/** For a command that works on the database server itself. */
export function maintenanceContext(): MaintenanceContext {
  return { settings: loadSettings(), log: createLogger("warn"), onInterrupt: cleanUpOnInterrupt };
}

/** For a command that may come before the first `run`, though not before there are settings. */
export function whileSettingUp(): AppOptions {
  const settings = loadSettings();
  return {
    settings,
    makes: Boolean(settings.accounts.length > 0 || settings.databaseUrl || !settings.isDefaultDataDir),
  };
}
