import { rename, rm, stat } from "node:fs/promises";
import { errorCode, UserError } from "./errors.js";

const CAUSES: Readonly<Record<string, string>> = {
  ENOENT: "there is no such folder",
  ENOTDIR: "there is no such folder",
  EACCES: "permission denied",
  EISDIR: "it is a folder",
  ENOSPC: "the disk is full",
  EROFS: "the disk is read-only",
  EEXIST: "it exists already",
  EPIPE: "the pipe was closed before its end",
};

export function unwritableFile(path: string, error: unknown): unknown {
  const cause = CAUSES[errorCode(error) ?? ""];
  return cause ? new UserError(`Cannot write ${path}: ${cause}.`) : error;
}

/** Has `write` make a draft beside the file, which takes its name only when it is whole. */
export async function writeAtomically(path: string, write: (draft: string) => Promise<void>): Promise<void> {
  // Renaming would put a file in the place of a device or a pipe.
  if ((await stat(path).catch(() => null))?.isFile() === false)
    throw new UserError(`Cannot write ${path}: it is not a plain file.`);
  const draft = `${path}.${process.pid}.part`;
  try {
    await write(draft);
    await rename(draft, path);
  } catch (error) {
    await rm(draft, { force: true }).catch(() => {});
    throw unwritableFile(path, error);
  }
}
