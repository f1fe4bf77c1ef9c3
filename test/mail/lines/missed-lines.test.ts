import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { parseLines, parseMail } from "../../../src/index.js";
import { attached, BILLING, mail, multipart, part, prose, REPORTS } from "../../support/mails.js";

const JANA = "jana@example.cz";
const read = (raw: Buffer) => parseMail(raw, { trustedForwarders: [JANA] });

const BILL =
  "DOMAINREN|dlouhy-priklad.cz|40012345|1210.50|16.3.2026\nONLINE|https://www.domainmaster.cz/pay?vs=40012345&id=ab";
const STORIES = [
  [BILLING, BILL],
  [BILLING, `${BILL}\nCREDIT|5000|40012346|6050.00|1.12.2026`],
  [
    REPORTS,
    "PROCESS|DOMAINREG|priklad.cz|1001|Command completed\nPROCESSSUBJECT|nova domena\nPROCESSTICKET|AR-1207\nPROCESSCONTROL|gr_131|T2026.131|12633\nPROCESSSUB",
  ],
  [
    REPORTS,
    "PROCESS|DOMAINUPD|priklad.cz|1800|ns1.priklad.cz;2026030201;|ns2.priklad.cz;2026030201;|\nPROCESSCONTROL|gr_132|T2026.132|",
  ],
  [
    REPORTS,
    "PROCESS|DOMAINTRAN|a.cz|1000|ok\nPROCESSCONTROL|g1|c1|\nPROCESS|DOMAINUPD|a.cz|2304|No\nPROCESSCONTROL|g2|c2|",
  ],
];

const atLine = (change) => (text: string, n: number) => {
  const lines = text.split("\n");
  return lines.map((line, at) => (at === n % lines.length ? change(line, n) : line)).join("\n");
};
const joinWith = (glue: string) => (text: string, n: number) => {
  const breaks = [...text.matchAll(/\n/g)];
  const at = breaks[n % breaks.length]?.index;
  return at === undefined ? text : text.slice(0, at) + glue + text.slice(at + 1);
};
const DAMAGES = {
  cut: (text, n) => `${text.slice(0, n % text.length)}\n${text.slice(n % text.length)}`,
  wrap: (text, n) => text.replace(new RegExp(`.{${20 + (n % 60)}}(?=.)`, "g"), "$&\n"),
  "wrap after a pipe": atLine((line, n) =>
    line.replace(/\|/g, (pipe, at) => ((at + n) % 3 === 0 ? "|\n" : pipe)),
  ),
  join: joinWith(" "),
  glue: joinWith(""),
  prefix: atLine((line, n) =>
    line.replace(/^(?=ONLINE\||CREDIT\||DOMAINREN\||PROCESS)/, ["Údaje: ", "* ", "1. ", "| "][n % 4]),
  ),
  link: (text) => text.replace(/(?<=\|)[\w-]+\.cz(?=\|)/g, "$&<http://$&/>"),
};

const heading = (from: string) =>
  `From: Registrar <${from}>\nDate: Mon, 2 Mar 2026 at 10:00\nSubject: Výzva\n\n`;
const forward = (content: string | Buffer) => mail(content, { from: JANA, subject: "Fwd: Výzva" });
const ROUTES = {
  direct: (from, text) => mail(text, { from }),
  html: (from, text) =>
    mail(
      part(text.replaceAll("&", "&amp;").replaceAll("<", "&lt;").replaceAll("\n", "<br>"), {
        type: "text/html",
      }),
      { from },
    ),
  "all quoted": (from, text) => mail(text.replace(/^/gm, "> "), { from }),
  inline: (from, text) => forward(heading(from) + text),
  "inline and quoted": (from, text) => forward((heading(from) + text).replace(/^/gm, ">> ")),
  pasted: (_, text) => forward(text),
  nested: (from, text) =>
    forward(
      multipart("mixed", [attached(forward(multipart("mixed", [attached(mail(text, { from }))], "in")))]),
    ),
  "another address": (_, text) => mail(text, { from: "fakturace@mail.generalregistry.cz" }),
};

/** A wrap uses up a space, so a message that was cut inside a word gains one. */
const comparable = (event) => ({
  ...event,
  message: event.message?.replaceAll(" ", ""),
  requestSubject: event.requestSubject?.replaceAll(" ", ""),
});

test("good mail, mangled at random, gives the right events or is held: never silence, never other values", async () => {
  const outcomes = { accepted: 0, quarantined: 0 };
  const damage = fc.tuple(fc.constantFrom(...Object.keys(DAMAGES)), fc.nat(100_000));
  await fc.assert(
    fc.asyncProperty(
      fc.constantFrom(...STORIES),
      fc.array(damage, { minLength: 1, maxLength: 2 }),
      fc.constantFrom(...Object.keys(ROUTES)),
      async ([from, lines], damages, route) => {
        // A prefix comes last: once inside a field, nothing could tell it from the field.
        const text = damages
          .toSorted(([a], [b]) => Number(a === "prefix") - Number(b === "prefix"))
          .reduce((mangled, [name, n]) => DAMAGES[name](mangled, n), lines);
        const { status, events } = await read(ROUTES[route](from, prose(text)));
        outcomes[status]++;
        if (status !== "quarantined")
          expect(events.map(comparable), text).toEqual(parseLines(lines).events.map(comparable));
      },
    ),
    { numRuns: Number(process.env.RUNS ?? 3000) },
  );
  expect(outcomes.accepted).toBeGreaterThan(900);
});

describe("mail without machine lines raises nothing", () => {
  const texts = [
    "Oběd ve 12?",
    "Online | Podpora | Ceník\nONLINE | KONTAKT",
    "Debit|credit|balance\n1|2|3",
    "MICROCREDIT|novinky",
    "In process | done",
  ];

  test.each(texts.flatMap((text) => [JANA, "novinky@domainmaster.cz"].map((from) => [from, text])))(
    "from %s: %j",
    async (from, text) => {
      const files = [
        part("%PDF-1.4 DOMAINREG|", { type: "application/pdf" }),
        part("\x89PNG\0", { type: "image/png" }),
      ];
      expect((await read(mail(multipart("mixed", [part(text), ...files]), { from }))).status).toBe("ignored");
    },
  );
});

test("lines from another of the registrar's addresses name the setting to change", async () => {
  expect((await read(mail(BILL, { from: "faktury@generalregistry.cz" }))).problems).toMatchObject([
    { code: "unknown_sender", message: expect.stringMatching(/add it to BILLING_SENDERS,/) },
  ]);
  expect((await read(mail(BILL, { from: "faktury@notgeneralregistry.cz" }))).status).toBe("ignored");
});

test("a request's subject is text, also where the prose repeats it", async () => {
  const subject = "DOMAINREG|b.cz|1|1.00|1.1.2026";
  const text = `Vaše žádost ${subject}\n\nPROCESS|DOMAINREG|a.cz|1000|ok\nPROCESSSUBJECT|${subject}\nPROCESSTICKET|7`;
  expect((await read(mail(text, { from: REPORTS }))).events).toMatchObject([
    { object: "a.cz", requestSubject: subject },
  ]);
});

test("a report that the prose only echoes is never an event", async () => {
  expect(
    await read(mail("Přijali jsme žádost PROCESS|DOMAINREN|a.cz|1000|ok", { from: REPORTS })),
  ).toMatchObject({
    problems: [{ code: "unread_lines" }],
  });
});

test.each([
  [
    "a forwarder's own line beside a forward",
    forward(`CREDIT|1|2|3.00|1.1.2026\n\n${heading(BILLING)}${BILL}`),
  ],
  [
    "a quoted line of an event that is not quoted",
    mail("Viz\nPROCESS|DOMAINREG|a.cz|1000|ok\n> PROCESSCONTROL|g|c|", { from: REPORTS }),
  ],
  [
    "text outside every part",
    mail(Buffer.concat([multipart("mixed", [part("Dobrý den")]), Buffer.from(BILL)])),
  ],
  [
    "a second bill that differs only in its amount",
    forward(`${BILL.replace("1210", "1")}\n\n${heading(BILLING)}${BILL}`),
  ],
])("%s holds the mail", async (_, raw) => {
  expect((await read(raw)).problems).toMatchObject([{ code: "unread_lines" }]);
});

const LONG_PROSE = "Tato zpráva byla vytvořena automaticky. ".repeat(20);

test.each([
  [
    "a keyword torn over many empty lines",
    `${LONG_PROSE}\nDOMAIN${"\n".repeat(200)}REN|a.cz|1|2.00|1.1.2026`,
  ],
  ["a torn PROCESSSUB far below its report", `PROCESS|DOMAINREG|a.cz|1000|ok\n\n${LONG_PROSE}\nPROC\nESSSUB`],
])("%s is not passed over", async (_, text) => {
  expect((await read(mail(text, { from: REPORTS }))).status).toBe("quarantined");
});

test("a long ticket amid prose is accounted for", async () => {
  const interfaceTicket = "A1".repeat(100);
  const text = `${LONG_PROSE}\n\nPROCESS|DOMAINREG|a.cz|1000|ok\nPROCESSTICKET|${interfaceTicket}\n\n${LONG_PROSE}`;
  expect((await read(mail(text, { from: REPORTS }))).events).toMatchObject([{ interfaceTicket }]);
});
