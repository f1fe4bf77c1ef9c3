/** Who did what, and pages that say what happened. */
import { writeFileSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { openPage } from "../support/browser.js";
import { bill, FORGED } from "../support/mails.js";
import { lacks } from "../support/programs.js";
import { dayFromNow } from "../support/registry.js";
import { startWeb } from "../support/web.js";

const as = (name: string) => ({ SUDO_USER: name });
const CZECH = { headers: { "accept-language": "cs" } };

async function setUp(mails = []) {
  const web = await startWeb([bill("held.cz", 9, { headers: FORGED }), ...mails], {
    PAYER_ACCOUNT: "2000145399/2010",
  });
  /** Presses a button, and gives the page that follows. */
  async function press(path: string, form = {}) {
    const reply = await fetch(web.origin + path, {
      method: "POST",
      body: new URLSearchParams(form),
      redirect: "manual",
    });
    if (reply.status !== 303) return reply.text();
    const cookie = reply.headers.get("set-cookie").split(";")[0];
    return (await fetch(web.origin + reply.headers.get("location"), { headers: { cookie } })).text();
  }
  const addDomains = (list: string) => web.cli.ok(["domains", "import", "-"], {}, list);
  return { ...web, press, addDomains, held: (await web.cli.json(["quarantine"]))[0].id };
}

test("each action is listed once, and stands in the timeline of what it concerns", async () => {
  const { cli, send, held, addDomains } = await setUp([bill("a.cz", 1)]);
  await addDomains("typo.cz");
  for (const [actor, command] of [
    ["eva", `quarantine release ${held}`],
    ["jan", `quarantine undo ${held}`],
    ["jan", `today dismiss ${held}`],
    ["eva", "payments order -o a.kpc"],
    ["jan", "payments void-order 1"],
    ["eva", "track add OBJ-1 DOMAINREN a.cz"],
    ["eva", "track remove OBJ-1"],
    ["jan", "domains remove typo.cz"],
  ])
    await cli.ok(command.split(" "), as(actor));
  const brief = (rows) => rows.map(({ action, subject }) => `${action} ${subject}`);
  expect(brief(await cli.json(["activity", "--actor", "JAN"]))).toEqual([
    "remove_domain typo.cz",
    "void_order order:1",
    `dismiss_mail ${held}`,
    `undo_release ${held}`,
  ]);
  expect(brief(await cli.json(["activity", "--subject", "obj"]))).toEqual(["stop_tracking OBJ-1"]);

  const all = await cli.json(["activity"]);
  const first = (await send("/api/v1/activity?limit=3")).body;
  expect([...first.items, ...(await send(`/api/v1/activity?after=${first.next}`)).body.items]).toEqual(all);
  expect((await send("/domains/a.cz")).body).toMatch(/Order voided by jan.*Tracking stopped by eva: OBJ-1/s);
  expect((await send(`/mail/${held}`)).body).toMatch(/released by eva.*taken back by jan.*dismissed by jan/s);
  expect((await send("/orders/1")).body).toContain("Order voided by jan");
  expect((await send("/activity?actor=eva&action=&subject=")).body).not.toContain("by jan");
});

test("an erasure keeps who and when, and nothing of what was erased", async () => {
  const { cli, held, press } = await setUp();
  for (const command of [
    `quarantine release ${held}`,
    "domains set held.cz --customer Vzor",
    "track add OBJ-1 DOMAINREN held.cz",
    "track remove OBJ-1",
    "erase held.cz --yes",
  ])
    await cli.ok(command.split(" "), as("eva"));
  const rows = await cli.json(["activity"]);
  expect([rows[0], rows.filter(({ subject, detail }) => subject || detail)]).toMatchObject([
    { actor: "eva", action: "erase" },
    [],
  ]);
  expect(await press("/erase", { subject: "held.cz" })).toContain("held.cz is erased");
});

test("a button on a stale page says who was quicker", async () => {
  const { cli, held, press } = await setUp();
  await cli.ok(["quarantine", "release", held], as("eva"));
  expect(await press(`/mail/${held}/dismiss`)).toMatch(/Nothing was changed.*Mail released by eva/);
});

test("what is put aside says how, by whom and until when, and dismissed mail has a way back", async () => {
  const { cli, send, held, press } = await setUp([
    bill("a.cz", 1, { kind: "DOMAINREG", until: new Date(Date.now() + 5 * 864e5) }),
  ]);
  expect(await press("/today/a.cz/snooze")).toMatch(/Snoozed until \d{4}-.*less than a week/);
  await cli.ok(["quarantine", "dismiss", held], as("eva"));
  for (const text of [(await send("/?aside=1")).body, await cli.ok(["today", "--put-aside"])])
    expect(text).toMatch(/Snoozed by \w+.*It returns on.*Dismissed by eva/s);
  await press(`/today/${held}/undo`);
  expect(await cli.json(["quarantine"])).toHaveLength(1);
});

test("an expiry that would end a live name is asked about, and one that is overruled is said to be", async () => {
  const { cli, sql, send, press, addDomains } = await setUp();
  await addDomains(`a.cz;${dayFromNow(100)}`);
  expect(await press("/domains/a.cz/set-expiry", { expiresOn: dayFromNow(-265) })).toContain(
    "Did it really expire",
  );
  expect(await cli.json(["domains"])).toMatchObject([{ standing: "active" }]);
  expect(await press("/domains/a.cz/set-expiry", { expiresOn: dayFromNow(90) })).not.toContain(
    "was replaced",
  );
  await sql("UPDATE domainpost.domain_states SET expires_on = expires_on + 3, expiry_source = 'registry'");
  expect((await send("/domains/a.cz")).body).toMatch(
    /entered the expiry .* but that was replaced: .*from the registry/,
  );
  await press("/domains/a.cz/set-expiry", { expiresOn: dayFromNow(-265), yes: "1" });
  expect(await cli.json(["domains"])).toMatchObject([{ standing: "former" }]);
});

test("a part of a customer's name finds them on pages only, and Remove refuses before it asks", async () => {
  const { send, press, addDomains } = await setUp([bill("b.cz", 1)]);
  await addDomains("Doména;Zákazník\na.cz;Novák\nb.cz;Nováková\nc.cz;Jiný");
  const found = async (customer: string) =>
    (await send(`/domains?customer=${encodeURIComponent(customer)}`)).body
      .match(/(?<=name="d:)[^"]+/g)
      ?.sort();
  expect([await found("novak"), await found("novák"), await found("nikdo")]).toEqual([
    ["a.cz", "b.cz"],
    ["a.cz"],
    undefined,
  ]);
  expect((await send("/api/v1/domains?customer=nov")).body.items).toEqual([]);
  expect((await send("/domains/a.cz")).body).toContain('<datalist id="customers"><option value="Jiný">');
  expect(await press("/domains/ticked", { "d:a.cz": "on", "d:b.cz": "on", action: "remove" })).toContain(
    "That did not work",
  );
});

test("Czech pages give a Czech file that reads back, and no codes", async () => {
  const { cli, sql, send, held, addDomains } = await setUp([bill("odhad.cz", 1)]);
  await addDomains(`Doména;Expirace;Zákazník\nháčky.cz;${dayFromNow(5)};Vzor`);
  const file = (await send("/domains.csv?excel", CZECH)).body;
  expect(file).toMatch(/^Doména;Stav;Ohrožení;Expirace;.*háčky\.cz;aktivní;/s);
  expect(file.replace(/https\S+/g, "")).not.toMatch(/_|\b(?:the|user|estimate)\b/);
  const before = await sql("SELECT FROM domainpost.domain_notes");
  writeFileSync(`${cli.cwd}/own`, file);
  await cli.ok(["domains", "import", "own"]);
  expect(await sql("SELECT FROM domainpost.domain_notes")).toEqual(before);
  const page = (await send(`/mail/${held}`, CZECH)).body;
  expect([page.includes("zprávu neposlala adresa"), /sender_auth_failed|lang="en">The/.test(page)]).toEqual([
    true,
    false,
  ]);
  expect((await send("/domains.ics")).body).toMatch(/SUMMARY:[^\r]*háčky\.cz/);
});

describe.skipIf(lacks("chromium"))("in a browser", () => {
  test("ticks last over pages until they are used, and the table fits a small phone with its customers", async () => {
    const { origin, cli, addDomains } = await setUp();
    await addDomains(
      `Doména;Expirace;Zákazník\n${Array.from({ length: 130 }, (_, at) => `velmi-dlouhe-jmeno-domeny-${100 + at}.cz;${dayFromNow(3)};Vzor`).join("\n")}`,
    );
    const { page } = await openPage();
    await page.setViewportSize({ width: 320, height: 700 });
    await page.goto(`${origin}/language?to=cs&back=/domains`);
    expect(
      await page.evaluate(
        "document.documentElement.scrollWidth <= 320 && document.querySelector('table').getBoundingClientRect().right <= 320",
      ),
    ).toBe(true);
    expect(await page.locator(".on-phone").first().isVisible()).toBe(true);
    await page.locator("td input").first().check();
    await page.locator("a[rel=next]").click();
    await page.getByText("na jiných stranách: 1").waitFor();
    await page.locator("td input").first().check();
    await page.locator("fieldset input[name=customer]").fill("Jiný");
    for (const name of [/zákazníka/, "Ano, provést"]) await page.getByRole("button", { name }).click();
    await page.getByRole("status").waitFor();
    expect(await cli.json(["domains", "--customer", "Jiný"])).toHaveLength(2);
    expect(await page.locator("td input:checked").count()).toBe(0);
  });

  test("a reader is offered no button, and an empty first page offers to add domains", async () => {
    const { origin, cli, held, store } = await setUp();
    const { page } = await openPage();
    await page.goto(origin);
    await page.getByRole("link", { name: "Add domains" }).waitFor();
    await store([bill("a.cz", 1)]);
    await cli.ok(["payments", "order", "-o", "a.kpc"]);
    await store([bill("b.cz", 2)]);
    const [{ token }] = await cli.json(["users", "add", "reader", "--read-only"]);
    await page.setExtraHTTPHeaders({ authorization: `Bearer ${token}` });
    const [{ id }] = await cli.json(["payments"]);
    for (const path of [
      "/",
      "/domains",
      "/domains/a.cz",
      `/payments/${id}`,
      "/payments",
      "/order",
      "/orders/1",
      "/statements",
      "/credit",
      `/mail/${held}`,
    ]) {
      await page.goto(origin + path);
      expect(await page.locator("main :is(button, a.button):visible").allTextContents(), path).toEqual(
        path === "/domains" ? ["Filter"] : [],
      );
    }
  });
});
