import type { Listing, Note } from "./types.js";

/** Whose the domain was then: by the user's word, or else the registrar's list. The first that is known stands for all time before. */
export function customerAt(notes: readonly Note[], listings: readonly Listing[], at: number): string | null {
  const said = notes.filter(({ action }) => action === "set_customer");
  const note = said.findLast((each) => each.at <= at) ?? said[0];
  const paid = listings.filter(({ payer }) => payer);
  return (note?.text ?? (paid.findLast(({ firstSeenAt }) => firstSeenAt <= at) ?? paid[0])?.payer) || null;
}
