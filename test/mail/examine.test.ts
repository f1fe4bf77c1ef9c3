import fc from "fast-check";
import { expect, test } from "vitest";
import { asPlainMail, openMail } from "../../src/mail/containers/open-mail.js";
import { examineFully, examinePlain } from "../../src/mail/examine.js";
import { readMailHeaders } from "../../src/mail/mail-headers.js";
import { readContent } from "../../src/mail/mime/content.js";
import { openEnvelope } from "../../src/mail/mime/envelope.js";
import { DEFAULT_POLICY } from "../../src/protocol/mail-policy.js";
import {
  attached,
  BILLING,
  bill,
  billLines,
  mail,
  multipart,
  part,
  prose,
  REPORTS,
  reportLines,
} from "../support/mails.js";

const TEXTS = [
  [BILLING, billLines("a.cz", "007")],
  [BILLING, billLines("500", 1, { kind: "CREDIT" }).split("\n")[0]],
  [REPORTS, reportLines("a.cz", 1001, { confirmation: "5" })],
  [
    REPORTS,
    "PROCESS|DOMAINREG|a.cz|1000|Done (ok)\nPROCESSSUBJECT|Order 7\nPROCESSTICKET|AR-1\nPROCESSCONTROL|a|b|\nPROCESSSUB",
  ],
  [
    REPORTS,
    "PROCESS|DOMAINREG|a.cz|2801|ns1.b.cz;7;|ns2.b.cz;; !!! lame|ns3.b.cz ;; !!!\nns3.b.cz is silent\nPROCESSCONTROL|a|b|",
  ],
];
const PIECES = [
  "|",
  "\n",
  "\n\n",
  " ",
  ">",
  "> ",
  "7",
  "a",
  "!!!",
  ";",
  "(a.cz)",
  "PROCESSSUB",
  "PROCESS\nSUB",
  "ONLINE",
  "CREDIT",
  "&x=1",
  "\nwrapped\n",
  "\nFrom: a@b.cz\nDate: 1.1.2026 10:00\n",
  "\n--- Original message ---",
  "=7C",
  "=\n",
  "\n-----BEGIN PGP MESSAGE-----\n",
];
const FILES = [
  part("%PDF-1.4", { type: "application/pdf", encoding: "base64" }),
  part(billLines("b.cz", 8), { headers: 'Content-Disposition: attachment; filename="a.txt"\n' }),
  part("PK\x03\x04", { type: "application/zip", encoding: "base64" }),
  attached(bill("b.cz", 8)),
];

test("the short way for plain mail finds just what the long way does", async () => {
  let short = 0;
  const edits = fc.array(fc.tuple(fc.nat(300), fc.constantFrom(...PIECES), fc.nat(2)), { maxLength: 3 });
  await fc.assert(
    fc.asyncProperty(
      fc.constantFrom(...TEXTS),
      edits,
      fc.constantFrom("Oznameni", "Re: a"),
      fc.option(fc.constantFrom(...FILES), { freq: 2 }),
      async ([from, lines], changes, subject, file) => {
        const text = changes.reduce((all, [place, piece, cut]) => {
          const at = (place * 7919) % all.length;
          return all.slice(0, at) + piece + all.slice(at + cut);
        }, prose(lines));
        const body = file ? multipart("mixed", [part(text), file]) : text;
        const envelope = openEnvelope(mail(body, { from, subject }));
        const head = await readMailHeaders(envelope.headers, null, DEFAULT_POLICY);
        const content = await readContent(envelope);
        const opened = await openMail(envelope, head, content, DEFAULT_POLICY);
        expect(asPlainMail(head, content) ?? opened).toEqual(opened);
        const plain = examinePlain(opened, DEFAULT_POLICY);
        if (!plain) return;
        short++;
        expect(plain).toEqual(await examineFully(opened, DEFAULT_POLICY));
      },
    ),
    { numRuns: 5000 },
  );
  expect(short).toBeGreaterThan(1000);
});
