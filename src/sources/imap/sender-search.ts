/**
 * A short cut through a backlog: one SEARCH names the small mails that are plainly from an admitted
 * sender, so that their headers need not be fetched first. Whatever it leaves out is looked at one by
 * one, so a server that refuses, ignores or lags on SEARCH costs only time.
 */
import type { ImapFlow } from "imapflow";
import type { UidRange } from "../../store/mailboxes/folders.js";
import type { Connection } from "./connection.js";

export const SMALL_MAIL_BYTES = 6000;
const MAX_SENDERS = 4;
const LEAST_UIDS = 100;
const NOBODY = "<nobody@domainpost.invalid>";

async function findPlainMatches(
  client: ImapFlow,
  [first, last]: UidRange,
  senders: readonly string[],
): Promise<number[]> {
  const search = async (query: object): Promise<number[] | false | undefined> =>
    client.search({ uid: `${first}:${last}`, ...query }, { uid: true });
  const control = senders.length <= MAX_SENDERS && (await search({ from: NOBODY }));
  if (!control || control.length > 0) return [];
  const matches = await search({
    smaller: SMALL_MAIL_BYTES,
    or: senders.map((sender) => ({ from: `<${sender}>` })),
    // SEARCH also matches inside a display name or a comment, where something follows the address.
    not: { or: ['>"', "> ", ">)"].map((from) => ({ from })) },
  });
  return (matches || []).filter((uid) => uid >= first && uid <= last);
}

export class SenderSearch {
  #isGivenUp = false;

  async find(connection: Connection, range: UidRange, senders: readonly string[]): Promise<number[]> {
    const [first, last] = range;
    if (this.#isGivenUp || last === Infinity || last - first < LEAST_UIDS) return [];
    const client = await connection.resume();
    const matches = await findPlainMatches(client, range, senders).catch(() => []);
    // It ran into the timeout, or over a mail that the server cannot read, and would do so again.
    this.#isGivenUp = !client.usable;
    return matches;
  }
}
