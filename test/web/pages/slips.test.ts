/** Second clicks, stale pages and wrong buttons. */
import { describe, expect, test } from "vitest";
import { openPage } from "../../support/browser.js";
import { bill, daysFromNow, FORGED, report } from "../../support/mails.js";
import { countOf } from "../../support/postgres.js";
import { lacks } from "../../support/programs.js";
import { dayFromNow } from "../../support/registry.js";
import { startWeb } from "../../support/web.js";

const FORM = { "content-type": "application/x-www-form-urlencoded" };

describe.skipIf(lacks("chromium"))("in a browser", () => {
  async function setUp(mails: Buffer[]) {
    const web = await startWeb(mails);
    await web.cli.ok(
      ["domains", "import", "-"],
      {},
      `Doména;Expirace;Zákazník\nx.cz;${dayFromNow(100)};Vzor\ny.cz;${dayFromNow(200)};Jiný`,
    );
    const { page } = await openPage({ javaScriptEnabled: false });
    const press = (name: string) => page.getByRole("button", { name }).first().click();
    return { ...web, page, press, go: (path: string) => page.goto(web.origin + path) };
  }

  test("wiping customers and removing ask first, with the count", async () => {
    const { page, press, go, sql } = await setUp([]);
    await go("/domains");
    for (const name of ["Tick x.cz", "Tick y.cz"]) await page.getByLabel(name).check();
    await press("Set the customer");
    await page.getByRole("heading", { name: "Take the customer from 2 domains?" }).waitFor();
    expect(await countOf(sql, "domains WHERE customer IS NOT NULL")).toBe(2);
    await go("/domains/x.cz");
    await press("Remove");
    await press("Yes, do it");
    await page.getByText("The chosen domains are changed").waitFor();
    expect(await countOf(sql, "domains")).toBe(1);
  });

  test("a form left open keeps a colleague's edit of another field, and shows one of the same field", async () => {
    const { page, press, go, cli } = await setUp([]);
    await go("/domains/x.cz");
    await cli.ok(["domains", "set", "x.cz", "--customer", "Kolega"]);
    await page.getByLabel("Note").fill("mine");
    await press("Save");
    await page.getByText("Saved.").waitFor();
    await cli.ok(["domains", "set", "x.cz", "--note", "theirs"]);
    await page.getByLabel("Note").fill("mine again");
    await press("Save");
    await page.getByText('to "theirs"').waitFor();
    await press("Try again");
    expect((await cli.json(["domains"]))[0]).toMatchObject({ customer: "Kolega", note: "mine again" });
  });

  test("a dismissal says so and can be taken back, and the table is filtered and turned past its end", async () => {
    const { page, press, go } = await setUp([bill("a.cz", 1)]);
    await go("/");
    await page
      .getByRole("listitem")
      .filter({ hasText: "Renewal: a.cz" })
      .getByRole("button", { name: "Dismiss" })
      .click();
    await press("Take that back");
    await page.getByText("Renewal: a.cz").waitFor();
    for (const query of ["customer=JINÝ", `from=${dayFromNow(101)}&to=&page=7`]) {
      await go(`/domains?${query}`);
      expect(await page.locator("tbody a[href^='/domains/']").allInnerTexts()).toEqual(["y.cz"]);
    }
  });
});

test("a second release is no error, and a released mail without a readable bill stays in sight", async () => {
  const { cli, send } = await startWeb([
    bill("a.cz", 1, { amount: "1,2,3" }),
    bill("b.cz", 2, { headers: FORGED }),
  ]);
  const held = await cli.json(["quarantine"]);
  const { id } = held.find(({ problems }) => problems[0].code === "malformed_line");
  expect((await send(`/search?q=${id}`)).body).toContain(`/mail/${id}`);
  for (const _ of [1, 2])
    expect((await send(`/mail/${id}/release`, { method: "POST", headers: FORM, body: "" })).status).toBe(303);
  expect((await send("/quarantine?status=released")).body).toContain(id);
  expect(await cli.json(["today"])).toContainEqual(
    expect.objectContaining({ id, advice: expect.stringContaining("by hand") }),
  );
  await cli.ok(["today", "dismiss", id]);
  expect((await send("/quarantine?status=dismissed")).body).toContain(id);
  const forged = held.find((mail) => mail.id !== id);
  await cli.ok(["quarantine", "dismiss", forged.id]);
  for (const mail of [id, forged.id]) {
    await cli.ok(["today", "undo", mail]);
    expect(await cli.json(["today"])).toContainEqual(expect.objectContaining({ id: mail }));
  }
});

test("search finds a part of a name, and a request that was made good has no advice", async () => {
  const { cli, send } = await startWeb([
    report("pekarna-vzor.cz", 1001, { ticket: "a", date: daysFromNow(-3) }),
    report("pekarna-vzor.cz", 1000, { ticket: "b" }),
  ]);
  expect((await send("/search?q=VZOR")).body).toContain("pekarna-vzor.cz");
  const [{ id }] = await cli.json(["processes", "--status", "pending"]);
  expect((await send(`/search?q=${id}`)).body).not.toContain("Confirm the request");
});

test("a mailbox that is not read is said in Czech without commands, is never hidden, and goes once its setting is corrected", async () => {
  const { cli, send, sql } = await startWeb([]);
  const poll = (user: string) => cli.run(["run", "--once"], { IMAP_URL: `imap://${user}:x@127.0.0.1:9` });
  await poll("typo");
  const { body } = await send("/", { headers: { "accept-language": "cs" } });
  expect(body.replace(/<details>.*?<\/details>/gs, "")).not.toMatch(/`|domainpost doctor|Cannot|ECONN/);
  await cli.ok(["today", "dismiss", "typo@127.0.0.1:9/INBOX"]);
  expect((await send("/")).body).not.toContain("Nothing needs you");
  await poll("ops");
  expect(await sql("SELECT account FROM domainpost.folders")).toEqual([{ account: "ops@127.0.0.1:9" }]);
});

test("a read-only user is told so, their calendar link ends with them, and signing in remembers the page", async () => {
  const { cli, send, origin } = await startWeb([]);
  const users = [await cli.json(["users", "add", "a", "--read-only"]), await cli.json(["users", "add", "b"])];
  const as = users.map(([{ token }]) => ({ headers: { authorization: `Bearer ${token}` } }));
  expect((await send("/", as[0])).body).toContain("You may only read");
  const links = await Promise.all(as.map(async (user) => (await send("/api/v1/calendar", user)).body.path));
  await cli.ok(["users", "remove", "a"]);
  expect([(await send(links[0])).status, (await send(links[1])).status]).toEqual([403, 200]);
  const late = await send("/domains/a.cz/keep", {
    method: "POST",
    headers: { ...FORM, referer: `${origin}/domains/a.cz` },
    body: "",
  });
  expect(late.body).toContain('name="next" value="/domains/a.cz"');
});
