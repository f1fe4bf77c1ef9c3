import { gzipSync } from "node:zlib";
import { zipSync } from "fflate";
import { describe, expect, test } from "vitest";
import { parseMail } from "../../../src/index.js";
import { binaryProperty, compressedRtf, file, outlookFile, tnef, u32 } from "../../support/containers.js";
import { attached, BILLING, bill, billLines, mail, multipart, part, prose } from "../../support/mails.js";

const JANA = "jana@example.cz";
const lines = billLines("a.cz", 1);
const read = (raw: Buffer) => parseMail(raw, { trustedForwarders: [JANA] });
const carrying = (content: Buffer, from = BILLING, subject = "x") =>
  mail(multipart("mixed", [part("Viz příloha."), content], "out"), { from, subject });
const message = { "5D01001F": BILLING, "0037001F": "Výzva", "1000001F": lines };
const rtf = `{\\rtf1\\ansicpg1250{\\fonttbl{\\f0 Arial;}}Dobr\\'fd den\\par ${lines.replace("\n", "\\par ").replace("a.cz", '{\\field{\\*\\fldinst HYPERLINK "x"}{\\fldrslt a.cz}}')}\\par}`;

function encryptedZip(name: string) {
  const zip = Buffer.from(zipSync({ [name]: Buffer.from("secret") }));
  zip[zip.indexOf("PK\x01\x02") + 8] |= 1;
  return zip;
}

test.each([
  ["an Outlook file without transport headers", carrying(file("a.msg", outlookFile(message)), JANA)],
  [
    "an Outlook file inside another",
    outlookFile({ "5D01001F": JANA, "__attach_version1.0_#00000000": { "3701000D": message } }),
  ],
  [
    "an Outlook file with only rich text",
    outlookFile({ "5D01001F": BILLING, "10090102": compressedRtf(rtf) }),
  ],
  [
    "winmail.dat with rich text",
    carrying(file("winmail.dat", tnef([[1, 0x69003, binaryProperty(0x10090102, compressedRtf(rtf))]]))),
  ],
  [
    "a mail attached inside winmail.dat",
    carrying(
      file(
        "x",
        tnef([
          [2, 0x69002, u32(0)],
          [2, 0x6800f, bill("a.cz", 1)],
        ]),
      ),
      JANA,
    ),
  ],
  [
    "a zip in a zip",
    carrying(
      file("a.zip", zipSync({ "b.zip": zipSync({ "posta/1.eml": bill("a.cz", 1), "a.jpg": u32(0) }) })),
      JANA,
    ),
  ],
  [
    "a gzipped mbox",
    carrying(file("a.mbox.gz", gzipSync(Buffer.concat([Buffer.from("From x\n"), bill("a.cz", 1)]))), JANA),
  ],
  [
    "a spam filter's report",
    mail(
      multipart("mixed", [
        part(`Content preview: Dobrý den, ${lines.slice(0, 22)}\n  [...]\n\nScore 7`),
        attached(bill("a.cz", 1)),
      ]),
    ),
  ],
  [
    "base64 that nothing declares",
    mail(Buffer.from(prose(lines)).toString("base64").replace(/.{76}/g, "$&\n")),
  ],
  [
    "an escape cut by a soft break",
    mail(part(lines.replace("vs=", "vs=3=\nD").replace("|", "=7=\nC"), { encoding: "Quoted-Printable" })),
  ],
  [
    "an empty line among the headers",
    Buffer.from(
      mail(part(lines, { encoding: "base64" }))
        .toString()
        .replace("\r\nMIME", "\r\n\r\nMIME"),
    ),
  ],
  ["an empty line above From", Buffer.concat([Buffer.from("X-Gateway: 1\r\n\r\n"), bill("a.cz", 1)])],
])("%s is read", async (_, raw) => {
  expect(await read(raw)).toMatchObject({
    sender: BILLING,
    events: [{ domain: "a.cz", paymentUrl: "https://www.domainmaster.cz/pay?vs=1" }],
  });
});

test("a sender below an empty line does not slip past the server's check", async () => {
  const raw = Buffer.concat([Buffer.from("Authentication-Results: mx; dmarc=none\r\n\r\n"), bill("a.cz", 1)]);
  expect((await read(raw)).problems).toMatchObject([{ code: "sender_auth_failed" }]);
});

describe("a part that cannot be opened", () => {
  const enveloped = Buffer.from("300d06092a864886f70d010703a000", "hex");

  test.each([
    ["S/MIME", file("smime.p7m", enveloped, "application/pkcs7-mime"), /encrypted/, "ignored"],
    ["PGP", part("-----BEGIN PGP MESSAGE-----\nabc"), /encrypted/, "ignored"],
    ["a locked zip", file("a.zip", encryptedZip("mzdy.csv")), /encrypted/, "ignored"],
    ["a locked zip of mails", file("a.zip", encryptedZip("1.eml")), /encrypted/, "quarantined"],
    ["a RAR", file("a.rar", Buffer.from("Rar!\x1a\x07")), /archive/, "ignored"],
    ["a cut Outlook file", file("a.msg", outlookFile(message).subarray(0, 1500)), /Outlook/, "quarantined"],
    [
      "a cut winmail.dat",
      file("winmail.dat", tnef([[1, 0x2800c, Buffer.from(lines)]]).subarray(0, 30)),
      /cut short/,
      "quarantined",
    ],
  ])(
    "%s holds the registrar's mail with its cause, and a forwarder's only if it looks like mail",
    async (_, content, cause, forwarded) => {
      expect((await read(carrying(content))).problems).toMatchObject([
        { code: "unreadable", message: expect.stringMatching(cause) },
      ]);
      expect((await read(carrying(content, JANA))).status).toBe(forwarded);
    },
  );

  test("an encrypted forward is held", async () => {
    expect((await read(carrying(file("smime.p7m", enveloped), JANA, "Fwd: Výzva"))).status).toBe(
      "quarantined",
    );
  });
});

test.each([
  [2, "accepted"],
  [1, "accepted"],
  [3, "quarantined"],
])("a winmail.dat without its last %i bytes is %s", async (lacking, status) => {
  const bytes = tnef([[1, 0x800c, Buffer.from(billLines("a.cz", 1))]]).subarray(0, -lacking);
  expect((await parseMail(mail(multipart("mixed", [file("winmail.dat", bytes)])))).status).toBe(status);
});
