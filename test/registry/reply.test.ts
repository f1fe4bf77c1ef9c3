import { expect, test } from "vitest";
import { LacksRdap, readReply } from "../../src/registry/reply.js";
import { readWhois } from "../../src/registry/whois.js";
import { rdapReply, whoisReply } from "../support/registry.js";

const read = (domain: string, body, status = 200) =>
  readReply(domain, status, Buffer.from(typeof body === "string" ? body : JSON.stringify(body)));
const expiring = (ldhName: string, eventDate: string) => ({
  ldhName,
  events: [{ eventAction: "Expiration", eventDate }],
});

test.each([
  ["a.cz", "2024-10-09T22:00:00+00:00", "2024-10-10"],
  ["a.cz", "2024-10-10T12:00:00+00:00", "2024-10-10"],
  ["a.com", "2024-10-09T23:30:00.000+0000", "2024-10-09"],
  ["a.com", "2024-10-09T00:00:00", "2024-10-09"],
  ["a.com", "2024-10-09", "2024-10-09"],
])("%s expiring at %s expires on %s", (domain, date, expiresOn) => {
  expect(read(domain, expiring(`${domain.toUpperCase()}.`, date))).toMatchObject({
    outcome: "registered",
    expiresOn,
  });
});

test("only the registrar is kept of the entities", () => {
  const card = (name: string) => ["vcard", [["fn", {}, "text", name]]];
  const entities = [
    { vcardArray: card("Jan Vzor") },
    { roles: ["REGISTRAR"], handle: "292", vcardArray: card("Vzor Inc.") },
  ];
  expect(read("a.no", { ldhName: "a.no", entities })).toEqual({
    outcome: "registered",
    expiresOn: null,
    registeredOn: null,
    registrar: "Vzor Inc.",
    registrarId: "292",
    statuses: [],
  });
});

test("a registrar whose card has no name is named by its organisation", () => {
  const card = [
    ["fn", {}, "text", ""],
    ["org", {}, "text", "Vzor s.r.o."],
  ];
  const entities = [{ roles: ["registrar"], handle: "292", vcardArray: ["vcard", card] }];
  expect(read("a.no", { ldhName: "a.no", entities })).toMatchObject({ registrar: "Vzor s.r.o." });
});

test.each([
  ["deleting", { ldhName: "a.cz", status: ["pending delete"] }, 200],
  ["registered", { ldhName: "a.cz", status: ["inactive"] }, 200],
  ["unregistered", "", 404],
  ["auction", { errorCode: 404, title: "Auction pending" }, 404],
])("the outcome is %s for %j", (outcome, body, status) => {
  expect(read("a.cz", body, status).outcome).toBe(outcome);
});

test.each([
  ["<html>Not found</html>", 404],
  [{ message: "Not Found" }, 404],
  ["<html>Maintenance</html>", 200],
  [{}, 200],
  [{ ldhName: "a.cz" }, 200],
  [expiring("b.cz", "2030-01-01"), 200],
  [expiring("a.cz", "0001-01-01T00:00:00Z"), 200],
  [expiring("a.cz", "2030-01-01"), 503],
])("%j with status %i is no answer", (body, status) => {
  expect(() => read("a.cz", body, status)).toThrow(/^The (?:reply|server) /);
});

test("a redirector's word that a TLD has no RDAP is not about the name", () => {
  expect(() => read("a.at", { errorCode: 404, title: "No RDAP service is available" }, 404)).toThrow(
    LacksRdap,
  );
});

test("a missing secureDNS means unsigned only where the registry leaves it out, and .sk names its holder and signing", () => {
  const signing = (name: string) =>
    readReply(name, 200, Buffer.from(JSON.stringify(rdapReply(name, 9)))).isSigned;
  expect(["a.cz", "a.de", "a.com"].map(signing)).toEqual([false, false, undefined]);
  const [before, after] = [
    whoisReply("a.sk", 9).replace("Nameserver", "DNSSEC: signed\nNameserver"),
    whoisReply("a.sk", 9).replace("Nameserver", "DNSSEC: unsigned\nNameserver").replace("X-1", "Y-2"),
  ].map((reply) => readWhois("a.sk", reply));
  expect([before.isSigned, after.isSigned, before.holder === after.holder]).toEqual([true, false, false]);
});
