import type { FetchMessageObject, FetchQueryObject, ImapFlow } from "imapflow";
import type { ImapAccount } from "../../config/types.js";
import { MAX_HEADER_BYTES, MAX_MAIL_BYTES } from "../../mail/limits.js";
import { addressesIn } from "../../mail/mime/addresses.js";
import { parseHeaders } from "../../mail/mime/headers.js";
import type { MailPolicy } from "../../protocol/mail-policy.js";
import { admittedSenders, isInScope } from "../../protocol/mail-policy.js";
import type { SourcedDelivery } from "../../store/ingest/mail-record.js";
import { describeImapError, isRefusal, MailboxError } from "./errors.js";
import { findPlainMatches, SMALL_MAIL_BYTES } from "./sender-search.js";
import { rangeWithout, toSets, toUidSets } from "./uids.js";

export interface FolderStatus {
  readonly uidValidity: bigint;
  /** 1 if the server does not say. */
  readonly uidNext: number;
}

/** What is known of a mail before its body is downloaded. */
export interface Listing {
  readonly uid: number;
  /** An upper bound will do. */
  readonly size: number;
  readonly isWanted: boolean;
}

export interface Download {
  readonly deliveries: readonly SourcedDelivery[];
  /** Still in the folder, but the server would not hand them over. Ascending. */
  readonly withheld: readonly number[];
}

const LEAST_UIDS_TO_SEARCH = 100;

/** Without a sender the mail is gone, or its headers are damaged, and its own bytes will tell. */
async function isWanted(header: Buffer | undefined, policy: MailPolicy): Promise<boolean> {
  const senders = header ? await addressesIn(parseHeaders(header.toString("latin1")), "from") : [];
  return senders.length === 0 || senders.some((address) => isInScope(address, policy));
}

type Fetched = Pick<SourcedDelivery, "raw" | "arrivedAt">;

/** One open folder, read-only. */
export class Folder {
  readonly #client: ImapFlow;
  readonly #account: ImapAccount;
  readonly #path: string;

  constructor(client: ImapFlow, account: ImapAccount, path: string) {
    this.#client = client;
    this.#account = account;
    this.#path = path;
  }

  async examine(): Promise<FolderStatus> {
    try {
      const { uidValidity, uidNext } = await this.#client.mailboxOpen(this.#path, { readOnly: true });
      return { uidValidity: uidValidity ?? 0n, uidNext: uidNext || 1 };
    } catch (error) {
      throw this.#failure(
        error,
        isRefusal(error)
          ? ` Check the name in ${this.#account.prefix}_URL or ${this.#account.prefix}_FOLDERS.`
          : "",
      );
    }
  }

  /** Opens the folder afresh only if it has changed, since opening takes a server longer the more mail there is. */
  async examineIfChanged(known: FolderStatus): Promise<FolderStatus> {
    const now = await this.#client
      .status(this.#path, { uidValidity: true, uidNext: true })
      .catch(() => undefined);
    return now && now.uidValidity === known.uidValidity && now.uidNext === known.uidNext
      ? known
      : this.examine();
  }

  /** The mails from `first` to `last`, or to the end, ascending. No more than their `From` header is downloaded. */
  async list(first: number, last: number | null, policy: MailPolicy): Promise<Listing[]> {
    if (this.#client.mailbox && this.#client.mailbox.exists === 0) return [];
    try {
      const isBacklog = last !== null && last - first >= LEAST_UIDS_TO_SEARCH;
      const matches = isBacklog
        ? await findPlainMatches(this.#client, first, last, admittedSenders(policy))
        : [];
      const sets = last === null ? [`${first}:*`] : toSets(rangeWithout([first, last], matches));
      const listings = new Map(matches.map((uid) => [uid, { uid, size: SMALL_MAIL_BYTES, isWanted: true }]));
      for (const set of sets) {
        for (const { uid, size = 0, headers } of await this.#fetch(set, { size: true, headers: ["from"] })) {
          // "n:*" includes the last mail even when n is past it, and a flag change brings a row of its own.
          if (!(uid >= first && uid <= (last ?? uid)) || (headers === undefined && listings.has(uid)))
            continue;
          listings.set(uid, { uid, size, isWanted: await isWanted(headers, policy) });
        }
      }
      return [...listings.values()].sort((a, b) => a.uid - b.uid);
    } catch (error) {
      throw this.#failure(error);
    }
  }

  /** Downloads bodies, or of an oversized mail only the headers. Mail deleted meanwhile is left out. */
  async download(listings: readonly Listing[]): Promise<Download> {
    try {
      const raws = await this.#fetchRaw(listings);
      for (const listing of await this.#stillThere(listings.filter(({ uid }) => !raws.has(uid)))) {
        for (const [uid, raw] of await this.#fetchRaw([listing])) raws.set(uid, raw);
      }
      const withheld = await this.#stillThere(listings.filter(({ uid }) => !raws.has(uid)));
      const deliveries = listings.flatMap(({ uid, size }) => {
        const { raw, arrivedAt = 0 } = raws.get(uid) ?? {};
        const source = `${this.#account.name}/${this.#path};UID=${uid}`;
        return raw ? { raw, size: size > MAX_MAIL_BYTES ? size : raw.length, arrivedAt, source } : [];
      });
      return { deliveries, withheld: withheld.map(({ uid }) => uid) };
    } catch (error) {
      throw this.#failure(error);
    }
  }

  async headersOf(listings: readonly Listing[]): Promise<Buffer[]> {
    const blocks: Buffer[] = [];
    for (const set of toUidSets(listings.map(({ uid }) => uid)))
      blocks.push(...(await this.#fetch(set, { headers: true })).flatMap(({ headers }) => headers ?? []));
    return blocks;
  }

  #fetch(uids: string, query: FetchQueryObject): Promise<FetchMessageObject[]> {
    return this.#client.fetchAll(uids, { ...query, uid: true }, { uid: true });
  }

  async #fetchRaw(listings: readonly Listing[]): Promise<Map<number, Fetched>> {
    const raws = new Map<number, Fetched>();
    for (const isOversized of [false, true]) {
      const uids = listings.filter(({ size }) => size > MAX_MAIL_BYTES === isOversized).map(({ uid }) => uid);
      for (const set of toUidSets(uids)) {
        // One expunged or damaged mail makes some servers refuse the whole command.
        const messages = await this.#fetch(set, {
          internalDate: true,
          [isOversized ? "headers" : "source"]: true,
        }).catch((error: unknown) => {
          if (isRefusal(error)) return [];
          throw error;
        });
        for (const { uid, source, headers, internalDate = 0 } of messages) {
          const raw = source ?? headers?.subarray(0, MAX_HEADER_BYTES);
          if (raw?.length) raws.set(uid, { raw, arrivedAt: new Date(internalDate).getTime() || 0 });
        }
      }
    }
    return raws;
  }

  async #stillThere(listings: readonly Listing[]): Promise<Listing[]> {
    if (listings.length === 0) return [];
    await this.#client.noop();
    const present = new Set<number>();
    for (const set of toUidSets(listings.map(({ uid }) => uid))) {
      for (const { uid } of await this.#fetch(set, {})) present.add(uid);
    }
    return listings.filter(({ uid }) => present.has(uid));
  }

  #failure(error: unknown, advice = ""): MailboxError {
    return new MailboxError(
      `Cannot read ${this.#path} of ${this.#account.name}: ${describeImapError(error, this.#account)}.${advice}`,
    );
  }
}
