import { expect, test } from "vitest";
import { parseMail } from "../../../src/index.js";
import { attached, FORGED, mail, multipart, part, REPORTS } from "../../support/mails.js";
import { pdf, pdfBill, proseBill, proseText, withFile } from "../../support/prose.js";

const SEE_ATTACHED = "Dobrý den, výzvu k platbě najdete v příloze.";
const WHOLE = {
  kind: "DOMAINREN",
  domain: "mlyn.cz",
  variableSymbol: "7",
  amount: "302.50",
  currency: "CZK",
};
const FORWARDERS = { trustedForwarders: ["jana@example.cz"] };

test("a PDF is read by where its words stand, not by the order in which it draws them", async () => {
  expect(await parseMail(withFile(SEE_ATTACHED, pdfBill("mlyn.cz", 7)))).toMatchObject({
    status: "no_lines",
    proposal: WHOLE,
    warnings: [],
  });
});

const PASSWORD = `/ID [<00> <00>] /Encrypt << /Filter /Standard /V 1 /R 2 /P -4 /O <${"ab".repeat(32)}> /U <${"cd".repeat(32)}> >>`;

test.each([
  ["cut short", () => pdfBill("mlyn.cz", 7).subarray(0, 250)],
  ["not one at all", () => Buffer.from("%PDF-1.7 and then nothing")],
  ["encrypted", () => pdfBill("mlyn.cz", 7, undefined, { trailer: PASSWORD })],
  ["of many pages", () => pdfBill("mlyn.cz", 7, undefined, { pages: 500 })],
  ["of many megabytes", () => Buffer.concat([pdfBill("mlyn.cz", 7), Buffer.alloc(6 * 2 ** 20, " ")])],
  ["too costly to read", () => pdfBill("mlyn.cz", 7, undefined, { times: 200_000, pages: 20 })],
])("a PDF that is %s gives no proposal, and its mail is kept with a warning", async (_, file) => {
  expect(await parseMail(withFile(SEE_ATTACHED, file()))).toMatchObject({
    status: "no_lines",
    proposal: null,
    warnings: [{ code: "pdf_unread" }],
  });
});

test("terms of business beside a bill have no say in it, and a PDF that asks another sum leaves the amount empty", async () => {
  const terms = pdf([
    [60, 700, "Obchodni podminky. Registrace domeny vzor.cz stoji 999 Kc."],
    [60, 680, "Objednavku lze stornovat. Preplatek vracime."],
  ]);
  expect((await parseMail(withFile(proseText("mlyn.cz", 7), terms))).proposal).toMatchObject(WHOLE);
  const torn = withFile(proseText("mlyn.cz", 7, { amount: "605.00" }), pdfBill("mlyn.cz", 7));
  expect((await parseMail(torn)).proposal).toMatchObject({ ...WHOLE, amount: null });
});

test("a trusted forward proposes its bill, inline or attached, and what the forwarder adds does not count", async () => {
  const note = "Zaplať prosím 5000 Kč, VS 999.";
  const inline = `${note}\n\n---------- Forwarded message ---------\nFrom: <billing@generalregistry.cz>\nDate: Mon, 2 Mar 2026 09:00\nSubject: Vyzva\nTo: <jana@example.cz>\n\n${proseText("mlyn.cz", 7)}`;
  const bodies = [
    inline,
    multipart("related", [part(note), attached(withFile(SEE_ATTACHED, pdfBill("mlyn.cz", 7)))]),
  ];
  for (const body of bodies)
    expect(
      (await parseMail(mail(body, { from: "jana@example.cz", subject: "Fwd: Vyzva" }), FORWARDERS)).proposal,
    ).toMatchObject(WHOLE);
});

test.each([
  ["a stranger", proseBill("mlyn.cz", 7, { from: "billing@elsewhere.example" })],
  ["a forger", proseBill("mlyn.cz", 7, { headers: FORGED })],
  ["the sender of reports", proseBill("mlyn.cz", 7, { from: REPORTS })],
  ["two senders", proseBill("mlyn.cz", 7, { from: "billing@generalregistry.cz, eve@elsewhere.example" })],
  ["a forwarder in their own words", proseBill("mlyn.cz", 7, { from: "jana@example.cz" })],
  [
    "a reply that quotes a bill",
    mail(`Dobrý den, podíváme se na to.\n\n${proseText("mlyn.cz", 7).replace(/^/gm, "> ")}`, {
      subject: "Re: dotaz",
    }),
  ],
])("mail from %s proposes nothing", async (_, raw) => {
  expect((await parseMail(raw, FORWARDERS)).proposal).toBeNull();
});
