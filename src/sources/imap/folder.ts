import type { FetchMessageObject } from "imapflow";
import { MAX_HEADER_BYTES, MAX_MAIL_BYTES } from "../../mail/limits.js";
import { addressesIn } from "../../mail/mime/addresses.js";
import { parseHeaders } from "../../mail/mime/headers.js";
import type { SourcedDelivery } from "../../mail/record.js";
import { isInScope, type MailPolicy } from "../../protocol/mail-policy.js";
import type { UidRange } from "../../store/mailboxes/folders.js";
import type { Connection } from "./connection.js";
import { BACKLOG_MAILS, fetchEach, fetchWithBackoff, findPresent } from "./fetching.js";
import { isPlaceholder, looksLikePlaceholder } from "./placeholder.js";
import { isWithin, rangesWithout, toSet } from "./uids.js";

/** What is known of a mail before its body is downloaded. */
export interface ListedMail {
  readonly uid: number;
  readonly size: number;
  readonly isWanted: boolean;
  /** The server would not even say who it is from. */
  readonly isWithheld?: boolean;
}

export interface Downloaded {
  readonly deliveries: readonly (SourcedDelivery & { readonly uid: number })[];
  /** Still in the folder, but the server would not hand them over. */
  readonly withheld: readonly number[];
}

const LISTING = { size: true, headers: ["from", "subject"] };

async function toListing(
  { uid, size = 0, headers }: FetchMessageObject,
  policy: MailPolicy,
): Promise<ListedMail> {
  const header = headers?.toString("latin1") ?? "";
  const senders = await addressesIn(parseHeaders(header), "from");
  // Without a sender the headers are damaged, and the mail's own bytes will tell.
  const isWanted =
    senders.length === 0 ||
    senders.some((address) => isInScope(address, policy)) ||
    looksLikePlaceholder(header);
  return { uid, size, isWanted };
}

const withHeaders = (row: FetchMessageObject): FetchMessageObject | undefined =>
  row.headers ? row : undefined;

/** Every mail in the range, ascending. No more than its `From` and `Subject` are downloaded. */
export async function listMail(
  connection: Connection,
  range: UidRange,
  policy: MailPolicy,
): Promise<ListedMail[]> {
  const { mailbox } = await connection.resume();
  if (mailbox && mailbox.exists === 0) return [];
  const isBacklog = range[1] !== Infinity && range[1] - range[0] >= BACKLOG_MAILS;
  const reply = await fetchWithBackoff(connection, toSet(range), LISTING, isBacklog);
  const inRange = reply.rows.filter(({ uid }) => isWithin([range], uid));
  const rows = new Map(inRange.filter(withHeaders).map((row) => [row.uid, row]));
  const isClean = !reply.error && !reply.isCutShort && inRange.every(({ uid }) => rows.has(uid));
  // What lies past the newest mail is never settled, so it needs no second look.
  const unseen = rangesWithout([range], rows.keys()).filter(([, last]) => last !== Infinity || !isClean);
  const { values, withheld } = await fetchEach(
    connection,
    await findPresent(connection, unseen),
    LISTING,
    withHeaders,
  );
  const listings: ListedMail[] = withheld.map((uid) => ({ uid, size: 0, isWanted: true, isWithheld: true }));
  for (const row of [...rows.values(), ...values.values()]) listings.push(await toListing(row, policy));
  listings.sort((a, b) => a.uid - b.uid);
  for (const { uid } of listings) connection.arrivals.noteListed(uid);
  return listings;
}

function toDelivery({
  source,
  headers,
  internalDate,
}: FetchMessageObject): Pick<SourcedDelivery, "raw" | "arrivedAt"> | undefined {
  const raw = source ?? headers?.subarray(0, MAX_HEADER_BYTES);
  return raw?.length && !isPlaceholder(raw)
    ? { raw, arrivedAt: new Date(internalDate ?? 0).getTime() || 0 }
    : undefined;
}

/** Downloads bodies, or of an oversized mail only the headers. Mail deleted meanwhile is left out. */
export async function downloadMail(
  connection: Connection,
  listings: readonly ListedMail[],
): Promise<Downloaded> {
  const uidsOf = (isOversized: boolean): number[] =>
    listings
      .filter(({ size, isWithheld }) => !isWithheld && size > MAX_MAIL_BYTES === isOversized)
      .map(({ uid }) => uid);
  const whole = await fetchEach(connection, uidsOf(false), { internalDate: true, source: true }, toDelivery);
  const oversized = await fetchEach(
    connection,
    uidsOf(true),
    { internalDate: true, headers: true },
    toDelivery,
  );
  const deliveries = listings.flatMap(({ uid, size }) => {
    const mail = whole.values.get(uid) ?? oversized.values.get(uid);
    const source = `${connection.account.name}/${connection.path};UID=${uid}`;
    return mail ? { ...mail, uid, size: size > MAX_MAIL_BYTES ? size : mail.raw.length, source } : [];
  });
  const unlisted = listings.filter(({ isWithheld }) => isWithheld).map(({ uid }) => uid);
  const withheld = [...unlisted, ...whole.withheld, ...oversized.withheld];
  if (deliveries.length + withheld.length < listings.length) connection.arrivals.noteGone();
  return { deliveries, withheld };
}

export async function downloadHeaders(
  connection: Connection,
  listings: readonly ListedMail[],
): Promise<Buffer[]> {
  const { values } = await fetchEach(
    connection,
    listings.map(({ uid }) => uid),
    { headers: true },
    ({ headers }) => headers,
  );
  return [...values.values()];
}
