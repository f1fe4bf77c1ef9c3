import { describe, expect, test } from "vitest";
import { explainCode, parseLines } from "../../src/index.js";

const eventsOf = (text: string) => parseLines(text).events;
const billWith = (fields) => {
  const { domain = "priklad.cz", symbol = "11", amount = "302.50", day = "16.3.2026" } = fields;
  return parseLines(`DOMAINREG|${domain}|${symbol}|${amount}|${day}`);
};

describe("payment requests", () => {
  test.each(["DOMAINREG", "DOMAINREN", "DOMAINTRAN"])("%s is read with its link", (kind) => {
    expect(
      eventsOf(`${kind}|priklad.cz|0040012345|302.50|6.3.2026\nONLINE|https://www.domainmaster.cz/p?a=1`),
    ).toEqual([
      {
        type: "payment.requested",
        kind,
        domain: "priklad.cz",
        credit: null,
        variableSymbol: "0040012345",
        amount: "302.50",
        validUntil: "2026-03-06",
        paymentUrl: "https://www.domainmaster.cz/p?a=1",
      },
    ]);
  });

  test("CREDIT has a credit and no domain", () => {
    expect(eventsOf("CREDIT|5000|7|6050.00|1.4.2026")).toMatchObject([
      { kind: "CREDIT", domain: null, credit: 5000, paymentUrl: null },
    ]);
  });

  test.each([
    ["302,50", "302.50"],
    ["1 210,00", "1210.00"],
    ["1\u00a0210.00", "1210.00"],
    ["1.210,00", "1210.00"],
    ["1,210.00", "1210.00"],
    ["1.210.000", "1210000.00"],
    ["302", "302.00"],
    ["302.5", "302.50"],
    ["302,- Kč", "302.00"],
    ["0302.50", "302.50"],
    ["0.00", "0.00"],
    ["999999999999.99", "999999999999.99"],
  ])("the amount %s has one reading", (amount, expected) => {
    expect(billWith({ amount }).events[0].amount).toBe(expected);
  });

  test.each([
    ["05. 03. 2026", "2026-03-05"],
    ["2026-03-05", "2026-03-05"],
    ["16/3/2026", "2026-03-16"],
    ["29.2.2028", "2028-02-29"],
  ])("the date %s has one reading", (day, expected) => {
    expect(billWith({ day }).events[0].validUntil).toBe(expected);
  });

  test.each([
    ["Priklad.CZ.", "priklad.cz"],
    ["HÁČKYČÁRKY.cz", "xn--hkyrky-ptac70bc.cz"],
    ["XN--HKYRKY-PTAC70BC.CZ", "xn--hkyrky-ptac70bc.cz"],
  ])("the domain %s is stored as %s", (domain, expected) => {
    expect(billWith({ domain }).events[0].domain).toBe(expected);
  });

  test.each([
    ...["1,210", "1.210", "-5.00", "1e3", "", "12 10,00", "302.50 EUR", "1".repeat(13)].map((amount) => ({
      amount,
    })),
    ...["31.2.2026", "29.2.2026", "3/4/2026", "16.3.26", "1.1.9999", "1.1.0001", ""].map((day) => ({ day })),
    ...["12345678901", "12a", ""].map((symbol) => ({ symbol })),
    ...["cz", "a b.cz", "a..cz", "-a.cz", "a.cz/x", "%41.cz", "1.2.3.4", `${"a".repeat(64)}.cz`, ""].map(
      (domain) => ({ domain }),
    ),
  ])("%o has two readings or none", (fields) => {
    expect(billWith(fields)).toMatchObject({
      status: "quarantined",
      events: [],
      problems: [{ code: "malformed_line", line: 1 }],
    });
  });

  test("one malformed line takes all of the mail's events with it, and is named", () => {
    expect(parseLines("DOMAINREG|a.cz|1|1.00|1.1.2026\n\nDOMAINREG|b.cz|2|1.00|31.2.2026")).toMatchObject({
      events: [],
      problems: [{ line: 3, message: '"31.2.2026" is not a date (expected d.m.YYYY).' }],
    });
  });

  test.each([
    "DOMAINREG|a.cz|1|1.00",
    "DOMAINREG|a.cz|1|1.00|1.1.2026|more",
    "CREDIT|1.5|1|1.00|1.1.2026",
    `CREDIT|${"9".repeat(30)}|1|1.00|1.1.2026`,
    "ONLINE|https://www.domainmaster.cz/",
    "HOSTING|a.cz|1|1.00|1.1.2026",
    "DOMAINREG|a.cz|1|1.00|1.1.2026\nONLINE|no link",
    "PROCESS|DOMAINREG|a.cz",
    "PROCESS|DOMAINREG|a.cz|100|x",
    "PROCESS|DOMAINREG||1000|x",
    "PROCESSCONTROL|a|b|",
    "PROCESSSUB",
    "PROCESS|DOMAINREG|a.cz|1000|x\nPROCESSCONTROL|a|b|x",
    "PROCESS|DOMAINREG|a.cz|1000|x\nPROCESSCONTROL|a|b|\nPROCESSCONTROL|c|d|",
    "PROCESS|DOMAINREG|a.cz|2302|x\nPROCESSSUBJECT|a long subject\nPROCESS|DOMAINREG|b.cz|1000|x\nPROCESSTICKET|1",
  ])("%j is malformed", (text) => {
    expect(parseLines(text)).toMatchObject({ status: "quarantined", problems: [{ code: "malformed_line" }] });
  });
});

describe("payment links", () => {
  const withLink = (link: string) => parseLines(`DOMAINREG|a.cz|1|1.00|1.1.2026\nONLINE|${link}`);
  const wrapped = (link: string, host = "eur01.safelinks.protection.outlook.com") =>
    `https://${host}/?url=${encodeURIComponent(link)}&data=05`;
  const good = "https://www.domainmaster.cz/pay?vs=1";

  test.each([
    good,
    `<${good}>`,
    `${good}<${good}>`,
    `Zaplatit <${good}>`,
    `\n${good}`,
    wrapped(good),
    wrapped(wrapped(good)),
    "https://urldefense.com/v3/__https://www.domainmaster.cz/pay*vs=1__;Pw!!abc$",
    wrapped("https://urldefense.proofpoint.com/v2/url?u=https-3A__www.domainmaster.cz_pay-3Fvs-3D1&d=a"),
    "HTTPS://WWW.DomainMaster.cz/pay?vs=1",
  ])("%j is the link", (link) => {
    expect(withLink(link).events[0].paymentUrl).toBe(good);
  });

  test.each([
    "http://www.domainmaster.cz/",
    "https://domainmaster.cz.example.org/",
    "https://notdomainmaster.cz/",
    "https://domainmaster.cz@example.org/",
    "https://x@domainmaster.cz/",
    "https://example.org/domainmaster.cz",
    "https://example.org\\@domainmaster.cz/",
    "https://dоmainmaster.cz/",
    "javascript:alert(1)",
    `${good}<https://example.org/>`,
    wrapped("https://example.org/"),
    "https://urldefense.com/v3/__https://example.org/__;!!abc$",
    "https://protect-eu.mimecast.com/s/abc?domain=example.org",
    wrapped(good, "safelinks.protection.outlook.com.example.org"),
    `${wrapped(good)}&url=https://example.org`,
  ])("%s is not trusted", (link) => {
    expect(withLink(link)).toMatchObject({
      events: [],
      problems: [{ code: "untrusted_payment_url", line: 2 }],
    });
  });
});

describe("process reports", () => {
  test.each([
    ...["CONTACTREG", "CONTACTUPD", "SUBJECTREG", "SUBJECTUPD"].map((operation) => [
      operation,
      "ab-Ripe_x",
      "AB-RIPE_X",
    ]),
    ...["DOMAINREG", "DOMAINREN", "DOMAINTRAN", "DOMAINUPD", "DOMAINCHG"].map((operation) => [
      operation,
      "Priklad.cz",
      "priklad.cz",
    ]),
  ])("%s is read with every line", (operation, written, object) => {
    const parsed = parseLines(
      `PROCESS|${operation}|${written}|1001|a|b\nPROCESSSUBJECT|c | d\nPROCESSTICKET|AR-7\nPROCESSCONTROL|gr_1|T1.2|12633\nPROCESSSUB`,
    );
    expect(parsed.warnings).toEqual([]);
    expect(parsed.events).toEqual([
      {
        type: "process.reported",
        operation,
        object,
        code: 1001,
        message: "a|b",
        requestSubject: "c | d",
        interfaceTicket: "AR-7",
        ticketGr: "gr_1",
        ticketCr: "T1.2",
        confirmationId: 12633,
        subprocess: true,
        nameservers: [],
      },
    ]);
  });

  test("name server results are read item by item, across wraps", () => {
    const [event] = eventsOf(
      "PROCESS|DOMAINUPD|a.cz|2801|NS1.a.cz;; !!! No SOA; try a|b|ns2.a.cz ;7;|\nns3.a.cz ;; !!!\nNot authoritative\nPROCESSCONTROL|g|c|",
    );
    expect(event.message).toBe(
      "NS1.a.cz;; !!! No SOA; try a|b|ns2.a.cz ;7;|ns3.a.cz ;; !!! Not authoritative",
    );
    expect(event.nameservers).toEqual([
      { host: "ns1.a.cz", serial: null, problem: "No SOA; try a|b" },
      { host: "ns2.a.cz", serial: "7", problem: null },
      { host: "ns3.a.cz", serial: null, problem: "Not authoritative" },
    ]);
  });

  test("a wrapped subject is text, even where a piece of it looks like a bill", () => {
    expect(
      eventsOf(
        "PROCESS|DOMAINREG|a.cz|1000|ok\nPROCESSSUBJECT|order\nCREDIT|1|2|3.00|1.1.2026\nPROCESSTICKET|7",
      ),
    ).toMatchObject([{ requestSubject: "order CREDIT|1|2|3.00|1.1.2026", interfaceTicket: "7" }]);
  });

  test.each(["S pozdravem\nJan", "-- \nsupport", "Domain Master", "\nprose"])(
    "%j after a last PROCESS line is not its message",
    (after) => {
      expect(eventsOf(`PROCESS|DOMAINREN|a.cz|2105|Not eligible\nfor renewal\n${after}`)[0].message).toBe(
        "Not eligible for renewal",
      );
    },
  );

  test("each report keeps its own lines", () => {
    expect(
      eventsOf(
        "PROCESS|DOMAINTRAN|a.cz|1000|ok\nPROCESSCONTROL|g1|c|\nPROCESSSUB\nPROCESS|DOMAINUPD|a.cz|1000|ok\nPROCESSCONTROL|g2|c|",
      ),
    ).toMatchObject([
      { ticketGr: "g1", subprocess: true },
      { ticketGr: "g2", subprocess: false },
    ]);
  });

  test("an unknown operation, code or line is kept with a warning", () => {
    const { events, warnings } = parseLines(
      "PROCESS|KEYSETUPD|k-1|2999|?\nPROCESSCONTROL|g|c|\nPROCESSNOTE|x",
    );
    expect(events).toMatchObject([{ operation: "KEYSETUPD", object: "K-1", code: 2999 }]);
    expect(warnings.map(({ code }) => code).sort()).toEqual([
      "unknown_code",
      "unknown_line",
      "unknown_operation",
    ]);
  });

  test.each([2001, 2003, 2005, 2105, 2106, 2302, 2304, 2305, 2800, 2801, 2308, 2999])(
    "failure %i comes with a meaning and advice",
    (code) => {
      expect(explainCode(code)).toEqual({
        meaning: expect.stringMatching(/\w/),
        advice: expect.stringMatching(/\w/),
      });
    },
  );
});

test("prose is prose, a quoted line earns a warning, and a bill after prose is read", () => {
  expect(parseLines("Online | Podpora | Ceník\nCREDIT\nProcess")).toMatchObject({
    status: "no_lines",
    warnings: [],
  });
  expect(parseLines("> CREDIT|1|2|3.00|1.1.2026\nSee CREDIT|1|2|3.00|1.1.2026")).toMatchObject({
    events: [{ kind: "CREDIT" }],
    warnings: [{ code: "unread_lines", line: 1 }],
  });
});
