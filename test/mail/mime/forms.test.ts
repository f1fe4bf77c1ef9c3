import fc from "fast-check";
import iconv from "iconv-lite";
import libqp from "libqp";
import { simpleParser } from "mailparser";
import { describe, expect, test } from "vitest";
import { parseMail } from "../../../src/index.js";
import { readContent } from "../../../src/mail/mime/content.js";
import { openEnvelope } from "../../../src/mail/mime/envelope.js";
import { plainParts } from "../../../src/mail/mime/plain-parts.js";
import { splitParts } from "../../../src/mail/mime/split-parts.js";
import { writeMachineLines } from "../../../src/protocol/write-lines.js";
import { decodeQuotedPrintable } from "../../../src/text/quoted-printable.js";
import { attached, BILLING, billLines, mail, multipart, part, prose, REPORTS } from "../../support/mails.js";

const JANA = "jana@example.cz";
const czech = fc
  .array(
    fc.constantFrom("Žádost", "šťastná", "změna", "č.", "7", "Šárka", "MŮŽE", "příliš", "|", "a&b", "<i>"),
    { minLength: 1, maxLength: 14 },
  )
  .map((words) => words.join(" ").replaceAll("| ", "|"));
const domain = fc.stringMatching(/^[a-z][a-z0-9]{0,12}\.(cz|com)$/);
const ticket = fc.stringMatching(/^[a-zA-Z0-9_.-]{1,20}$/);

const anyEvent = fc.oneof(
  fc
    .record({
      type: fc.constant("payment.requested"),
      kind: fc.constantFrom("DOMAINREG", "DOMAINREN", "DOMAINTRAN", "CREDIT"),
      domain,
      credit: fc.nat(),
      variableSymbol: fc.stringMatching(/^\d{1,10}$/),
      amount: fc.stringMatching(/^[1-9]\d{0,6}\.\d\d$/),
      validUntil: fc
        .date({ min: new Date("2000-01-01"), max: new Date("2099-01-01"), noInvalidDate: true })
        .map((date) => date.toISOString().slice(0, 10)),
      paymentUrl: fc.option(ticket.map((id) => `https://www.domainmaster.cz/pay?id=${id}&copy=1`)),
    })
    .map((event) => ({ ...event, [event.kind === "CREDIT" ? "domain" : "credit"]: null })),
  fc.record({
    type: fc.constant("process.reported"),
    operation: fc.constantFrom("DOMAINREG", "DOMAINUPD", "DOMAINCHG"),
    object: domain,
    code: fc.constantFrom(1000, 1001, 2005, 2304),
    message: czech,
    requestSubject: fc.option(czech),
    interfaceTicket: fc.option(ticket),
    ticketGr: ticket,
    ticketCr: ticket,
    confirmationId: fc.option(fc.nat()),
    subprocess: fc.boolean(),
    nameservers: fc.constant([]),
  }),
);

const wrap = (line: string) =>
  /^PROCESS(SUBJECT)?\|/.test(line) ? line.replace(/(.{30,}?) /g, "$1\n") : line;
const LAYOUTS = {
  plain: (lines) => prose(lines.join("\n")),
  indented: (lines) => prose(lines.map((line) => ` \t\u00a0${line}\u00a0 `).join("\n")),
  "blank lines between": (lines) => prose(lines.join("\n\n")),
  wrapped: (lines) => prose(lines.map(wrap).join("\n")),
  "wrapped and double-spaced": (lines) => prose(lines.map(wrap).join("\n")).replaceAll("\n", "\n\n"),
  "signature straight after": (lines) => `Vážený zákazníku,\n${lines.join("\n")}\nS pozdravem\npodpora`,
};

const escapeHtml = (text: string) => text.replaceAll("&", "&amp;").replaceAll("<", "&lt;");
const asHtml = (text: string, coding) =>
  part(`<html><style>p{}</style><p>${escapeHtml(text).replaceAll("\n", "<br>\n")}</p></html>`, {
    ...coding,
    type: "text/html",
  });
const STRUCTURES = {
  text: part,
  flowed: (text, coding) =>
    part(text.replaceAll("\n", " \n"), { ...coding, type: "text/plain; format=flowed" }),
  html: asHtml,
  pre: (text, coding) => part(`<pre>${escapeHtml(text)}</pre>`, { ...coding, type: "text/html" }),
  alternative: (text, coding) => multipart("alternative", [part(text, coding), asHtml(text, coding)]),
  "stub beside html": (text, coding) =>
    multipart("alternative", [part("See the HTML."), asHtml(text, coding)]),
  banner: (text, coding) =>
    multipart("mixed", [
      part("POZOR: externí pošta"),
      part(text, coding),
      part("%PDF", { type: "application/pdf" }),
    ]),
};

const coding = fc.record({
  charset: fc.constantFrom("utf-8", "iso-8859-2", "windows-1250"),
  label: fc.constantFrom(
    "",
    "utf-8",
    "UTF8",
    "us-ascii",
    "iso-8859-1",
    "ISO-8859-2",
    "latin2",
    "windows-1250",
    "x-cp1250",
    "unknown-8bit",
  ),
  encoding: fc.constantFrom("8bit", "binary", "base64", "quoted-printable"),
});

const SAVINGS = {
  "as sent": (raw) => raw,
  bom: (raw) => Buffer.concat([Buffer.from("\ufeff"), raw]),
  lf: (raw) => Buffer.from(raw.toString("latin1").replaceAll("\r", ""), "latin1"),
  mbox: (raw) => Buffer.concat([Buffer.from("From x Mon Mar  2 09:00:00 2026\n"), raw]),
  attached: (raw) => mail(multipart("mixed", [part("Viz příloha."), attached(raw)], "outer"), { from: JANA }),
};

const oneOf = (choices) => fc.constantFrom(...Object.keys(choices));

test("any event, written out in any form, reads back the same", async () => {
  await fc.assert(
    fc.asyncProperty(
      anyEvent,
      oneOf(LAYOUTS),
      oneOf(STRUCTURES),
      coding,
      oneOf(SAVINGS),
      fc.boolean(),
      async (event, layout, structure, coding, saving, isInline) => {
        const from = event.type === "payment.requested" ? BILLING : REPORTS;
        const heading = isInline
          ? `---------- Forwarded message ---------\nFrom: <${from}>\nDate: Mon, 2 Mar 2026 at 10:00\n\n`
          : "";
        const content = STRUCTURES[structure](heading + LAYOUTS[layout](writeMachineLines(event)), coding);
        const parsed = await parseMail(SAVINGS[saving](mail(content, { from: isInline ? JANA : from })), {
          trustedForwarders: [JANA],
        });
        expect(parsed).toMatchObject({ status: "accepted", sender: from, events: [event] });
      },
    ),
    { numRuns: 2000 },
  );
});

test("arbitrary bytes, alone or spliced into a mail, never throw and never give what Postgres refuses", async () => {
  const text = prose(billLines("a.cz", 1));
  const seeds = [
    Buffer.alloc(0),
    ...Object.values(STRUCTURES).map((structure) => mail(structure(text, {}))),
    SAVINGS.attached(mail(text)),
  ];
  const noise = fc.oneof(
    fc.uint8Array({ maxLength: 300 }),
    fc.constantFrom("\r\n", "\0", "|", "=?utf-8?b?", "--=_mixed", '"', "(", "<", "From: ").map(Buffer.from),
  );
  await fc.assert(
    fc.asyncProperty(
      fc.constantFrom(...seeds),
      fc.array(fc.tuple(fc.nat(), noise), { minLength: 1, maxLength: 5 }),
      async (seed, splices) => {
        let raw = seed;
        for (const [place, bytes] of splices)
          raw = Buffer.concat([
            raw.subarray(0, place % (raw.length + 1)),
            bytes,
            raw.subarray(place % (raw.length + 1)),
          ]);
        const parsed = await parseMail(raw, { trustedForwarders: [JANA] });
        expect(parsed.events.length > 0).toBe(parsed.status === "accepted");
        expect(JSON.stringify(parsed)).not.toMatch(/(?<!\\)\\u(?:0000|d[89a-f])/);
      },
    ),
    { numRuns: 2000 },
  );
});

test("the fast paths give what mailparser gives", async () => {
  const sender = fc.constantFrom(
    BILLING,
    `<${BILLING}>`,
    `Domain Master <${BILLING}>`,
    `"Master, <x@y.cz>" <${BILLING.toUpperCase()}>`,
    `=?utf-8?Q?=C5=BD?= <${BILLING}>`,
  );
  const date = fc.date({ min: new Date("1995-01-01"), max: new Date("2090-01-01"), noInvalidDate: true });
  const zone = fc.constantFrom("GMT", "+0000", "+0100", "-0330", "+0200 (CEST)", "EST");
  await fc.assert(
    fc.asyncProperty(
      fc.array(czech, { minLength: 1 }),
      czech,
      coding,
      sender,
      date,
      zone,
      async (lines, title, { charset, encoding }, from, date, zone) => {
        const subject = `=?${charset}?B?${iconv.encode(title, charset).toString("base64")}?=`;
        const raw = mail(part(`${lines.join("\n")}\n`, { charset, encoding }), {
          from,
          subject,
          date: date.toUTCString().replace("GMT", zone),
        });
        const [ours, theirs, envelope] = [await parseMail(raw), await simpleParser(raw), openEnvelope(raw)];
        expect(ours).toMatchObject({
          sender: theirs.from.value[0].address.toLowerCase(),
          subject: theirs.subject,
          date: theirs.date.toISOString(),
        });
        expect((await readContent(envelope)).texts).toMatchObject([{ source: "plain", text: theirs.text }]);
        expect(plainParts(envelope)).toEqual(await splitParts(envelope));
      },
    ),
    { numRuns: 400 },
  );
});

test("whatever the fast path takes of a multipart, sound or damaged, equals the splitter's parts", async () => {
  const leaf = fc
    .tuple(
      czech,
      coding,
      fc.constantFrom("text/plain", "text/html", "application/pdf"),
      fc.constantFrom("", 'Content-Disposition: attachment; filename="a.pdf"\n'),
    )
    .map(([text, coding, type, headers]) => part(text, { ...coding, type, headers }));
  const damage = fc.constantFrom(
    "",
    "",
    "\r\n",
    "\n",
    " ",
    "--",
    "--=_mixed",
    "\r\n--=_mixed\r\n",
    "\r\n--=_mixed--",
  );
  let taken = 0;
  await fc.assert(
    fc.asyncProperty(
      fc.array(leaf, { minLength: 1, maxLength: 3 }),
      fc.nat(),
      damage,
      async (leaves, place, noise) => {
        const content = multipart("mixed", leaves);
        const at = place % content.length;
        const envelope = openEnvelope(
          mail(Buffer.concat([content.subarray(0, at), Buffer.from(noise), content.subarray(at)])),
        );
        const parts = plainParts(envelope);
        if (parts && ++taken) expect(parts).toEqual(await splitParts(envelope));
      },
    ),
    { numRuns: 2000 },
  );
  expect(taken).toBeGreaterThan(300);
});

test("quoted-printable decodes as in mailparser's decoder, whatever the input", () => {
  const pieces = fc.constantFrom("=", "=3D", "=c5", "A", "1", "z", " ", "\t", "\r\n", "\n", "\xff");
  fc.assert(
    fc.property(fc.array(pieces), (input) => {
      const bytes = Buffer.from(input.join(""), "latin1");
      // mailparser's joins lines first, and so also decodes an escape that a line break has cut in two.
      fc.pre(!/=\w?=[ \t]*\r?\n/.test(bytes.toString("latin1")));
      expect(decodeQuotedPrintable(bytes)).toEqual(libqp.decode(bytes));
    }),
    { numRuns: 3000 },
  );
});

describe("text", () => {
  const line = "PROCESS|DOMAINREG|a.cz|1000|Žádost šťastná";
  const read = (content: Buffer) => parseMail(mail(content, { from: REPORTS }));

  test.each(["utf-16le", "utf-16be"])(
    "in a file saved as %s is read, with or without a mark",
    async (encoding) => {
      for (const addBOM of [true, false]) {
        const raw = iconv.encode(mail(line, { from: REPORTS }).toString(), encoding, { addBOM });
        expect((await parseMail(raw)).events[0].message).toBe("Žádost šťastná");
      }
    },
  );

  test("under a wrong label comes with a warning", async () => {
    expect((await read(part(line, { charset: "windows-1250", label: "iso-8859-2" }))).warnings).toMatchObject(
      [{ code: "charset_guessed" }],
    );
    expect((await read(part(line, { charset: "windows-1250" }))).warnings).toEqual([]);
  });

  test("that arrived garbled comes with a warning", async () => {
    for (const page of ["windows-1250", "iso-8859-2", "windows-1252"]) {
      expect((await read(part(iconv.decode(Buffer.from(line), page)))).warnings).toMatchObject([
        { code: "garbled_text" },
      ]);
    }
  });

  test("in a legacy code page survives a UTF-8 banner", async () => {
    const content = Buffer.concat([part("Externí zpráva\n"), iconv.encode(line, "iso-8859-2")]);
    expect((await read(content)).events[0].message).toBe("Žádost šťastná");
  });

  test("in uuencode, or in base64 padded line by line, is read", async () => {
    const uuencoded = "begin 644 x\n;4%)/0T534WQ$3TU!24Y214=\\82YC>GPQ,#`P\n`\nend\n";
    expect((await read(part(uuencoded, { encoding: "x-uuencode" }))).events).toMatchObject([
      { object: "a.cz", code: 1000 },
    ]);
    const padded = ["PROCESS|DO", "MAINREG|a.c", "z|1000|"].map(btoa).join("\n");
    expect((await read(part(padded, { encoding: "BASE64" }))).events).toMatchObject([
      { object: "a.cz", code: 1000 },
    ]);
  });

  test("below the headers of a request is read, unless the mail is a reply", async () => {
    const text = `Vaše žádost:\nOd: ops@example.cz\nPředmět: registrace\n\n${line}`;
    expect((await parseMail(mail(text, { from: REPORTS }))).status).toBe("accepted");
    expect((await parseMail(mail(text, { from: REPORTS, subject: "RE: registrace" }))).status).toBe(
      "no_lines",
    );
  });

  test("cut through its words by format=flowed is joined", async () => {
    const text =
      "DOMAINREG|priklad.cz|4001 \n2345|302.50|16.3.2026\nONLINE|https://www.domainm \naster.cz/pay";
    const { events } = await parseMail(mail(part(text, { type: "text/plain; format=flowed; delsp=yes" })));
    expect(events).toMatchObject([
      { variableSymbol: "40012345", paymentUrl: "https://www.domainmaster.cz/pay" },
    ]);
  });

  test.each([
    part(`<p>Díky</p><blockquote>${billLines("a.cz", 1)}</blockquote>`, { type: "text/html" }),
    part(
      `Díky\n\n-----Original Message-----\nFrom: ops@example.cz\nSent: Monday, March 2, 2026 10:00 AM\n\n${billLines("a.cz", 1)}`,
    ),
  ])("that is quoted holds no events, and says so (%#)", async (content) => {
    expect(await parseMail(mail(content))).toMatchObject({
      status: "no_lines",
      warnings: [{ code: "unread_lines" }],
    });
  });
});

describe("the time of a mail", () => {
  const received =
    "Received: by a; Tue, 3 Mar 2026 10:00:00 +0100 (CET)\nReceived: by b; Mon, 2 Mar 2026 10:00:00 +0000\n";

  test.each([
    "",
    "yesterday",
    "Thu, 1 Jan 1970 00:00:00 +0000",
    "1 Jan 2099 00:00 +0000",
    "31 Feb 2026 10:00 +0000",
  ])("with Date %j is that of the newest Received", async (date) => {
    expect(await parseMail(mail("x", { date, headers: received }))).toMatchObject({
      date: "2026-03-03T09:00:00.000Z",
      warnings: [{ code: "date_unreliable" }],
    });
  });

  test("is never the clock", async () => {
    expect((await parseMail(mail("x", { date: "" }))).date).toBeNull();
  });
});

describe("limits", () => {
  const nested = (depth: number) =>
    depth === 0 ? part("x") : multipart("mixed", [nested(depth - 1)], `b${depth}.`);
  const forwarded = (depth: number) =>
    depth === 0 ? mail("x") : mail(multipart("mixed", [attached(forwarded(depth - 1))], `b${depth}.`));

  test.each([
    [
      "size",
      (over) =>
        mail(multipart("mixed", [part("A".repeat((over ? 26 : 24) * 2 ** 20), { type: "image/png" })])),
    ],
    ["parts", (over) => mail(multipart("mixed", Array(over ? 501 : 500).fill(part("x"))))],
    ["nesting", (over) => mail(nested(over ? 21 : 20))],
    ["attached mails", (over) => forwarded(over ? 6 : 5)],
    ["line length", (over) => mail(`${"x".repeat(2 ** 20 + (over ? 1 : 0))}\nx`)],
    ["headers", (over) => mail("x", { subject: "x".repeat(over ? 300_000 : 200_000) })],
    ["HTML nesting", (over) => mail(part("<div>".repeat(over ? 501 : 500), { type: "text/html" }))],
  ])("on %s hold a mail only past them", async (_, build) => {
    expect((await parseMail(build(false))).status).toBe("no_lines");
    expect(await parseMail(build(true))).toMatchObject({
      status: "quarantined",
      problems: [{ code: "too_large" }],
    });
  });

  test("a broken structure that may hide a line is held", async () => {
    const content = part(billLines("a.cz", 1), { type: "multipart/mixed; boundary=missing" });
    expect((await parseMail(mail(content))).problems).toMatchObject([{ code: "unreadable" }]);
  });
});
