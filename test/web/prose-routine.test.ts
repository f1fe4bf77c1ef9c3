import { readFileSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { freePort } from "../../src/store/embedded/free-port.js";
import { ACCOUNTS, readOrder } from "../support/bank.js";
import { openPage } from "../support/browser.js";
import { commandLine } from "../support/cli.js";
import { startDovecot } from "../support/dovecot.js";
import { statement, transactionLine } from "../support/gpc.js";
import { bill, daysFromNow, FORGED, mail, report } from "../support/mails.js";
import { countOf, migratedDatabase } from "../support/postgres.js";
import { lacks } from "../support/programs.js";
import { invoiceNotice, pdfBill, proseBill, proseReport, withFile } from "../support/prose.js";
import { dayFromNow, startRegistry } from "../support/registry.js";
import { startWeb } from "../support/web.js";

const NAMES = Array.from({ length: 170 }, (_, index) => `d${index}.cz`);
const daysLeft = (index: number) => 8 + (index % 24);

/** Nine years with machine lines, and then last year's bill and this year's in prose. */
function tenYearsOf(name: string, index: number) {
  return Array.from({ length: 11 }, (_, ago) => {
    const [expiry, symbol] = [daysLeft(index) - Math.round(365.25 * ago), 1000 * (ago + 1) + index];
    const terms = { date: daysFromNow(expiry - 32), until: daysFromNow(expiry) };
    const done = { date: daysFromNow(expiry - 10), ticket: `t${symbol}` };
    if (ago > 1) return [bill(name, symbol, terms), report(name, 1000, done)];
    if (ago === 1) return [proseBill(name, symbol, terms), proseReport(name, done)];
    return index % 10 === 0
      ? withFile("Výzva je v příloze.", pdfBill(name, symbol, terms.until), terms)
      : proseBill(name, symbol, terms);
  }).flat();
}

describe.skipIf(lacks("chromium", "dovecot"))("with bills in prose", () => {
  test("a month goes from Today through confirming, ordering and a statement to renewed domains", async () => {
    const [dovecot, { url, sql }, port] = [await startDovecot(), await migratedDatabase(), await freePort()];
    const registry = await startRegistry(
      Object.fromEntries(NAMES.map((name, index) => [name, daysLeft(index)])),
    );
    const notices = [1, 2, 3, 4, 5].map((number) => invoiceNotice(number, { date: daysFromNow(-number) }));
    dovecot.deliver([...NAMES.flatMap(tenYearsOf), ...notices]);
    const settings = { ...ACCOUNTS, ...registry.settings, DATABASE_URL: url, IMAP_URL: dovecot.url() };
    const cli = commandLine({ ...settings, HTTP_LISTEN: `127.0.0.1:${port}` });
    await (await cli.service()).logged("dashboard ready");
    await expect
      .poll(() => countOf(sql, "domains WHERE expiry_source = 'registry' AND standing = 'active'"))
      .toBe(170);
    await expect.poll(async () => (await cli.json(["payments", "proposed"])).length).toBe(170);

    const { page } = await openPage({ javaScriptEnabled: false });
    const press = (role: string, name: string) => page.getByRole(role, { name }).first().click();
    await page.goto(`http://127.0.0.1:${port}`);
    expect(await page.locator("main").innerText()).not.toMatch(/at risk:|mails? to read|no bill/);
    await press("link", "Confirm together");
    await press("button", "Confirm these bills");
    const [download] = await Promise.all([page.waitForEvent("download"), press("button", "Download")]);
    const items = readOrder(readFileSync(await download.path()));
    await press("link", "Bank statements");
    const buffer = statement(items.map(({ symbol, hellers }) => transactionLine(symbol, { hellers })));
    await page.getByLabel("A statement").setInputFiles({ name: "a.gpc", mimeType: "text/plain", buffer });
    await press("button", "Import");
    await page.getByText("170 bills are newly paid").waitFor();

    for (const name of NAMES) registry.names[name] += 365;
    await cli.ok(["domains", "refresh"]);
    expect(await countOf(sql, `domains WHERE risk IS NULL AND expires_on > '${dayFromNow(365)}'`)).toBe(170);
    // That reports have no machine lines any more is true, and is said once.
    expect((await cli.json(["today"])).map(({ id }) => id)).toEqual([
      "blind_spot:no_lines:auto-reply@domainmaster.cz",
    ]);
  });

  test("one proposal is corrected beside its mail, a letter gives a bill by hand, and each bill says where it came from", async () => {
    const { origin, sql, send, cli } = await startWeb([
      proseBill("a.cz", 1, { subject: "proposal", amount: "1.210" }),
      withFile("Dobrý den, k doméně b.cz posíláme přehled.", Buffer.from("<script>alert(1)</script>"), {
        subject: "letter",
        name: "přehled.html",
        type: "text/html",
      }),
      bill("c.cz", 3, { subject: "held", headers: FORGED }),
      mail("Přijali jsme Vaši platbu."),
    ]);
    const ids = Object.fromEntries(
      (await sql("SELECT subject, id FROM domainpost.messages")).map((row) => [row.subject, row.id]),
    );
    const { page, complaints } = await openPage();
    const press = (name: string) => page.getByRole("button", { name }).last().click();

    await page.goto(`${origin}/mail/${ids.proposal}`);
    await page.getByText("Variabilní symbol: 1", { exact: true }).waitFor();
    await page.getByLabel("Amount").fill("1.210");
    await press("Confirm the bill");
    await page.getByText("has two readings").waitFor();
    await page.getByLabel("Amount").fill("1 210");
    await press("Try again");
    await page.getByText(/Confirmed from a mail by http,/).waitFor();

    await page.goto(`${origin}/mail/${ids.letter}`);
    await page.locator("summary", { hasText: "Enter a bill" }).click();
    await page.getByLabel("Purpose").selectOption("DOMAINREN");
    await page.getByLabel("Variable symbol", { exact: true }).fill("2");
    await page.getByLabel("Amount").fill("302,50");
    await page.getByLabel("Last day").fill(dayFromNow(9));
    await press("Enter a bill");
    await page.getByRole("heading", { name: "b.cz" }).waitFor();
    await page.getByText(/Entered by hand by http,/).waitFor();
    await page.getByRole("link", { name: "Remove the bill" }).click();
    await press("Yes");
    await page.getByText("Removed.").waitFor();

    await cli.ok(["quarantine", "release", ids.held]);
    await page.goto(`${origin}/payments/3`);
    await page.getByText("Machine lines in a held mail, released by").waitFor();
    expect(complaints.filter((text) => !text.includes("400"))).toEqual([]);
    expect(await send(`/mail/${ids.letter}/attachment?number=1`)).toMatchObject({
      headers: {
        "content-type": "application/octet-stream",
        "content-disposition": expect.stringMatching(/^attachment;.*p%C5%99ehled/),
      },
      body: "<script>alert(1)</script>",
    });
    expect((await send(`/mail/${ids.letter}/attachment?number=2`)).status).toBe(404);
  });
});
