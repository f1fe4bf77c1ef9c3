/** Where a backup may be written. */
import { readdir, rm, stat } from "node:fs/promises";
import { basename, dirname, join } from "node:path";
import { errorCode, UserError } from "../../runtime/errors.js";
import { BackupReader } from "./read-backup.js";

function isBackup(path: string): Promise<boolean> {
  const reader = new BackupReader(path);
  return reader
    .header()
    .then(
      () => true,
      () => false,
    )
    .finally(() => reader.close());
}

function isAlive(pid: number): boolean {
  try {
    return process.kill(pid, 0);
  } catch (error) {
    return errorCode(error) === "EPERM";
  }
}

/** A nightly backup often has a new name each time, so the drafts of other names count too. */
async function clearDrafts(path: string): Promise<void> {
  const folder = dirname(path);
  for (const name of await readdir(folder).catch(() => [])) {
    const [ending, pid] = /\.(\d{1,9})\.part$/.exec(name) ?? [];
    if (!ending || isAlive(Number(pid))) continue;
    const draft = join(folder, name);
    const isFile = (await stat(draft).catch(() => null))?.isFile();
    if (isFile && (name === basename(path) + ending || (await isBackup(draft))))
      await rm(draft).catch(() => {});
  }
}

/** Only an earlier backup or an empty file is replaced. What killed runs have left is cleared away. */
export async function prepareDestination(path: string): Promise<void> {
  const found = await stat(path).catch(() => null);
  if (found?.isFile() && found.size > 0 && !(await isBackup(path)))
    throw new UserError(`${path} exists and is not a backup, so it was left alone. Name another file.`);
  await clearDrafts(path);
}
