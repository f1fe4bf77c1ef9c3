import jsQR from "jsqr";
import { PNG } from "pngjs";
import { expect, test } from "vitest";
import { parseMail } from "../../src/index.js";
import { openPage } from "../support/browser.js";
import { startAllChannels, startSmtp } from "../support/channels.js";
import { commandLine } from "../support/cli.js";
import { bill, bills, daysFromNow, FORGED, mail, report } from "../support/mails.js";
import { lacks } from "../support/programs.js";
import { testStore } from "../support/store.js";

async function digestOf(mails: Buffer[], settings = {}) {
  const [channels, { store, url }] = [await startAllChannels(), await testStore()];
  await store(mails);
  const more = {
    DATABASE_URL: url,
    PUBLIC_URL: "https://example.cz/dp/",
    PAYEE_ACCOUNT: "19-2000145399/0800",
  };
  await commandLine({ ...channels.settings, ...more, ...settings }).ok(["today", "--send"]);
  return channels;
}

test("alerts test tries each channel, reports each, fails if any did, and keeps their secrets", async () => {
  const { settings, texts, teams } = await startAllChannels();
  const cli = commandLine(settings);
  expect((await cli.json(["alerts", "test"])).map(({ result }) => result)).toEqual(["ok", "ok", "ok", "ok"]);
  expect(texts()).toEqual(Array(4).fill([expect.stringContaining("trial")]));

  teams.fault = () => [403, { error: "sig=SECRET is wrong" }];
  const { code, stdout, stderr } = await cli.run(["alerts", "test"], {
    SMTP_URL: settings.SMTP_URL.replace("p@ss/word", "SECRET"),
    SLACK_URL: "http://127.0.0.1:2/SECRET",
  });
  expect({ code, stdout }).toEqual({
    code: 1,
    stdout: expect.stringMatching(/mail +failed.*slack +failed.*teams +failed.*403.*ntfy +ok/s),
  });
  expect(stdout + stderr).not.toContain("SECRET");
  expect((await commandLine().run(["alerts", "test"])).code).toBe(2);
});

test("smtps:// checks the server's certificate", async () => {
  const { settings, mails } = await startSmtp({ secure: true });
  const { stdout } = await commandLine({
    ...settings,
    SMTP_URL: settings.SMTP_URL.replace("smtp", "smtps"),
  }).run(["alerts", "test"]);
  expect([stdout, mails]).toEqual([expect.stringMatching(/failed.*certificate/), []]);
});

test("a list too long for a channel is cut, with a count of the rest", async () => {
  const { texts } = await digestOf(bills(320), { UI_LANGUAGE: "cs", PAYEE_ACCOUNT: "" });
  for (const [text] of texts()) {
    expect(text).toContain("320 výzev k zaplacení");
    expect(text).toMatch(/celkem 96\s800,00\sKč/);
    expect(
      text.slice(text.search(/^K zaplacení$/im)).match(/\bd\d+\.cz/g).length +
        Number(/^K zaplacení$.*A (\d+) dalších/ims.exec(text)[1]),
    ).toBe(320);
  }
});

test("foreign text stays text, and our own mail is never read", async () => {
  const attack =
    "<!channel> @everyone [pay](https://evil.example/x) www.evil.example <img src=x> DOMAINREN|b.cz|1|1.00|1.1.2030";
  const subject = `=?utf-8?B?${btoa(`${attack}\r\nBcc: x@example.org`)}?=`;
  const { texts, smtp } = await digestOf([
    mail("x", { subject, headers: FORGED }),
    report("a.cz", 2304, { operation: "DOMAINUPD", message: attack.replace("|", " ") }),
    bill("c.cz", 3),
  ]);
  for (const [text] of texts()) {
    expect(text).toContain("channel");
    expect(text).not.toMatch(/evil\.example|@everyone|\]\(|\||domainmaster\.cz\/pay/);
  }
  const [{ raw, html, headers }] = smtp.mails;
  expect([html.includes("<img src=x"), headers.has("bcc")]).toEqual([false, false]);
  const senders = ["alerts@example.cz"];
  for (const policy of [{ trustedForwarders: senders }, { billingSenders: senders }])
    expect((await parseMail(raw, policy)).status).toBe("ignored");
});

test.skipIf(lacks("chromium"))(
  "the digest's mail has the most urgent first and a QR payment for each bill, loads nothing, and fits any width",
  async () => {
    const { smtp } = await digestOf([
      bill("later.cz", 1),
      bill(`${"w".repeat(63)}.cz`, 2, { until: daysFromNow(1) }),
      report("failed.cz", 2304),
    ]);
    const [{ text, html, attachments }] = smtp.mails;
    expect(text).toMatch(
      /failed\.cz: renewal failed.*https:\/\/example\.cz\/dp\/domains\/failed\.cz.*www\.cz: unpaid.*By \d.*later\.cz/s,
    );
    const scanned = attachments
      .map(({ content }) => PNG.sync.read(content))
      .map(({ data, width, height }) => jsQR(data, width, height).data);
    expect(scanned).toEqual([2, 1].map((symbol) => expect.stringContaining(`X-VS:${symbol}*`)));
    for (const width of [320, 1200]) {
      const { page, complaints } = await openPage({ viewport: { width, height: 800 } });
      await page.setContent(html);
      expect(
        await page.evaluate(
          "[document.documentElement.scrollWidth, [...document.images].map((image) => image.naturalWidth > 0)]",
        ),
      ).toEqual([width, [true, true]]);
      expect(complaints).toEqual([]);
    }
  },
);
