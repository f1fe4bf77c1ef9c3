import { describe, expect, test } from "vitest";
import { openPage } from "../../support/browser.js";
import { bill, daysFromNow, report } from "../../support/mails.js";
import { lacks } from "../../support/programs.js";
import { dayFromNow, startRegistry } from "../../support/registry.js";
import { startWeb } from "../../support/web.js";

describe.skipIf(lacks("chromium"))("the domains' pages", () => {
  test("lead by keyboard, at a phone's width, from a risk to its story and its end", async () => {
    const { settings } = await startRegistry({ "a.cz": 20 });
    const mails = [
      bill("a.cz", 1, { until: daysFromNow(1) }),
      report("fine.cz", 1000, { operation: "DOMAINREG" }),
    ];
    const { origin, send } = await startWeb(mails, settings);
    const { page, complaints } = await openPage({ viewport: { width: 360, height: 700 } });
    const main = () => page.locator("main").innerText();
    async function press(role: string, name: string, expected: string) {
      await page.getByRole(role, { name }).first().press("Enter");
      await page.getByText(expected).first().waitFor();
      expect(await page.evaluate("document.documentElement.scrollWidth"), name).toBe(360);
    }
    await page.goto(origin);
    expect(await page.locator("section").first().innerText()).toMatch(
      /^1 domain at risk: unpaid.*Pay the bill.*a\.cz By \d.*Renewal bill 1 is unpaid/s,
    );
    expect((await send("/metrics")).body).toContain('domainpost_domains_at_risk{risk="unpaid"} 1');
    await press("link", "a.cz", "Timeline");
    await press("button", "Ask the registry now", "from the registry");
    await page.getByLabel("Expiry date").fill(dayFromNow(25));
    await press("button", "Set the expiry", "Expiry set by http");
    await press("link", "Let it go", dayFromNow(55));
    await press("button", "Yes, let", "Let go by http");
    expect(await main()).toMatch(/Bill for renewal.*The registry has it registered.*Expiry set.*Let go/s);
    await press("link", "Today", "No domain is at risk. 1 domain is watched");

    await press("link", "Domains", "Expiries by month");
    expect(await main()).toMatch(/fine\.cz\s+≈ [\d-]+.*a\.cz/s);
    await press("link", "1 domain", "Clear");
    expect(await main()).not.toMatch(/\ba\.cz/);
    const linked = async (name: string) =>
      (await send(await page.getByRole("link", { name }).getAttribute("href"))).body;
    expect(await linked("CSV")).toMatch(/^domain,.*\nfine\.cz,active[^\n]*\n$/);
    await press("link", "Calendar", "key=");
    expect(await linked("Download")).toContain("SUMMARY:fine.cz expires (estimate)");
    expect(complaints).toEqual([]);
  });
});
