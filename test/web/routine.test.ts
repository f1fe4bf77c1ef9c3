import { readFileSync } from "node:fs";
import axe from "axe-core";
import { describe, expect, test } from "vitest";
import { largePortfolio } from "../../scripts/large-portfolio.js";
import { ACCOUNTS, readOrder } from "../support/bank.js";
import { openPage } from "../support/browser.js";
import { statement, transactionLine } from "../support/gpc.js";
import { bill, daysFromNow, FORGED, report } from "../support/mails.js";
import { countOf } from "../support/postgres.js";
import { lacks } from "../support/programs.js";
import { proseBill } from "../support/prose.js";
import { dayFromNow } from "../support/registry.js";
import { startWeb } from "../support/web.js";

describe.skipIf(lacks("chromium"))("a team's work", () => {
  test("the month's routine at 2,000 domains needs no terminal and no scripts", async () => {
    const { origin, sql } = await startWeb(largePortfolio().mails, ACCOUNTS);
    const { page } = await openPage({ javaScriptEnabled: false, viewport: { width: 1200, height: 800 } });
    const press = (role: string, name: string | RegExp) => page.getByRole(role, { name }).first().click();
    await page.goto(origin);
    await page.getByText("To pay: 157 bills").waitFor();
    for (const name of ["pekarna-vzor.cz", "atelier-vzor.cz"]) {
      for (const fold of await page.locator("details:not([open]) > summary").elementHandles())
        await fold.click();
      await page
        .getByRole("listitem")
        .filter({ hasText: name })
        .getByRole("link", { name: "Let it go" })
        .click();
      await press("button", "Yes, let");
      await page.waitForURL(/#./);
    }
    await press("link", "Pay in one order");
    expect((await page.getByRole("button", { name: "Download" }).boundingBox()).y).toBeLessThan(700);
    const [download] = await Promise.all([page.waitForEvent("download"), press("button", "Download")]);
    const items = readOrder(readFileSync(await download.path()));
    await press("link", "Bank statements");
    const buffer = statement(items.map(({ symbol, hellers }) => transactionLine(symbol, { hellers })));
    await page.getByLabel("A statement").setInputFiles({ name: "a.gpc", mimeType: "text/plain", buffer });
    await press("button", "Import");
    await page.getByText("155 bills are newly paid").waitFor();
    expect([items.length, await countOf(sql, "payment_requests WHERE payable")]).toEqual([155, 0]);
  });

  test("names are added with a preview, ticked rows get a customer, and an error keeps what was typed", async () => {
    const { origin } = await startWeb([]);
    const { page, complaints } = await openPage({ locale: "cs-CZ" });
    await page.goto(`${origin}/domains/import`);
    await page.getByRole("link", { name: "English" }).click();
    await page.locator("textarea").fill("a.cz\nb.cz\nno name");
    await page.getByRole("button", { name: "Preview" }).click();
    await page.getByText("Line 3").waitFor();
    await page.locator("main button.primary").first().click();
    await page.getByRole("link", { name: "Show in the table" }).click();
    await page.locator("[data-tick-all]").check();
    await page.getByPlaceholder("Customer", { exact: true }).fill("Vzor");
    await page.locator("button[value=customer]").click();
    await expect.poll(() => page.getByRole("link", { name: "Vzor" }).count()).toBe(2);
    expect(complaints).toEqual([]);
    await page.goto(`${origin}/domains/a.cz`);
    await page.getByLabel("Expiry date").fill("2099-01-01");
    await page.getByRole("button", { name: "Set the expiry" }).click();
    await page.getByText("Look for a typo").waitFor();
    expect([
      await page.getByLabel("Expiry date").inputValue(),
      await page.getByRole("link", { name: "Today" }).count(),
    ]).toEqual(["2099-01-01", 1]);
  });

  test.each([
    { locale: "en-GB", colorScheme: "light", viewport: { width: 1200, height: 800 } },
    { locale: "cs-CZ", colorScheme: "dark", viewport: { width: 360, height: 700 } },
  ])("every page passes axe and fits, in $locale and $colorScheme", async (options) => {
    const { origin, cli, sql } = await startWeb(
      [
        bill("a.cz", 1, { until: daysFromNow(1) }),
        bill("b.cz", 2),
        bill("a.cz", 1, { headers: FORGED, amount: "900.00", date: daysFromNow(0) }),
        report("c.cz", 2001),
        report("d.cz", 1001),
        proseBill("c.cz", 3, { currency: "EUR" }),
        proseBill("d.cz", 4),
        bill("k.cz", 5, { date: daysFromNow(-9) }),
        report("k.cz", 1000, { date: new Date() }),
      ],
      ACCOUNTS,
    );
    await cli.ok(["payments", "order", "2", "--output", "order"]);
    await cli.ok(["domains", "set", "a.cz", "k.cz", "--customer", "Vzor"]);
    await cli.ok(["domains", "set", "c.cz", "k.cz", "--renews", "credit"]);
    await cli.ok(["domains", "set-expiry", "c.cz", dayFromNow(20)]);
    await cli.ok(["credit", "set", "50"]);
    await cli.ok(["track", "add", "OBJ-1", "DOMAINREG", "e.cz"]);
    const [{ id }] = await sql("SELECT id FROM domainpost.messages WHERE status = 'quarantined'");
    const [{ mailId }] = await cli.json(["payments", "proposed"]);
    const { page } = await openPage(options);
    const paths = `/ /?aside=1 /domains /domains/a.cz /domains/import /let-go?domain=a.cz /calendar /customers /customers/Vzor /credit /charges /payments /payments/1
      /payments/proposed /payments/new /mail/${mailId} /order /orders /orders/1 /statements /processes /quarantine /mail/${id} /search?q=c.cz /mail/${id}/purge /quarantine?status=released /search?q=free.cz /domains/none.cz /tracked /tracked/OBJ-1 /erase?subject=a.cz /sign-in /nothing`;
    const faults = [];
    for (const path of paths.split(/\s+/)) {
      await page.goto(origin + path);
      const { violations } = await page.evaluate(`${axe.source}; axe.run()`);
      faults.push(...violations.map((found) => `${path}: ${found.id} at ${found.nodes[0].target}`));
      if ((await page.evaluate("document.documentElement.scrollWidth")) > options.viewport.width)
        faults.push(`${path}: too wide`);
      const overflowing = await page.evaluate(
        `[...document.querySelectorAll("button, .button")].filter((it) => it.scrollWidth > it.clientWidth + 1 || it.getBoundingClientRect().right > innerWidth).map((it) => it.textContent)`,
      );
      faults.push(...overflowing.map((label) => `${path}: ${label} overflows`));
      const unwanted = options.locale === "cs-CZ" ? /`|\b(?:the|is|not|was|and|of|with)\b/ : /`/;
      const [word] = unwanted.exec(await page.locator("main").innerText()) ?? [];
      if (word) faults.push(`${path}: says "${word}"`);
    }
    expect(faults).toEqual([]);
  });
});
