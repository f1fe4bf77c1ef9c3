import { getDomain } from "tldts";
import type { RdapClient } from "../registry/client.js";
import type { Availability } from "./result.js";

/** A registry knows only the names that it sells, so one below them is judged by the name above it. */
export async function askRegistry(client: RdapClient, domain: string): Promise<Omit<Availability, "domain">> {
  const registrable = getDomain(domain) ?? domain;
  const answer = await client.check(registrable);
  if (!("outcome" in answer))
    return { status: "unknown", source: answer.lacksRdap ? null : "rdap", reason: answer.error };
  const { outcome, expiresOn, registrar } = answer;
  const source = "rdap";
  if (registrable !== domain) {
    const isFree = outcome === "unregistered";
    return {
      status: isFree ? "unknown" : "unavailable",
      source,
      reason: `It lies under ${registrable}, which is ${isFree ? "not " : ""}registered.`,
    };
  }
  if (outcome === "unregistered")
    return {
      status: outcome,
      source,
      reason: "The registry does not know the name, which may still be reserved.",
    };
  if (outcome === "auction") return { status: outcome, source };
  return {
    status: "registered",
    source,
    expiresOn,
    ...(registrar && { registrar }),
    ...(outcome === "deleting" && { reason: "The registry is deleting it." }),
  };
}
