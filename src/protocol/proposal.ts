/** What a mail without machine lines seems to say. `prose/` reads it. */
import type { PaymentKind } from "./events.js";

/** The bill that a mail's words seem to ask for. A field with two readings, or none, is null. */
export interface Proposal {
  readonly kind: PaymentKind | null;
  /** Lower-case ACE. */
  readonly domain: string | null;
  /** Without leading zeros. */
  readonly variableSymbol: string | null;
  readonly amount: string | null;
  readonly currency: string | null;
  readonly validUntil: string | null;
  /** As an IBAN. It is only compared with PAYEE_ACCOUNT, and never paid to. */
  readonly account: string | null;
}

export type ProposalField = keyof Proposal;

export const PROPOSAL_FIELDS = [
  "kind",
  "domain",
  "variableSymbol",
  "amount",
  "currency",
  "validUntil",
  "account",
] as const satisfies readonly ProposalField[];

/** A `receipt` needs nobody. A `withdrawal` takes a bill back or returns money. */
export type Purpose = "bill" | "receipt" | "withdrawal" | "other";

export interface ProseReading {
  readonly purpose: Purpose;
  /** What could be read, whatever the purpose. Only a bill's fields are a proposal. */
  readonly fields: Proposal;
  /** The words that each field was read from. A field with two readings has the words of both. */
  readonly quotes: Readonly<Record<ProposalField, readonly string[]>>;
  /** All that it names, also where that leaves the field empty. */
  readonly domains: readonly string[];
  readonly accounts: readonly string[];
}

/** The fields that a bill cannot do without, and that are empty. Credit is for no domain. */
export function missingFields(proposal: Proposal): ProposalField[] {
  return PROPOSAL_FIELDS.filter(
    (field) =>
      proposal[field] === null && field !== "account" && (field !== "domain" || proposal.kind !== "CREDIT"),
  );
}
