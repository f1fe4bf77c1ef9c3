import { expect, test } from "vitest";
import { announceDeadlines } from "../../../src/app/jobs/deadlines.js";
import { bill, daysFromNow, FORGED, mail, orderReport, REPORTS } from "../../support/mails.js";
import { setUpPortfolio } from "../../support/portfolio.js";
import { startRegistrar } from "../../support/registrar.js";
import { rdapReply, startRegistry } from "../../support/registry.js";
import { startWeb } from "../../support/web.js";

const ago = (minutes: number) => new Date(Date.now() - minutes * 60_000);

async function setUp(settings = {}) {
  const books = await setUpPortfolio([], {}, settings);
  const add = (...words: string[]) =>
    Promise.all(words.map((each) => books.cli.ok(["track", "add", ...each.split(" ")])));
  const states = async () =>
    Object.fromEntries(
      (await books.cli.json(["track"])).map(({ reference, status, settledBy }) => [
        reference,
        [status, settledBy].filter(Boolean).join(" by "),
      ]),
    );
  const told = async () => (await books.types()).filter((type) => type.startsWith("tracked."));
  return { ...books, add, states, told };
}

test("the fullest reference wins, and one that differs only in case or punctuation is refused with the reason", async () => {
  const { cli, add, store, states } = await setUp();
  await add("X-77 DOMAINREG a.cz");
  await add("X-77/A DOMAINREG a.cz");
  await store([
    orderReport("a.cz", 1000, { about: "Order X-77/A" }),
    mail("Chyba", { from: REPORTS, subject: "Re: X-77/A" }),
  ]);
  expect(await states()).toEqual({ "X-77": "waiting", "X-77/A": "succeeded by mail" });
  expect((await cli.json(["track"])).map(({ mailIds }) => mailIds.length)).toEqual([1, 0]);
  expect((await cli.run(["track", "add", "x-77#a", "DOMAINREG", "b.cz"])).stderr).toMatch(
    /counts as the reference X-77\/A.*letter case/,
  );
});

test("a request that is sent again waits anew, can become overdue, and is not failed by its old mail", async () => {
  const { app, cli, add, store, states, told, today } = await setUp();
  await add("A-1 DOMAINREG a.cz --within 2h");
  const failure = (ticket: string, minutes: number) =>
    orderReport("a.cz", 2304, { about: "A-1", ticket, date: ago(minutes) });
  await store([failure("b", 20)]);
  await cli.ok(["track", "retry", "A-1"]);
  const [{ dueAt, retriedAt }] = await cli.json(["track", "retry", "a-1"]);
  expect(Date.parse(dueAt) - Date.parse(retriedAt)).toBe(7_200_000);
  await add("A-1 DOMAINREG a.cz --within 2h");
  expect(await today()).toEqual([]);
  await store([failure("a", 30)]);
  await cli.ok(["reprocess"]);
  await cli.ok(["track", "retry", "A-1", "--within", "0s"]);
  await announceDeadlines(app);
  expect([await states(), (await today()).map(({ kind }) => kind)]).toEqual([
    { "A-1": "waiting" },
    ["tracked"],
  ]);
  await store([failure("b", 10)]);
  await store([orderReport("a.cz", 1000, { about: "A-1", ticket: "c" })]);
  expect(await told()).toEqual(
    ["failed", "updated", "overdue", "failed", "succeeded"].map((type) => `tracked.${type}`),
  );
  expect((await cli.run(["track", "retry", "A-1"])).stderr).toContain("do not send it again");
});

test("the registrar's list settles what happened after the sending, once, and the name is then watched and charged", async () => {
  const registrar = await startRegistrar({ "ours.cz": 360, "due.cz": 20, "same.cz": 20 });
  const { cli, add, store, states, told } = await setUp(registrar.settings);
  await cli.ok(["domains", "sync"]);
  await add(
    "NEW DOMAINREG new.com --customer Eva",
    "OURS DOMAINREG ours.cz",
    "OLD DOMAINREG old.cz",
    "IN DOMAINTRAN in.cz",
    "DUE DOMAINREN due.cz",
    "SAME DOMAINREN same.cz",
    "MISS DOMAINREG miss.cz",
  );
  await add("TWICE DOMAINREG new.com");
  await store([orderReport("miss.cz", 1000, { about: "Another order" })]);
  Object.assign(registrar.names, {
    "new.com": 365,
    "old.cz": 100,
    "in.cz": 100,
    "due.cz": 385,
    "miss.cz": 365,
  });
  for (let again = 0; again < 2; again++) await cli.ok(["domains", "sync"]);
  const done = "succeeded by registrar";
  expect(await states()).toEqual({
    NEW: done,
    TWICE: "waiting",
    OURS: "waiting",
    OLD: "waiting",
    IN: done,
    DUE: done,
    SAME: "waiting",
    MISS: "waiting",
  });
  expect(await cli.json(["charges", "--customer", "Eva"])).toMatchObject([
    { domain: "new.com", kind: "DOMAINREG", years: 1 },
  ]);
  await store([orderReport("new.com", 1000, { about: "NEW" })]);
  expect([(await states()).NEW, (await states()).TWICE]).toEqual(["succeeded by mail", "waiting"]);
  expect((await told()).filter((type) => type === "tracked.succeeded")).toHaveLength(3);
});

test("a .cz record settles a request only under our handle, and overrules no failure", async () => {
  const record = (name: string, options = {}, days = 365) => [200, rdapReply(name, days, options)];
  const registry = await startRegistry({
    "in.cz": record("in.cz", { registrar: "REG-OTHER" }),
    "old.cz": record("old.cz"),
    "due.cz": record("due.cz", {}, 9),
  });
  const { cli, add, store, states, domain } = await setUp(registry.settings);
  await add(
    "NEW DOMAINREG new.cz",
    "RIVAL DOMAINREG rival.cz",
    "LOST DOMAINREG lost.cz",
    "OLD DOMAINREG old.cz",
    "IN DOMAINTRAN in.cz",
    "DUE DOMAINREN due.cz",
  );
  await cli.ok(["domains", "refresh"]);
  await store([orderReport("lost.cz", 2302, { about: "LOST", date: ago(1) })]);
  for (const [name, registrar] of [["new.cz"], ["lost.cz"], ["rival.cz", "REG-OTHER"]])
    registry.names[name] = record(name, { registeredIn: 0, registrar });
  Object.assign(registry.names, { "in.cz": record("in.cz"), "due.cz": record("due.cz", {}, 374) });
  await cli.ok(["domains", "refresh", "new.cz", "lost.cz", "rival.cz", "old.cz", "in.cz", "due.cz"]);
  const done = "succeeded by registry";
  expect(await states()).toEqual({
    NEW: done,
    RIVAL: "waiting",
    LOST: "failed by mail",
    OLD: "waiting",
    IN: done,
    DUE: done,
  });
  await cli.ok(["track", "remove", "NEW"]);
  await cli.ok(["track", "remove", "RIVAL"]);
  expect([
    (await domain("new.cz")).standing,
    (await domain("in.cz")).standing,
    await domain("rival.cz"),
  ]).toEqual(["active", "active", undefined]);
});

test("the command, the pages, Today and the API say the same about why an order is open", async () => {
  const { cli, store, send } = await startWeb([]);
  await cli.ok(["track", "add", "OBJ-1", "DOMAINREG", "a.cz", "--within", "0s"]);
  await store([
    bill("a.cz", 77, { kind: "DOMAINREG", date: daysFromNow(-1) }),
    orderReport("a.cz", 2302, { about: "Mistyped" }),
    mail("Chyba", { from: REPORTS, subject: "Re: OBJ-1" }),
    orderReport("a.cz", 1000, {
      about: "OBJ-1",
      ticket: "b",
      headers: FORGED.replace("generalregistry", "domainmaster"),
    }),
  ]);
  const pages = await Promise.all(
    ["/tracked/OBJ-1", "/search?q=obj-1", "/api/v1/tracked/OBJ-1"].map(async (path) =>
      JSON.stringify((await send(path)).body),
    ),
  );
  for (const said of [await cli.ok(["show", "OBJ-1"]), ...pages])
    for (const part of ["Mistyped", "Re: OBJ-1", "77", "1 held mail", "Do not send the request again"])
      expect(said).toContain(part);
  expect((await cli.json(["today"])).find(({ kind }) => kind === "tracked").advice).toContain(
    "Do not send the request again",
  );
});

test("a request that ends under a new ticket keeps its first mail, which asks for nothing more", async () => {
  const pending = orderReport("a.cz", 1001, { operation: "DOMAINTRAN", ticket: "first", date: ago(60) });
  const { cli, send } = await startWeb([
    pending,
    orderReport("a.cz", 1000, { operation: "DOMAINTRAN", ticket: "last" }),
  ]);
  expect((await cli.json(["show", "gr_last"]))[0].timeline).toHaveLength(2);
  for (const said of [await cli.ok(["show", "gr_first"]), (await send("/processes")).body])
    expect(said).not.toContain("Confirm the request");
});

test("stopping can be undone without a second announcement, and a form keeps what was typed", async () => {
  const { cli, store, send, types } = await startWeb([]);
  const post = (path: string, body = "") =>
    send(path, { method: "POST", headers: { "content-type": "application/x-www-form-urlencoded" }, body });
  expect((await post("/tracked", "reference=A-1&operation=DOMAINREG&object=no+name")).body).toMatch(
    /value="A-1".*value="no name"/s,
  );
  await post("/tracked", "reference=A-1&operation=DOMAINREG&object=a.cz");
  await store([orderReport("a.cz", 1000, { about: "A-1" })]);
  const before = await cli.json(["track"]);
  const [cookie] = (await post("/tracked/A-1/remove")).headers["set-cookie"][0].split(";");
  expect((await send("/tracked", { headers: { cookie } })).body).toContain("/tracked/A-1/resume");
  for (const verb of ["remove", "resume", "resume"])
    expect((await post(`/tracked/A-1/${verb}`)).status).toBe(303);
  expect([await cli.json(["track"]), (await types()).filter((type) => type.startsWith("tracked."))]).toEqual([
    before,
    ["tracked.succeeded"],
  ]);
});
