/** Yahoo and AOL show only a folder's newest mail, and answer for the rest as if it were gone. */
import type { Connection, FolderStatus } from "./connection.js";
import { findPresent } from "./fetching.js";

const FIRST_WINDOW = 100;

/** The lowest UID that the server shows. It is seldom far from the one that it showed `before`. */
export async function findOldestShown(
  connection: Connection,
  { uidNext }: FolderStatus,
  before: number | null,
): Promise<number> {
  for (let [first, last] = [1, (before ?? 0) + FIRST_WINDOW], width = FIRST_WINDOW; ; width *= 4) {
    const [oldest] = await findPresent(connection, [[first, last < uidNext ? last : Infinity]]);
    if (oldest !== undefined || last >= uidNext) return oldest ?? uidNext;
    [first, last] = [last + 1, last + width];
  }
}
