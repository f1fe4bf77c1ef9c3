/** What erasing a domain, an id or a mail takes away. */
export interface Erasure {
  readonly subject: string;
  readonly counts: Readonly<Record<"mails" | "events" | "notifications" | "tracked", number>>;
  /** How many of the mails are about others too, whose events stay. */
  readonly shared: number;
  /** The ids of held mail that stays, since it is about others too. */
  readonly left: readonly string[];
  /** It is an active domain, or there is an open bill. */
  readonly isInUse: boolean;
}
