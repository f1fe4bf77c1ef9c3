import { createWriteStream } from "node:fs";
import { mkdir, rename, rm } from "node:fs/promises";
import { join } from "node:path";
import { pipeline } from "node:stream/promises";
import { toAce } from "../../protocol/domain-name.js";
import { describeError, NotFoundError, UserError } from "../../runtime/errors.js";
import { HEADINGS } from "../../state/snapshots.js";
import { forEachSnapshot } from "../../store/snapshots/read-snapshots.js";
import { formatFileName } from "./file-name.js";

async function* asFile(csv: AsyncIterable<Buffer>): AsyncGenerator<string> {
  yield `${HEADINGS.join()}\r\n`;
  for await (const chunk of csv) yield chunk.toString("latin1").replaceAll("\n", "\r\n");
}

/** One file for each TLD, since a file has one time and each snapshot has its own. Returns their paths. */
export async function exportSnapshots(
  databaseUrl: string,
  folder: string,
  only: string | undefined,
): Promise<string[]> {
  const paths: string[] = [];
  const tld = only === undefined ? undefined : (toAce(only.replace(/^\./, "")) ?? "");
  await forEachSnapshot(databaseUrl, tld, async (snapshot, csv) => {
    const path = join(folder, formatFileName({ tld: snapshot.tld, at: new Date(snapshot.snapshotAt) }));
    // A file cut short would pass for a snapshot in which many names are free.
    const draft = join(folder, `.draft-${process.pid}`);
    try {
      await mkdir(folder, { recursive: true });
      await pipeline(asFile(csv), createWriteStream(draft));
      await rename(draft, path);
    } catch (error) {
      await rm(draft, { force: true }).catch(() => {});
      throw new UserError(`Cannot write ${path}: ${describeError(error)}`);
    }
    paths.push(path);
  });
  if (paths.length === 0)
    throw new NotFoundError(`No snapshot${only ? ` of ${only}` : ""} has been imported.`);
  return paths;
}
