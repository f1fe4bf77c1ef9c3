/** Availability as the package exports it. Database code is loaded only when a call needs it. */

import type { App } from "../app/app.js";
import { Checker } from "../availability/checker.js";
import type { IsavailCheckOptions } from "../availability/isavail/client.js";
import type { IsavailVersion } from "../availability/isavail/types.js";
import type { Availability } from "../availability/result.js";
import type { Settings } from "../config/types.js";
import { createLogger } from "../runtime/log.js";
import { useProxy } from "../runtime/proxy.js";
import type { SnapshotChange, SnapshotOptions } from "../state/snapshots.js";

interface WithSettings {
  /** The default is `loadSettings()`. */
  readonly settings?: Settings;
}

async function settingsOf({ settings }: WithSettings): Promise<Settings> {
  return settings ?? (await import("../config/settings.js")).loadSettings();
}

async function open(settings: Settings): Promise<App> {
  const { start } = await import("../app/start.js");
  return start(settings, createLogger("warn"), { neverUpgrades: true });
}

export interface CheckOptions extends IsavailCheckOptions, WithSettings {
  readonly version?: IsavailVersion | undefined;
}

/** Answers for each name in turn. Names that ISAVAIL answers for open no database. */
export async function* checkDomains(
  names: Iterable<string> | AsyncIterable<string>,
  options: CheckOptions = {},
): AsyncGenerator<Availability> {
  const settings = await settingsOf(options);
  useProxy(settings.proxy);
  let database: Promise<App> | undefined;
  const checker = new Checker(
    settings,
    async () => {
      database ??= open(settings);
      return (await database).pool;
    },
    options.version,
  );
  try {
    for await (const name of typeof names === "string" ? [names] : names)
      yield await checker.check(name, options);
  } finally {
    await database?.then(
      ({ close }) => close(),
      () => {},
    );
  }
}

/** Replaces the snapshot of each TLD in the file, all at once or not at all. */
export async function importUnavailableNames(
  path: string,
  options: SnapshotOptions & WithSettings = {},
): Promise<SnapshotChange[]> {
  const { importSnapshot } = await import("../app/snapshots.js");
  const app = await open(await settingsOf(options));
  return importSnapshot(app, path, options).finally(app.close);
}

/** Writes one conforming file for each TLD, or for the one given. Returns their paths. */
export async function exportUnavailableNames(
  folder: string,
  options: { readonly tld?: string | undefined } & WithSettings = {},
): Promise<string[]> {
  const { exportSnapshots } = await import("../availability/snapshots/export-files.js");
  const { url, close } = await open(await settingsOf(options));
  return exportSnapshots(url, folder, options.tld).finally(close);
}
