import { describe, expect, test } from "vitest";
import { parseMail } from "../../../src/index.js";
import {
  attached,
  BILLING,
  bill,
  billLines,
  FORGED,
  mail,
  multipart,
  part,
  report,
} from "../../support/mails.js";

const JANA = "jana@example.cz";
const trusting = { trustedForwarders: [JANA] };
const lines = billLines("a.cz", 1);
const results = (...values: string[]) => values.map((value) => `Authentication-Results: ${value}\n`).join("");

describe("the sender", () => {
  test.each([
    `"${BILLING}" <x@example.org>`,
    `${BILLING} <x@example.org>`,
    `x@example.org (${BILLING})`,
    `"<${BILLING}>" <x@example.org>`,
    `${BILLING}.example.org`,
    BILLING.replace("@", "@x"),
    `=?utf-8?B?${btoa(`Billing <${BILLING}>`)}?=`,
    `"${BILLING}"@example.org`,
  ])("%s is a stranger, and the warning names the setting", async (from) => {
    expect(await parseMail(bill("a.cz", 1, { from }))).toMatchObject({
      status: "ignored",
      events: [],
      warnings: [{ code: "unknown_sender" }],
    });
  });

  test.each([`${BILLING} (Fakturace)`, `Účtárna <${BILLING}>`, `"a \\" b"\n <${BILLING}>`])(
    "%j is the registrar",
    async (from) => {
      expect((await parseMail(bill("a.cz", 1, { from }))).status).toBe("accepted");
    },
  );

  test.each([{ from: `x@example.org, ${BILLING}` }, { headers: "From: x@example.org\n" }])(
    "is in doubt when there are two (%o)",
    async (options) => {
      expect((await parseMail(bill("a.cz", 1, options))).problems).toMatchObject([
        { code: "sender_auth_failed" },
      ]);
    },
  );

  test("of bills may not report on processes", async () => {
    expect((await parseMail(report("a.cz", 1000, { from: BILLING }))).problems).toMatchObject([
      { code: "wrong_sender" },
    ]);
  });
});

describe("Authentication-Results", () => {
  const pass = "dmarc=pass header.from=generalregistry.cz";

  test.each([
    ["none", []],
    ["pass", [`mx; spf=fail smtp.mailfrom=x.org; ${pass}`]],
    ["pass", ["mx; spf=fail smtp.mailfrom=generalregistry.cz; dkim=pass header.d=generalregistry.cz"]],
    ["pass", ["spf=pass (sender IP is 192.0.2.1) smtp.mailfrom=b@out.generalregistry.cz; dkim=none"]],
    ["pass", [`mx; ${pass}`, "other; dmarc=fail"]],
    ["fail", ["mx; DMARC = FAIL (p=none)", `mx; ${pass}`]],
    ["fail", ["mx; spf=pass smtp.mailfrom=example.org; dkim=pass header.d=example.org; dmarc=fail"]],
    ["fail", ["mx; spf=fail smtp.mailfrom=generalregistry.cz"]],
    ["fail", ["mx; dkim=fail header.d=generalregistry.cz"]],
    ["none", ["mx; spf=pass smtp.mailfrom=example.org; dkim=pass header.d=notgeneralregistry.cz"]],
    ["none", ["mx; dmarc=pass header.from=example.org"]],
    ["none", ["mx; spf=softfail smtp.mailfrom=generalregistry.cz", `mx; ${pass}`]],
    ["none", [`mx; spf=none (a; ${pass} (b)) smtp.mailfrom="c; ${pass} "@example.org`]],
  ])("give %s for %j", async (auth, values) => {
    const raw = bill("a.cz", 1, { headers: results(...values) });
    const statusUnder = async (senderAuth) => (await parseMail(raw, { senderAuth })).status;
    expect((await parseMail(raw)).auth).toBe(auth);
    expect(await statusUnder("reject-fail")).toBe(auth === "fail" ? "quarantined" : "accepted");
    expect(await statusUnder("require-pass")).toBe(auth === "pass" ? "accepted" : "quarantined");
    expect(await statusUnder("off")).toBe("accepted");
  });

  test.each([
    ["fail", [`filter; ${pass}`, "mx.example.cz; dmarc=fail"]],
    ["pass", ["filter; dmarc=none", `MX.example.cz 1; ${pass}`]],
    ["fail", ["filter; dmarc=fail", `mx.example.cz; ${pass}`]],
    ["none", [`mx.example.cz.example.org; ${pass}`]],
    ["none", ["mx.example.cz; dmarc=none", `mx.example.cz; ${pass}`]],
  ])("of a configured server give %s for %j", async (auth, values) => {
    expect(
      (
        await parseMail(bill("a.cz", 1, { headers: results(...values) }), {
          authServerIds: ["mx.example.cz"],
        })
      ).auth,
    ).toBe(auth);
  });
});

describe("a forward", () => {
  test.each([
    [
      "Gmail",
      `---------- Forwarded message ---------\nFrom: Billing <${BILLING}>\nDate: Mon, Mar 2, 2026 at 10:00\u202fAM\nSubject: Výzva\nTo: <${JANA}>`,
    ],
    [
      "Czech Gmail",
      `---------- Přeposlaná zpráva ---------\nOd: Billing <\n${BILLING}>\nDate: po 2. 3. 2026 v 10:00\nSubject: Výzva\nTo: <${JANA}>`,
    ],
    [
      "Outlook",
      `________________________________\nFrom: ${BILLING} <${BILLING}<mailto:${BILLING}>>\nSent: Monday, March 2, 2026 10:00 AM\nTo: Jana\nSubject: Výzva`,
    ],
    [
      "Czech Outlook",
      `-----Původní zpráva-----\n*Od:* Billing [mailto:${BILLING}]\n*Odesláno:* pondělí 2. března 2026 10:00\n*Komu:* Jana\n*Předmět:* Výzva`,
    ],
    [
      "Thunderbird",
      `-------- Forwarded Message --------\nSubject: \tVýzva\nDate: \tMon, 2 Mar 2026 09:00:00 +0000\nFrom: \t${BILLING}\nTo: \t${JANA}`,
    ],
    [
      "Czech Thunderbird",
      `-------- Přeposlaná zpráva --------\nPředmět: \tVýzva\nDatum: \t02.03.2026 10:00\nOd: \tBilling <${BILLING}>\nKomu: \t${JANA}`,
    ],
    [
      "a forward of a forward",
      `From: Jana <${JANA}>\nSent: 5 March 2026 08:00\n\nFYI\n\nFrom: ${BILLING}\nSent: 02 March 2026 10:00\nSubject: Výzva`,
    ],
  ])("inline from %s counts with its original's sender, subject and date", async (_, heading) => {
    const raw = mail(`Posílám dál.\n\n${heading}\n\n${lines}`, {
      from: JANA,
      subject: "Fwd: Výzva",
    });
    expect(await parseMail(raw, trusting)).toMatchObject({
      sender: BILLING,
      forwardedBy: JANA,
      subject: "Výzva",
      date: "2026-03-02T09:00:00.000Z",
      events: [{ domain: "a.cz" }],
    });
    expect((await parseMail(raw)).warnings[0].message).toContain("TRUSTED_FORWARDERS");
  });

  test("in HTML with its headers in a table, or set off with >, is read", async () => {
    const table = `<table><tr><th>Datum: </th><td>2. července 2026 11:00</td></tr><tr><th>Od: </th><td><a href="mailto:${BILLING}">${BILLING}</a></td></tr></table><br><pre>${lines}</pre>`;
    const quoted = `Begin forwarded message:\n\n${`From: ${BILLING}\nDate: 2 July 2026 at 11:00:00 CEST\n\n${lines}`.replace(/^/gm, "> ")}`;
    for (const content of [part(table, { type: "text/html" }), quoted]) {
      expect(await parseMail(mail(content, { from: JANA }), trusting)).toMatchObject({
        status: "accepted",
        date: "2026-07-02T09:00:00.000Z",
      });
    }
  });

  test("may carry several mails, also as .eml files", async () => {
    const file = part(bill("b.cz", 2).toString(), {
      type: "application/octet-stream; name=b.eml",
      encoding: "base64",
    });
    const { events } = await parseMail(
      mail(multipart("mixed", [attached(bill("a.cz", 1)), file]), { from: JANA }),
      trusting,
    );
    expect(events.map(({ domain }) => domain)).toEqual(["a.cz", "b.cz"]);
  });

  test("through a group counts by X-Original-From, from that group only", async () => {
    const raw = (headers = "") =>
      mail(lines, {
        from: `"Billing via Ops" <${JANA}>`,
        headers: `X-Original-From: Billing <${BILLING}>\n${headers}`,
      });
    expect(await parseMail(raw(), trusting)).toMatchObject({ status: "accepted", sender: BILLING });
    expect((await parseMail(raw())).status).toBe("ignored");
    expect((await parseMail(raw(`X-Original-${FORGED}`), trusting)).status).toBe("quarantined");
  });

  test.each([
    ["the forwarder's own lines", mail(lines, { from: JANA })],
    [
      "a stranger's mail",
      mail(multipart("mixed", [attached(bill("a.cz", 1, { from: "x@example.org" }))]), { from: JANA }),
    ],
    ["a display name", mail(`From: ${BILLING} <x@example.org>\nDate: 2.3.2026\n\n${lines}`, { from: JANA })],
    [
      "a stranger's made-up forward",
      mail(`From: x@example.org\nDate: 2.3.2026\n\nFrom: ${BILLING}\nDate: 2.3.2026\n\n${lines}`, {
        from: JANA,
      }),
    ],
    [
      "a reply",
      mail(`Hotovo.\n\nFrom: ${BILLING}\nSent: 2.3.2026\n\n${lines}`, { from: JANA, subject: "RE: Výzva" }),
    ],
  ])("of %s is held", async (_, raw) => {
    expect(await parseMail(raw, trusting)).toMatchObject({
      events: [],
      problems: [{ code: "unread_lines" }],
    });
  });

  test.each([
    [
      "the forwarder is forged",
      mail(multipart("mixed", [attached(bill("a.cz", 1))]), { from: JANA, headers: FORGED }),
    ],
    [
      "the original was forged",
      mail(multipart("mixed", [attached(bill("a.cz", 1, { headers: FORGED }))]), { from: JANA }),
    ],
  ])("is held when %s", async (_, raw) => {
    expect(await parseMail(raw, trusting)).toMatchObject({
      auth: "fail",
      problems: [{ code: "sender_auth_failed" }],
    });
  });
});

describe("HTML", () => {
  const html = (text: string) => part(text.replaceAll("\n", "<br>"), { type: "text/html" });

  test("that shows one link and leads to another is held", async () => {
    const content = html(lines.replace(/https.*/, '<a href="https://example.org/">$&</a>'));
    expect((await parseMail(mail(content))).problems).toMatchObject([{ code: "untrusted_payment_url" }]);
  });

  test("that tells another story than the text is held", async () => {
    const content = multipart("alternative", [part(lines), html(billLines("a.cz", 999))]);
    expect((await parseMail(mail(content))).problems).toMatchObject([{ code: "unreadable" }]);
  });
});
