import type { SourcedDelivery } from "../mail/record.js";
import type { Progress } from "../store/mailboxes/folders.js";

/** A source hands its mail over in these. */
export interface FetchedBatch {
  readonly deliveries: readonly (SourcedDelivery & { readonly uid?: number })[];
  /** The part of a folder that they stand for. */
  readonly uidRanges?: Progress & { readonly uidValidity: bigint };
  /** With this, a mail that needs more than nearly all others is left unread, and its UID is added here. */
  readonly slow?: Set<number> | undefined;
}
