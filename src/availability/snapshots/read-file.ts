import { Malformed } from "../../protocol/findings.js";
import { errorCode, UserError, unreadableFile } from "../../runtime/errors.js";
import {
  HEADINGS,
  type SnapshotFile,
  type SnapshotOptions,
  type UnavailableName,
} from "../../state/snapshots.js";
import { readFileName } from "./file-name.js";
import { RowReader } from "./rows.js";
import { readLines } from "./text-lines.js";

function explain(path: string, error: unknown): unknown {
  const code = errorCode(error);
  if (error instanceof Malformed) return new UserError(`${path}: ${error.message}`);
  if (code?.startsWith("Z_")) return new UserError(`${path}: The gzip data is damaged or cut short.`);
  return code ? unreadableFile(path, error) : error;
}

async function* readRows(
  path: string,
  onlyTld: string | null,
  options: SnapshotOptions,
): AsyncGenerator<UnavailableName[]> {
  const reader = new RowReader(options.strict ?? false, onlyTld);
  const tlds = new Set<string>();
  try {
    for await (const lines of readLines(path, options)) {
      const rows: UnavailableName[] = [];
      try {
        for (const line of lines) {
          const row = reader.read(line);
          if (row) rows.push(row);
          if (row && tlds.size < 2) tlds.add(row.tld);
        }
      } catch (error) {
        throw error instanceof Malformed ? new Malformed(`Line ${reader.line}: ${error.message}`) : error;
      }
      yield rows;
    }
    if (!reader.hasHeader)
      throw new Malformed(`It has no header ${HEADINGS.join()}, so it is not an unavailable-names file.`);
    if (onlyTld === null && tlds.size === 0)
      throw new Malformed("It lists no names, and its name gives no TLD.");
    if (onlyTld === null && tlds.size === 1 && options.strict)
      throw new Malformed("It lists one TLD, so its name must begin with that TLD.");
  } catch (error) {
    throw explain(path, error);
  }
}

/** Opens a registry's unavailable-names file for streaming. It needs no database. */
export function readUnavailableNames(path: string, options: SnapshotOptions = {}): SnapshotFile {
  try {
    const name = readFileName(path, options.strict ?? false);
    const snapshotAt = options.asOf ?? name?.at;
    if (!snapshotAt)
      throw new Malformed("Its name does not say when it was made. Give that time with --as-of.");
    return {
      snapshotAt,
      tld: name?.tld ?? null,
      rows: { [Symbol.asyncIterator]: () => readRows(path, name?.tld ?? null, options) },
    };
  } catch (error) {
    throw explain(path, error);
  }
}
