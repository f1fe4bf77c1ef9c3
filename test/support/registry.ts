import { startHttpServer } from "./http-server.js";
import { daysFromNow } from "./mails.js";

export const dayFromNow = (days: number) => daysFromNow(days).toISOString().slice(0, 10);

export function rdapReply(
  ldhName: string,
  expiresIn: number,
  { registrar = "REG-GENREG", registeredIn = -3000, status = ["active"] } = {},
) {
  const events = [
    { eventAction: "registration", eventDate: daysFromNow(registeredIn).toISOString() },
    { eventAction: "expiration", eventDate: daysFromNow(expiresIn).toISOString() },
  ];
  const holder = { roles: ["registrant"], vcardArray: ["vcard", [["fn", {}, "text", "Jan Vzor"]]] };
  return {
    objectClassName: "domain",
    ldhName,
    status,
    events,
    entities: [holder, { handle: registrar, roles: ["registrar"] }],
  };
}

/** An RDAP server. `names` gives each name's answer as the HTTP server takes it, or a number of days until its expiry. */
export async function startRegistry(names = {}) {
  const server = await startHttpServer(({ url }) => {
    const name = url.split("/").at(-1);
    const answer = typeof names[name] === "function" ? names[name]() : names[name];
    return typeof answer === "number" ? [200, rdapReply(name, answer)] : (answer ?? [404, Buffer.alloc(0)]);
  });
  return { ...server, names, settings: { RDAP_URL: server.url, RDAP_INTERVAL_MS: "0" } };
}
