/** An RDAP reply (RFC 9083) as the few facts that are kept of it. Anything in doubt is an error, never an answer. */
import { hash } from "node:crypto";
import { calendarDay } from "../protocol/calendar.js";
import { toAce, toDomain } from "../protocol/domain-name.js";
import { registryDay } from "../state/domains/life-cycle.js";
import type { RegistryAnswer } from "../state/domains/types.js";
import { tidy } from "../text/charset.js";

export class LacksRdap extends Error {}

export const NOT_REGISTERED: RegistryAnswer = {
  outcome: "unregistered",
  expiresOn: null,
  registeredOn: null,
  registrarId: null,
  registrar: null,
  statuses: [],
};

/** `server hold` for EPP's `serverHold`. */
export const statusInWords = (status: string): string =>
  status.replace(/(?<=[a-z])(?=[A-Z])/g, " ").toLowerCase();

export const outcomeOf = (statuses: readonly string[]): RegistryAnswer["outcome"] =>
  statuses.includes("pending delete") || statuses.includes("redemption period") ? "deleting" : "registered";

type Json = Readonly<Record<string, unknown>>;

const isObject = (value: unknown): value is Json =>
  typeof value === "object" && value !== null && !Array.isArray(value);
const listOf = (value: unknown): unknown[] =>
  Array.isArray(value) ? value : value === undefined ? [] : [value];
const objectsIn = (value: unknown): Json[] => listOf(value).filter(isObject);
const textOf = (value: unknown): string =>
  typeof value === "string" || typeof value === "number"
    ? tidy(String(value).slice(0, 200)).replace(/\s+/g, " ").trim()
    : "";

/** A `.cz` expiry is a Prague day, which newer replies give as its midnight in UTC. A time without a zone is UTC. */
function dayOf(written: string, domain: string): string {
  const [, y, m, d, time = "12:00", zone = "Z"] =
    /^(\d{4})-(\d\d)-(\d\d)(?:[T ](\d\d:\d\d)[\d:.]* ?(Z|[+-]\d\d:?\d\d)?)?$/i.exec(written) ?? [];
  const day = calendarDay(Number(y), Number(m), Number(d));
  const instant = Date.parse(`${day}T${time}${zone.toUpperCase()}`);
  if (!(instant > Date.UTC(1984, 0) && instant < Date.UTC(2200, 0)))
    throw new Error("The reply has a date that cannot be read");
  return registryDay(instant, domain);
}

/** The registry's own event first. Some name it otherwise, and a registrar's server has only its own. */
const EXPIRY_EVENTS = ["expiration", "record expires", "soft expiration", "registrar expiration"];

function eventDay(reply: Json, actions: readonly string[], domain: string): string | null {
  const events = objectsIn(reply.events);
  const event = actions
    .map((action) => events.findLast(({ eventAction }) => textOf(eventAction).toLowerCase() === action))
    .find(Boolean);
  return event ? dayOf(textOf(event.eventDate), domain) : null;
}

function entityWith(reply: Json, wanted: string): Json | undefined {
  return objectsIn(reply.entities).find(({ roles }) =>
    listOf(roles).some((role) => textOf(role).toLowerCase() === wanted),
  );
}

/** Salted with the name, so that one holder's domains cannot be told from the hashes. */
export const holderIn = (handle: string, domain: string): Pick<RegistryAnswer, "holder"> =>
  handle === "" || /REDACT|PRIVACY|NOT DISCLOSED/i.test(handle)
    ? {}
    : { holder: hash("sha256", `${domain} ${handle.toUpperCase()}`).slice(0, 16) };

function registrarIn(reply: Json): Pick<RegistryAnswer, "registrar" | "registrarId"> {
  const entity = entityWith(reply, "registrar");
  const card = listOf(listOf(entity?.vcardArray)[1]).map(listOf);
  const field = (wanted: string): string => textOf(card.find(([property]) => property === wanted)?.[3]);
  const name = field("fn") || field("org");
  const id = textOf(entity?.handle) || textOf(objectsIn(entity?.publicIds)[0]?.identifier) || name;
  return { registrar: name || id || null, registrarId: id.toUpperCase() || null };
}

/** Each is left out where the reply does not tell, so that a shorter reply is no change. */
function watchedIn(reply: Json, domain: string): Pick<RegistryAnswer, "nameservers" | "holder" | "isSigned"> {
  const hosts = objectsIn(reply.nameservers).flatMap(({ ldhName }) => toAce(textOf(ldhName)) ?? []);
  const handle = textOf(entityWith(reply, "registrant")?.handle);
  // FRED and DENIC leave it out for a name that is not signed.
  const isLeftOutIfUnsigned =
    /\.(?:cz|de)$/.test(domain) ||
    listOf(reply.rdapConformance).some((name) => textOf(name).startsWith("fred"));
  const signed = isObject(reply.secureDNS)
    ? reply.secureDNS.delegationSigned
    : isLeftOutIfUnsigned
      ? false
      : undefined;
  return {
    ...(reply.nameservers !== undefined && { nameservers: [...new Set(hosts)].sort().slice(0, 20) }),
    ...holderIn(handle, domain),
    ...(typeof signed === "boolean" && { isSigned: signed }),
  };
}

function parse(body: Buffer): Json | undefined {
  try {
    const json: unknown = JSON.parse(body.toString().replace(/^\ufeff/, ""));
    return isObject(json) ? json : undefined;
  } catch {
    return undefined;
  }
}

/** A web server's or a gateway's own "not found" says nothing about the name. */
function readNotFound(reply: Json | undefined, body: Buffer, isRdapType: boolean): RegistryAnswer {
  const isRdapError =
    reply &&
    (isRdapType ||
      "errorCode" in reply ||
      "title" in reply ||
      "rdapConformance" in reply ||
      Object.keys(reply).length === 0);
  if (!isRdapError && body.toString().trim() !== "")
    throw new Error("The server answered 404 with something other than RDAP");
  const words = [reply?.title, ...listOf(reply?.description)].map(textOf).join(" ");
  if (/no rdap|not supported|unsupported|not authoritative/i.test(words)) throw new LacksRdap();
  const outcome = /auction/i.test(words) ? "auction" : "unregistered";
  return { ...NOT_REGISTERED, outcome };
}

export function readReply(domain: string, status: number, body: Buffer, contentType = ""): RegistryAnswer {
  const reply = parse(body);
  if (status === 404 || (status === 200 && Number(reply?.errorCode) === 404))
    return readNotFound(reply, body, contentType.includes("rdap"));
  if (status !== 200) throw new Error(`The server answered ${status}`);
  const name = reply && toDomain(String(reply.ldhName ?? reply.unicodeName ?? ""));
  if (!reply || !name || "errorCode" in reply) throw new Error("The reply is not RDAP for a domain");
  if (name !== domain) throw new Error("The reply is about another name");
  const statuses = listOf(reply.status)
    .slice(0, 30)
    .map((value) => statusInWords(textOf(value)))
    .sort();
  const facts = {
    expiresOn: eventDay(reply, EXPIRY_EVENTS, domain),
    registeredOn: eventDay(reply, ["registration"], domain),
    ...registrarIn(reply),
  };
  // Registro.br answers 200 for some names that nobody holds.
  if (statuses.length === 0 && Object.values(facts).every((fact) => fact === null))
    throw new Error("The reply says nothing about the name");
  return { outcome: outcomeOf(statuses), ...facts, statuses, ...watchedIn(reply, domain) };
}
