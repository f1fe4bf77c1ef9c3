import type { PaymentRequested, RegistrarEvent } from "../protocol/events.js";
import type { Activity } from "./activity.js";
import type { Domain, Note, RegistryAnswer } from "./domains/types.js";
import type { DebitOutcome } from "./money/debits.js";
import type { Mark } from "./money/marks.js";
import type { PaymentRequest, Process } from "./rows.js";

export interface MailEntry {
  readonly type: "mail";
  readonly at: string;
  readonly messageId: string;
  readonly processId: string | null;
  readonly event: RegistrarEvent;
  /** Who released the mail, if it was held. */
  readonly releasedBy?: string | null;
}

export interface MarkEntry {
  readonly type: "mark";
  readonly at: string;
  readonly action: Mark["action"];
  readonly by: string;
  readonly note: string | null;
}

export interface DebitEntry {
  readonly type: "debit";
  readonly at: string;
  readonly amount: string;
  readonly outcome: DebitOutcome;
}

export interface AmountEntry {
  readonly type: "order" | "acceptance" | "unacceptance";
  readonly at: string;
  readonly amount: string;
  readonly by: string;
}

/** A person has confirmed or typed in a bill, or taken that back. */
export interface EnteredEntry {
  readonly type: "entered";
  readonly at: string;
  readonly action: "confirmed" | "added" | "removed";
  readonly by: string;
  readonly messageId: string | null;
  readonly event: PaymentRequested;
}

/** What a person did to a mail, an order, a debit or a tracked request that belongs to it. */
export interface ActionEntry extends Activity {
  readonly type: "action";
}

export type TimelineEntry = ActionEntry | MailEntry | MarkEntry | DebitEntry | AmountEntry | EnteredEntry;

/** A mail without machine lines that names the domain. */
export interface ProseEntry {
  readonly type: "prose";
  readonly at: string;
  readonly messageId: string;
  readonly subject: string | null;
}

export interface NoteEntry extends Omit<Note, "at"> {
  readonly type: "note";
  readonly at: string;
  readonly by: string;
}

export interface CheckEntry extends RegistryAnswer {
  readonly type: "look";
  readonly at: string;
}

export interface ListingEntry {
  readonly type: "listing";
  readonly at: string;
  readonly isListed: boolean;
  readonly expiresOn: string | null;
}

/** A snooze, or without `until` a dismissal. */
export interface SnoozeEntry {
  readonly type: "aside";
  readonly at: string;
  readonly until: string | null;
  readonly by: string;
}

/** A domain's timeline also has what users and its registry said. */
export type DomainEntry = TimelineEntry | NoteEntry | CheckEntry | ListingEntry | SnoozeEntry | ProseEntry;

export interface Matches {
  readonly payments: readonly PaymentRequest[];
  readonly processes: readonly Process[];
}

export interface DomainDetails extends Domain, Matches {
  readonly timeline: readonly DomainEntry[];
}

export type WithTimeline<Row> = Row & { readonly timeline: TimelineEntry[] };
