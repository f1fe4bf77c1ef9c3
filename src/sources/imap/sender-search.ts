/**
 * A short cut through a backlog: one SEARCH names the small mails that are plainly from an admitted
 * sender, so that their headers need not be fetched first. Whatever it leaves out is looked at one by
 * one, so a server that refuses, ignores or lags on SEARCH costs only time.
 */
import type { SearchObject } from "imapflow";
import type { UidRange } from "../../store/mailboxes/folders.js";
import type { Connection } from "./connection.js";

export const SMALL_MAIL_BYTES = 6000;
const MAX_SENDERS = 6;
const LEAST_UIDS = 100;
const NOBODY = "<nobody@domainpost.invalid>";

export class SenderSearch {
  /** Unknown until a search that must find nothing has been tried. */
  #isUsable: boolean | undefined;

  async find(connection: Connection, [first, last]: UidRange, senders: readonly string[]): Promise<number[]> {
    if (
      this.#isUsable === false ||
      senders.length > MAX_SENDERS ||
      last === Infinity ||
      last - first < LEAST_UIDS
    )
      return [];
    const client = await connection.resume();
    const search = async (query: SearchObject): Promise<number[] | undefined> =>
      (await client.search({ uid: `${first}:${last}`, ...query }, { uid: true }).catch(() => undefined)) ||
      undefined;
    const matches = await search({
      smaller: SMALL_MAIL_BYTES,
      or: senders.map((sender) => ({ from: `<${sender}>` })),
      // SEARCH also matches inside a display name or a comment, where something follows the address.
      not: { or: ['>"', "> ", ">)"].map((from) => ({ from })) },
    });
    if (matches?.length) this.#isUsable ??= (await search({ from: NOBODY }))?.length === 0;
    // It ran into the timeout, or over a mail that the server cannot read, and would do so again.
    if (!client.usable) this.#isUsable = false;
    return (this.#isUsable && matches?.filter((uid) => uid >= first && uid <= last)) || [];
  }
}
