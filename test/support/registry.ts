import { once } from "node:events";
import { createServer } from "node:net";
import { closeLater } from "./cleanup.js";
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

export function whoisReply(name: string, expiresIn: number) {
  return `Domain: ${name}\nCreated: 2011-04-05\nValid Until: ${dayFromNow(expiresIn)}\nDomain Status: ok\nNameserver: ns.example.sk\n\nDomain registrant: X-1\nName: Vzor\nCreated: ${dayFromNow(0)}\n`;
}

/** A WHOIS server. `answer` gives the text for a name, or never returns. */
export async function startWhois(answer: (name: string) => unknown) {
  const asked = [];
  const server = createServer((socket) =>
    socket
      .on("error", () => {})
      .once("data", async (line) => {
        asked.push({ name: `${line}`.trim(), at: Date.now() });
        socket.end(await answer(`${line}`.trim()));
      })
      .unref(),
  ).listen(0, "127.0.0.1");
  await once(server, "listening");
  closeLater(() => void server.close());
  return { asked, settings: { WHOIS_SERVER: `127.0.0.1:${server.address().port}` } };
}
