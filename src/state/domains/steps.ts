/** All that is on record about a domain, as one sequence in time. */

import { calendarDay, daysBetween, pragueDay } from "../../protocol/calendar.js";
import type { BillState } from "../money/bill-states.js";
import type { ProcessState } from "../requests/processes.js";
import { lifeCycleOf } from "./life-cycle.js";
import type { History, Listing, Note, RegistryCheck } from "./types.js";

export type Step = { readonly at: number } & (
  | { readonly type: "succeeded"; readonly operation: string; readonly isTest: boolean }
  | { readonly type: "pending"; readonly operation: string }
  /** A tracked registration or transfer that no report has shown to be done. */
  | { readonly type: "sighted"; readonly operation: string; readonly by: "registrar" | "registry" }
  | {
      readonly type: "refused";
      readonly operation: string;
      readonly code: number;
      readonly statedExpiry: string | null;
    }
  | { readonly type: "billed" | "paid" | "accepted"; readonly bill: BillState }
  | { readonly type: "noted"; readonly note: Note }
  | { readonly type: "answered"; readonly check: RegistryCheck }
  | { readonly type: "listed"; readonly listing: Listing }
);

export type StepOf<Type extends Step["type"]> = Step & { readonly type: Type };

function statedExpiryIn(message: string): string | null {
  const [, y, m, d] = /curExpDate ?= ?(\d{4})-(\d\d)-(\d\d)/i.exec(message) ?? [];
  return Number(y) >= 1990 && Number(y) < 3000 ? calendarDay(Number(y), Number(m), Number(d)) : null;
}

function stepOfRequest({ row, succeededAt }: ProcessState): Step {
  const { operation, status, code, message, updatedAt } = row;
  if (succeededAt !== null)
    return { type: "succeeded", operation, isTest: row.provisional === true, at: succeededAt };
  const at = Date.parse(updatedAt);
  return status === "pending"
    ? { type: "pending", operation, at }
    : { type: "refused", operation, code, statedExpiry: statedExpiryIn(message), at };
}

/** An answer that was given again is news on its first day and on its last. */
const timesOf = ({ firstSeenAt, lastSeenAt }: RegistryCheck | Listing): number[] =>
  lastSeenAt > firstSeenAt ? [firstSeenAt, lastSeenAt] : [firstSeenAt];

/** Some registries call a name deleted for all the days on which it has only expired. */
function normaliseSteps(check: RegistryCheck, at: number, domain: string): RegistryCheck {
  if (check.outcome !== "deleting" || check.expiresOn === null) return check;
  const { callsExpiredDeleted, renewableForDays } = lifeCycleOf(domain);
  const days = daysBetween(check.expiresOn, pragueDay(at));
  return callsExpiredDeleted && days >= 0 && days <= (renewableForDays ?? 0)
    ? { ...check, outcome: "registered" }
    : check;
}

export function stepsOf({ domain, payments, processes, notes, checks, listings, tracked }: History): Step[] {
  const steps: Step[] = [];
  for (const bill of payments) {
    steps.push({ type: "billed", bill, at: bill.billedAt });
    // A debit has a day and no time, so it may seem to come before its bill.
    if (bill.paidAt !== null) steps.push({ type: "paid", bill, at: Math.max(bill.paidAt, bill.billedAt) });
    for (const { at } of bill.acceptances) steps.push({ type: "accepted", bill, at });
  }
  for (const process of processes) steps.push(stepOfRequest(process));
  for (const { operation, settledBy: by, endedAt } of tracked)
    if (endedAt && by && by !== "mail" && operation !== "DOMAINREN")
      steps.push({ type: "sighted", operation, by, at: Date.parse(endedAt) });
  for (const note of notes) steps.push({ type: "noted", note, at: note.at });
  for (const listing of listings)
    for (const at of timesOf(listing)) steps.push({ type: "listed", listing, at });
  for (const check of checks)
    for (const at of timesOf(check))
      steps.push({ type: "answered", check: normaliseSteps(check, at, domain), at });
  return steps.sort((a, b) => a.at - b.at);
}
