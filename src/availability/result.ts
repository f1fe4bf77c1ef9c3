import type { IsavailAnswer } from "./isavail/types.js";

/** Whether a name can be had, and who said so. Details that the source did not give are left out. */
export interface Availability {
  /** Lower-case ACE, or the text as given if it is no name. */
  readonly domain: string;
  /** `unregistered`: the registry does not know the name, which may still be reserved. */
  readonly status: IsavailAnswer["status"] | "unregistered";
  /** Null if there was none to ask. */
  readonly source: "isavail" | "snapshot" | "rdap" | null;
  readonly registrar?: string;
  readonly unicode?: string;
  readonly tickets?: readonly number[];
  readonly expiresOn?: string | null;
  readonly expiryNote?: string;
  readonly publication?: string;
  readonly nameservers?: readonly string[];
  readonly reason?: string | null;
  readonly suggestions?: readonly string[];
  readonly beginsAt?: string;
  readonly endsAt?: string;
  readonly applicationsCloseAt?: string;
  /** When the snapshot was made. */
  readonly asOf?: string;
  readonly warning?: string;
}

/** The details in words. */
export function describeAvailability(result: Availability): string {
  const { reason, expiresOn, expiryNote, nameservers, tickets, beginsAt } = result;
  const { endsAt, applicationsCloseAt, suggestions, asOf, warning } = result;
  const minute = (instant = ""): string => `${instant.slice(0, 16).replace("T", " ")} UTC`;
  const details = [
    reason?.replace(/\.$/, ""),
    expiresOn ? `expires ${expiresOn}` : expiryNote && `expiry: ${expiryNote}`,
    result.registrar && `registrar ${result.registrar}`,
    nameservers?.length && `name servers ${nameservers.join(", ")}`,
    beginsAt && `from ${minute(beginsAt)} to ${minute(endsAt)}`,
    applicationsCloseAt && `applications close ${minute(applicationsCloseAt)}`,
    tickets?.length && `tickets ${tickets.join(", ")}`,
    suggestions?.length && `free under ${suggestions.join(", ")}`,
    asOf && `as of ${minute(asOf)}`,
    warning,
  ];
  return details.filter(Boolean).join("; ");
}
