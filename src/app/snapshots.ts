/** Registries' files of unavailable names. */

import { readUnavailableNames } from "../availability/snapshots/read-file.js";
import type { SnapshotChange, SnapshotOptions } from "../state/snapshots.js";
import { lookUpName } from "../store/snapshots/read-snapshots.js";
import { replaceSnapshots } from "../store/snapshots/replace-snapshots.js";
import type { App } from "./app.js";

/** Replaces the snapshot of each TLD in the file, all at once or not at all. */
export async function importSnapshot(
  { url }: App,
  path: string,
  options: SnapshotOptions,
): Promise<SnapshotChange[]> {
  return replaceSnapshots(url, path, readUnavailableNames(path, options), options.force ?? false);
}

export { lookUpName };
