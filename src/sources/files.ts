/** Mail on disk: `.eml` and `.msg` files, mboxes, Maildirs, and folders or zip archives of any of them. */

import { createReadStream, existsSync, readdirSync, readFileSync, realpathSync, statSync } from "node:fs";
import { join } from "node:path";
import { Readable } from "node:stream";
import { UnpackBudget } from "../mail/containers/budget.js";
import { isOutlookFile } from "../mail/containers/kinds.js";
import type { RawDelivery } from "../mail/parse-result.js";
import { ifTooCostly, inReader } from "../mail/readers/pool.js";
import { describeError, UserError, unreadableFile } from "../runtime/errors.js";
import { readStreamWithLimit, tooLarge } from "../runtime/read-with-limit.js";
import { readMailStream } from "./mail-stream.js";

const STANDARD_INPUT = "-";
const SMALL_FILE_BYTES = 256 * 1024;

export interface MailFile {
  readonly path: string;
  readonly size: number;
  readonly modifiedAt: number;
}

/** A Maildir keeps mail in `cur`, `new` and dotted subfolders. `tmp` and the indexes beside them are not mail. */
function childrenOf(folder: string): string[] {
  const isMaildir =
    existsSync(join(folder, "cur")) || (existsSync(join(folder, "new")) && existsSync(join(folder, "tmp")));
  return readdirSync(folder, { withFileTypes: true })
    .filter((entry) =>
      isMaildir
        ? entry.name !== "tmp" && (!entry.isFile() || /\.(?:eml|msg|mbox|zip)$/i.test(entry.name))
        : !entry.name.startsWith("."),
    )
    .map((entry) => join(folder, entry.name))
    .sort();
}

/** The files under the paths. Links are followed, each folder once. */
export function* findMailFiles(paths: readonly string[], visited = new Set<string>()): Generator<MailFile> {
  for (const path of paths) {
    if (path === STANDARD_INPUT) {
      yield { path, size: Infinity, modifiedAt: Date.now() };
      continue;
    }
    let children: string[] = [];
    try {
      const stats = statSync(path);
      if (!stats.isDirectory())
        yield { path, size: stats.isFile() ? stats.size : Infinity, modifiedAt: Math.floor(stats.mtimeMs) };
      else if (visited.size < visited.add(realpathSync(path)).size) children = childrenOf(path);
    } catch (error) {
      throw unreadableFile(path, error);
    }
    yield* findMailFiles(children, visited);
  }
}

async function* chunksOf({ path, size }: MailFile): AsyncGenerator<Buffer> {
  try {
    if (size < SMALL_FILE_BYTES) yield readFileSync(path);
    else
      yield* path === STANDARD_INPUT
        ? process.stdin
        : createReadStream(path, { highWaterMark: SMALL_FILE_BYTES });
  } catch (error) {
    throw unreadableFile(path, error);
  }
}

/** A person's own archive may hold years of mail, so its limits are far wider than those within one mail. */
const MAX_ARCHIVE_BYTES = 2 ** 29;
const MAX_ARCHIVE_FILES = 200_000;

async function* readArchive(file: MailFile): AsyncGenerator<RawDelivery> {
  const { unzip } = await import("../mail/containers/zip.js");
  try {
    if (file.size > MAX_ARCHIVE_BYTES && file.size < Infinity) throw tooLarge("It", MAX_ARCHIVE_BYTES);
    for (const { bytes } of unzip(
      await readStreamWithLimit(chunksOf(file), "It", MAX_ARCHIVE_BYTES),
      new UnpackBudget(MAX_ARCHIVE_BYTES, MAX_ARCHIVE_FILES),
    ))
      yield* readMailStream(Readable.from([bytes]));
  } catch (error) {
    throw new UserError(
      `Cannot read all of ${file.path}: ${describeError(error)} Unpack it, and import the folder.`,
    );
  }
}

/** An Outlook file that cannot be opened has no sender, and would pass for a stranger's mail. */
export async function* readMailFile(file: MailFile): AsyncGenerator<RawDelivery> {
  for await (const delivery of /\.zip$/i.test(file.path)
    ? readArchive(file)
    : readMailStream(chunksOf(file))) {
    const isOutlook =
      delivery.raw.toString("hex", 0, 4) === "d0cf11e0" &&
      (/\.msg$/i.test(file.path) || isOutlookFile(delivery.raw));
    if (isOutlook && !(await inReader("opensAsMime", [delivery.raw]).catch(ifTooCostly(() => true))))
      throw new UserError(
        `Cannot read ${file.path}: the Outlook file is damaged or over 25 MB. Save the mail as .eml.`,
      );
    yield delivery;
  }
}

/** Walking them all also finds a mistyped path before anything is stored. */
export function sizeOfMailFiles(paths: readonly string[]): number {
  return [...findMailFiles(paths)].reduce((sum, { size }) => sum + size, 0);
}
