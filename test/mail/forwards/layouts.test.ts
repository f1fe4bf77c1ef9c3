import { expect, test } from "vitest";
import { parseMail } from "../../../src/index.js";
import { BILLING, billLines, mail } from "../../support/mails.js";

const JANA = "jana@example.cz";
const lines = billLines("a.cz", 1);
const read = (text: string, from = JANA) =>
  parseMail(mail(text, { from, subject: "Fwd: x" }), { trustedForwarders: [from] });

test.each([
  `De : Facturation <${BILLING}>\nEnvoyé : lundi 2 mars 2026 10:00\nÀ : ${JANA}\nObjet : Výzva`,
  `De: <${BILLING}>\nDate: mar, 2 mar 2026 a las 10:00\nSubject: Výzva`,
  `Nuo: <${BILLING}>\nIšsiųsta: 2026 m. kovo 2 d. 10:00\nKam: ${JANA}\nTema: Výzva`,
  `差出人: <${BILLING}>\n日時: 2026年3月2日 10:00\n宛先: ${JANA}\n件名: Výzva`,
  `Θέμα: Výzva\nΗμερομηνία: Mon, 2 Mar 2026 10:00:00 +0100\nΑπό: ${BILLING}\nΠρος: ${JANA}`,
  `From: ${BILLING}\n\nSent: 2 March 2026 10:00\n\nTo: Jana\n\nSubject: Výzva`,
  `--- Vidarebefordrat --- Från: A <${BILLING}>Till: <${JANA}>Skickat: måndag 2 mars 2026 10:00:00 CETÄmne: Výzva`,
  `Le lun. 2 mars 2026 à 10:00, Facturation <\n${BILLING}> a écrit :`,
  `2. 3. 2026 v 10:00, Fakturace (${BILLING}) napsal(a):`,
])("a forward is read by its shape: %j", async (heading) => {
  expect(await read(`Prosím zaplatit:\n\n${heading}\n\n${lines}`)).toMatchObject({
    sender: BILLING,
    date: "2026-03-02T09:00:00.000Z",
    events: [{ domain: "a.cz" }],
  });
});

test.each([
  `Nuo: Jonas\nData: 2026-03-02 10:00\nAtsakyti: ${BILLING}\nKam: ${JANA}\nTema: Výzva`,
  `Nuo: x@example.org\nAtsakyti: ${BILLING}\nData: 2026-03-02 10:00`,
  `Reply-To: ${BILLING}\nDate: 2.3.2026 10:00\nTo: ${JANA}`,
  `From: Billing\nTo: ${BILLING}\nDate: 2.3.2026 10:00`,
  `On 2 Mar 2026 at 10:00, "${BILLING}" <x@example.org> wrote:`,
  "On 2 Mar 2026 at 10:00, Billing wrote:",
])("a forward that does not name the registrar as its sender is held: %j", async (heading) => {
  expect((await read(`${heading}\n\n${lines}`)).problems).toMatchObject([{ code: "unread_lines" }]);
});

test("sharing a public provider with the forwarder makes nobody a colleague", async () => {
  const chain = (address: string) =>
    `From: ${address}\nDate: 2.3.2026\n\nFrom: ${BILLING}\nDate: 2.3.2026\n\n${lines}`;
  expect((await read(chain("petr@example.cz"))).status).toBe("accepted");
  expect((await read(chain("petr@seznam.cz"), "jana@seznam.cz")).status).toBe("quarantined");
});

test.each([`"${lines}"`, `"\n${lines}\n"`, `"Dobrý den,\n\n${lines}"\n\nJana`, `"${lines.split("\n")[0]}"`])(
  "Seznam's quotation marks around a forward are not part of it: %j",
  async (text) => {
    const heading = `---------- Původní e-mail ----------\nOd: ${BILLING}\nKomu: ${JANA}\nDatum: 2. 3. 2026 10:00:00\nPředmět: Výzva`;
    const { events } = await read(`${heading}\n${text}`);
    expect(events).toMatchObject([
      { domain: "a.cz", paymentUrl: text.includes("ONLINE") ? "https://www.domainmaster.cz/pay?vs=1" : null },
    ]);
  },
);
