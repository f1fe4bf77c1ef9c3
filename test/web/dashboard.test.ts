import jsQR from "jsqr";
import { PNG } from "pngjs";
import { describe, expect, test } from "vitest";
import { openPage } from "../support/browser.js";
import { bill, daysFromNow, FORGED, mail, REPORTS, report, reportLines } from "../support/mails.js";
import { lacks } from "../support/programs.js";
import { scriptedIsavail } from "../support/udp.js";
import { startWeb } from "../support/web.js";

const sectionOf = (page, name: string) =>
  page.locator("section", { has: page.getByRole("heading", { name }) }).innerText();

describe.skipIf(lacks("chromium"))("the dashboard", () => {
  test("opens on what needs a person, and leaves out what has been put right", async () => {
    const { origin } = await startWeb([
      bill("later.cz", 1, { amount: "1000.00" }),
      bill("sooner.cz", 2, { until: daysFromNow(1) }),
      bill("missed.cz", 3, { until: daysFromNow(-2) }),
      bill("forged.cz", 4, { headers: FORGED }),
      report("AB-1", 1001, { operation: "CONTACTUPD", confirmation: 12633 }),
      report("stuck.cz", 2106, { operation: "DOMAINTRAN" }),
      report("lame.cz", 2801, { operation: "DOMAINREG", message: "ns1.lame.cz;; !!! no answer" }),
      report("mended.cz", 2304, { ticket: "first", date: daysFromNow(-5) }),
      report("mended.cz", 1000, { ticket: "second" }),
    ]);
    const { page, complaints } = await openPage();
    await page.goto(origin);
    const text = await page.locator("main").innerText();
    expect(text).toMatch(/2 bills, 1\s302\.50 CZK in all.*missed\.cz.*sooner\.cz.*later\.cz/s);
    for (const words of [
      "confirmation 12633",
      "Ask the current registrar",
      "ns1.lame.cz",
      "failed the sender check",
    ])
      expect(text.toLowerCase()).toContain(words.toLowerCase());
    expect(text).not.toContain("mended.cz");
    expect(await sectionOf(page, "Mailboxes")).toContain("Set IMAP_URL");
    expect(complaints).toEqual([]);
  });

  test("leads by keyboard from signing in through search to a QR code that scans, in the dark, and to paying", async () => {
    const { origin } = await startWeb([bill("háčky.cz", 42)], { HTTP_TOKEN: "open-sesame" });
    const { page } = await openPage({ colorScheme: "dark" });
    async function enter(text: string, expected: string) {
      await page.keyboard.type(`${text}\n`);
      await page.getByText(expected).first().waitFor();
      await page.waitForLoadState();
    }
    await page.goto(`${origin}/processes`);
    await page.getByLabel("Access token").focus();
    await enter("wrong", "That is not the token");
    await page.getByLabel("Access token").focus();
    await enter("open-sesame", "No requests here");
    await enter("/0042", "Timeline");
    await page.getByRole("link", { name: "háčky.cz" }).press("Enter");
    const { data, width, height } = PNG.sync.read(
      await page.getByRole("img", { name: "QR payment" }).screenshot(),
    );
    expect(jsQR(data, width, height).data).toContain("*AM:302.50*CC:CZK*X-VS:42*");

    await page.getByRole("button", { name: "Mark as paid" }).press("Enter");
    await page.getByText("No QR code: it is paid").waitFor();
    await page.getByRole("button", { name: "Undo" }).press("Enter");
    await page.getByRole("link", { name: "Read the mail" }).waitFor();
    await page.getByText("Mark undone").waitFor();
    await page.getByRole("link", { name: "Read the mail" }).press("Enter");
    expect(await sectionOf(page, "Text")).toContain("zasíláme Vám zprávu");
  });

  test("shows mail as text and fits a phone, on every page", async () => {
    const attack = `"><img src=x onerror=alert(1)><script>alert(2)</script>${"W".repeat(150)}`;
    const lines = reportLines("a.cz", 2304, { ticket: attack, message: attack });
    const { origin, sql } = await startWeb([
      mail(lines, { from: REPORTS }),
      mail(attack, { subject: attack, headers: FORGED }),
      bill("a.cz", 1),
    ]);
    const { page, complaints } = await openPage({ viewport: { width: 360, height: 700 } });
    const mailPages = (
      await sql(
        "SELECT '/mail/' || id AS path FROM domainpost.messages WHERE sender = $1 OR status = 'quarantined'",
        [REPORTS],
      )
    ).map(({ path }) => path);
    for (const path of [
      "/",
      "/processes",
      "/quarantine",
      "/search?q=a.cz",
      `/search?q=${encodeURIComponent(attack)}`,
      ...mailPages,
      "/payments/1",
    ]) {
      await page.goto(origin + path);
      expect((await page.locator("main").innerText()).includes(attack), path).toBe(path !== "/payments/1");
      expect(
        [
          await page.locator("img, main script").count(),
          await page.evaluate("document.documentElement.scrollWidth"),
        ],
        path,
      ).toEqual([0, 360]);
    }
    expect(complaints).toEqual([]);
  });

  test("offers the report for code 2001, ready to copy", async () => {
    const lines = reportLines("a.cz", 2001, { message: "Command syntax error" });
    const { origin } = await startWeb([mail(lines, { from: REPORTS })]);
    const { page } = await openPage({ permissions: ["clipboard-read", "clipboard-write"] });
    await page.goto(origin);
    await page.getByRole("link", { name: "Get the report" }).click();
    await page.getByRole("button", { name: "Copy" }).click();
    await page.getByText("Copied").waitFor();
    expect(await page.evaluate("navigator.clipboard.readText()")).toContain(lines);
  });

  test("releases a held mail, and tells in search whether a name is free", async () => {
    const { port } = await scriptedIsavail(({ id, domain }) => `ST 0 ${id}\n${domain}`);
    const { origin } = await startWeb([bill("a.cz", 1, { headers: FORGED })], {
      ISAVAIL_SERVER: `127.0.0.1:${port}`,
    });
    const { page } = await openPage();
    await page.goto(`${origin}/quarantine`);
    await page.getByRole("link", { name: "Oznameni" }).click();
    await page.getByRole("button", { name: "Release" }).click();
    await page.getByText("Released despite").waitFor();
    await page.goto(`${origin}/search?q=livre.com.br`);
    expect(await sectionOf(page, "Availability")).toMatch(/Asked Registro\.br\s+available/);
  });
});
