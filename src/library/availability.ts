/** Availability as the package exports it. Database code is loaded only when a call needs it. */

import { Checker } from "../availability/checker.js";
import type { IsavailCheckOptions } from "../availability/isavail/client.js";
import type { IsavailVersion } from "../availability/isavail/types.js";
import type { Availability } from "../availability/result.js";
import type { Settings } from "../config/types.js";
import { useProxy } from "../runtime/proxy.js";
import type { SnapshotChange, SnapshotOptions } from "../state/snapshots.js";
import type { Database } from "../store/database.js";

interface WithSettings {
  /** The default is `loadSettings()`. */
  readonly settings?: Settings;
}

async function settingsOf({ settings }: WithSettings): Promise<Settings> {
  return settings ?? (await import("../config/settings.js")).loadSettings();
}

async function open(settings: Settings): Promise<Database> {
  const [{ openDatabase }, { createLogger }] = await Promise.all([
    import("../store/database.js"),
    import("../runtime/log.js"),
  ]);
  return openDatabase(settings, await createLogger("warn"));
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
  let database: Promise<Database> | undefined;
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
  const [{ readUnavailableNames }, { replaceSnapshots }] = await Promise.all([
    import("../availability/snapshots/read-file.js"),
    import("../store/snapshots/replace-snapshots.js"),
  ]);
  const file = readUnavailableNames(path, options);
  const { url, close } = await open(await settingsOf(options));
  return replaceSnapshots(url, path, file, options.force ?? false).finally(close);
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
