/** What a snapshot's entry, or its silence, means for a name. */
import { DAY_MS } from "../../protocol/calendar.js";
import type { Listed } from "../../store/snapshots/read-snapshots.js";
import type { IsavailAnswer, IsavailLanguage } from "../isavail/types.js";
import type { Availability } from "../result.js";

const OLD_AFTER_DAYS = 7;

type SnapshotAnswer = Pick<Availability, "reason" | "asOf" | "warning"> & {
  readonly status: "available" | "registered" | "unavailable" | "unknown";
};

export function snapshotAnswer(
  domain: string,
  { listed, status, snapshotAt }: Listed,
  now: number,
): SnapshotAnswer {
  const ageDays = (now - Date.parse(snapshotAt)) / DAY_MS;
  const dating = {
    asOf: snapshotAt,
    ...(ageDays > OLD_AFTER_DAYS && { warning: `The snapshot is ${Math.floor(ageDays)} days old.` }),
  };
  if (listed === null) return { status: "available", ...dating };
  if (listed === domain)
    return status === "REGISTERED"
      ? { status: "registered", ...dating }
      : { status: "unavailable", reason: status, ...dating };
  if (status === "REGISTERED")
    return { status: "unavailable", reason: `It lies under ${listed}, which is registered.`, ...dating };
  // Registries also reserve the second-level names, such as co.uk, under which they sell.
  return { status: "unknown", reason: `It lies under ${listed}, which is reserved.`, ...dating };
}

const PORTUGUESE = new Map([
  ["REGISTRY RESERVED", "Reservado pelo registro"],
  ["POLICY RESERVED", "Reservado por política"],
  ["IDN VARIANT RESERVED", "Reservado como variante IDN"],
]);

export function toIsavailAnswer(
  domain: string,
  entry: Listed | undefined,
  language: IsavailLanguage,
): IsavailAnswer {
  const isPortuguese = language === "pt";
  if (!entry)
    return { status: "invalid", reason: isPortuguese ? "TLD não atendido" : "No snapshot for this TLD" };
  const { status, reason } = snapshotAnswer(domain, entry, Date.now());
  if (status === "available") return { status };
  if (status === "registered")
    return { status, expiresOn: null, publication: "unknown", nameservers: [], suggestions: [] };
  const words = isPortuguese
    ? (PORTUGUESE.get(reason ?? "") ?? `Subdomínio de ${entry.listed}`)
    : (reason ?? "");
  return { status: "unavailable", reason: words, suggestions: [] };
}
