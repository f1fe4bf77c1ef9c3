import type { TrackedRequest } from "../rows.js";
import type { History, Listing, Note } from "./types.js";

/** Whose a domain is, and who pays for it, over time. */

export interface Rename {
  readonly from: string;
  readonly to: string;
  readonly at: number;
}

/** What holds for all domains. */
export interface CustomerRules {
  /** The user's own id at the registrar. Null until its list has been fetched. */
  readonly ownPayer?: string | null;
  /** Oldest first. */
  readonly renames?: readonly Rename[];
}

/** From `at` on, the domain is this customer's. An empty name is nobody. */
export interface Assignment {
  readonly name: string;
  readonly at: number;
}

const folded = (name: string): string => name.normalize().toLowerCase();

/** "Novak sro" and "Novák s.r.o." are two spellings of one name. */
const lettersOf = (name: string): string =>
  name
    .normalize("NFD")
    .toLowerCase()
    .replace(/[^\p{L}\p{N}]/gu, "");

const bareId = (payer: string): string => payer.toUpperCase().replace(/^GR:/, "");

function asRenamed(name: string, renames: readonly Rename[]): string {
  return renames.reduce((known, { from, to }) => (folded(known) === folded(from) ? to : known), name);
}

/** A tracked request says whose its name will be. It takes a name from another customer only by succeeding. */
export function assignmentOf(
  { customer, status, sentAt, endedAt }: TrackedRequest,
  isTaken: boolean,
): Assignment[] {
  if (!customer || status === "failed" || (isTaken && status !== "succeeded")) return [];
  return [{ name: customer, at: Math.min(Date.parse(sentAt), Date.parse(endedAt ?? sentAt)) }];
}

/** A later spelling of a name corrects the earlier ones. A rename holds for what was said before it. */
function corrected(
  assignment: Assignment,
  all: readonly Assignment[],
  renames: readonly Rename[],
): Assignment {
  const letters = all.length > 1 && lettersOf(assignment.name);
  const { name, at } = (letters && all.findLast((each) => lettersOf(each.name) === letters)) || assignment;
  return {
    ...assignment,
    name: asRenamed(
      name,
      renames.filter((rename) => rename.at >= at),
    ),
  };
}

/** The first customer that is known stands for all time before. */
const nameAt = (assignments: readonly Assignment[], at: number): string | null =>
  (assignments.findLast((each) => each.at <= at) ?? assignments[0])?.name || null;

/** The customer is who the user says, or else the payer in the registrar's list. */
export function customersOf(
  notes: readonly Note[],
  listings: readonly Listing[],
  tracked: readonly TrackedRequest[],
  { ownPayer, renames = [] }: CustomerRules,
): Pick<History, "customerAt" | "payerAt"> {
  const otherPayer = (listing: Listing | undefined): string | null =>
    listing?.payer && bareId(listing.payer) !== bareId(ownPayer ?? "") ? listing.payer : null;
  const noted = notes.flatMap(({ action, text, at }) =>
    action === "set_customer" ? { name: text ?? "", at } : [],
  );
  const isTaken = noted.some(({ name }) => name !== "") || listings.some(otherPayer);
  const said = [...noted, ...tracked.flatMap((request) => assignmentOf(request, isTaken))]
    .sort((a, b) => a.at - b.at)
    .map((each, _, all) => corrected(each, all, renames));
  // The list gives the same id each day, so a rename holds for later lists too.
  const payers = listings
    .filter(otherPayer)
    .map(({ payer, firstSeenAt }) => ({ name: asRenamed(payer ?? "", renames), at: firstSeenAt }));
  return {
    customerAt: (at) => nameAt(said.length > 0 ? said : payers, at),
    payerAt: (at) =>
      ownPayer ? otherPayer(listings.findLast(({ firstSeenAt }) => firstSeenAt <= at) ?? listings[0]) : null,
  };
}
