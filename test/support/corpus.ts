/** Years of a reseller's mail, with the rows that it must give. They are stated by story, not computed by the rules. */

import {
  BILLING,
  billLines,
  daysFromNow,
  mail,
  multipart,
  part,
  prose,
  REPORTS,
  reportLines,
} from "./mails.js";
import { deliveredHeaders } from "./providers.js";

/** mulberry32: small, and the same on every machine. */
export function seededRandom(seed: number) {
  let state = seed;
  return () => {
    state = (state + 0x6d2b79f5) | 0;
    let mixed = Math.imul(state ^ (state >>> 15), state | 1);
    mixed ^= mixed + Math.imul(mixed ^ (mixed >>> 7), mixed | 61);
    return ((mixed ^ (mixed >>> 14)) >>> 0) / 2 ** 32;
  };
}

export function shuffled<Item>(items: Item[], random: () => number) {
  return items
    .map((item) => ({ item, key: random() }))
    .sort((a, b) => a.key - b.key)
    .map(({ item }) => item);
}

const TERMS =
  "Tato zpráva byla vytvořena automaticky, neodpovídejte na ni prosím. Údaje o doméně můžete\nzměnit po přihlášení; při potížích využijte zákaznickou linku a sdělte číslo tiketu.\n".repeat(
    7,
  );

/** Each story gives its mails as [days after its start, lines], and the rows as "object kind status". */
const STORIES = [
  (name, n, day) => ({
    mails: [
      [0, billLines(name, n, { kind: "DOMAINREG", until: day(14) })],
      [2, reportLines(name, 1000, { operation: "DOMAINREG" })],
      [
        3,
        reportLines(name, 2801, {
          operation: "DOMAINREG",
          message: "ns1.example.cz;2026030201;|ns2.example.cz ;; !!!\nno answer",
        }),
      ],
    ],
    rows: [`${name} DOMAINREG fulfilled`, `${name} DOMAINREG succeeded`],
  }),
  (name, n, day) => ({
    mails: [
      [0, billLines(name, n, { until: day(14) })],
      [7, billLines(name, `00${n}`, { until: day(21) })],
      [9, reportLines(name, 1000)],
      [365, billLines(name, n, { until: day(379) })],
    ],
    rows: [`${name} DOMAINREN fulfilled`, `${name} DOMAINREN succeeded`, `${name} DOMAINREN expired`],
  }),
  (_, n) => ({
    mails: [1001, 1000].map((code, days) => [
      days,
      reportLines(`C${n}-RIPE`, code, { operation: "CONTACTUPD", confirmation: n }),
    ]),
    rows: [`C${n}-RIPE CONTACTUPD succeeded`],
  }),
  (name) => ({
    mails: [
      [0, `${reportLines(name, 1000, { operation: "DOMAINTRAN", ticket: `step_${name}` })}\nPROCESSSUB`],
      [1, reportLines(name, 1001, { operation: "DOMAINUPD" })],
    ],
    rows: [`${name} DOMAINTRAN succeeded step`, `${name} DOMAINUPD pending`],
  }),
  (name, n, day) => ({
    mails: [
      [0, billLines(name, n, { kind: "DOMAINTRAN", until: day(5000) })],
      [1, reportLines(name, 2106, { operation: "DOMAINTRAN" })],
    ],
    rows: [`${name} DOMAINTRAN open`, `${name} DOMAINTRAN failed`],
  }),
  (_, n, day) => ({
    mails: [[0, billLines("5000", n, { kind: "CREDIT", until: day(14) })]],
    rows: ["credit CREDIT expired"],
  }),
];

/** `count` shuffled Czech mails in four encodings, as three providers deliver them, one in twenty with a 30 KB PDF. */
export function corpus(count: number, seed = 1) {
  const random = seededRandom(seed);
  const mails: Buffer[] = [];
  const rows: string[] = [];
  for (let n = 1; mails.length < count; n++) {
    const start = -400 - Math.floor(random() * 1000);
    const day = (days: number) => daysFromNow(start + days);
    const story = STORIES[count - mails.length < 4 ? 5 : n % 6](`domena-${n}.cz`, 40_000_000 + n, day);
    rows.push(...story.rows);
    for (const [days, lines] of story.mails) {
      const text = part(`${prose(lines)}\n${TERMS}`, {
        charset: random() < 0.5 ? "utf-8" : "iso-8859-2",
        encoding: random() < 0.5 ? "8bit" : "quoted-printable",
      });
      const pdf = () => {
        const noise = Buffer.from(
          Uint32Array.from({ length: 7680 }, () => random() * 2 ** 32).buffer,
        ).toString("base64");
        return part(noise.replace(/.{76}/g, "$&\n"), {
          type: "application/pdf",
          label: "",
          encoding: "BASE64",
        });
      };
      const [sender, from] = lines.startsWith("PROCESS")
        ? [REPORTS, `Domain Master <${REPORTS}>`]
        : [BILLING, BILLING];
      const subject = `=?iso-8859-2?Q?Ozn=E1men=ED_=E8=2E_${n}?=`;
      const content = mails.length % 20 === 19 ? multipart("mixed", [text, pdf()]) : text;
      mails.push(
        mail(content, {
          from,
          subject,
          date: day(days),
          id: `${seed}.${mails.length}@mail.example`,
          headers: deliveredHeaders(mails.length, { sender, date: day(days), random }),
        }),
      );
    }
  }
  return { mails: shuffled(mails, random), rows: rows.sort() };
}

export async function rowsIn(sql) {
  const rows = await sql(
    `SELECT concat_ws(' ', object, operation, status, CASE WHEN parent_id IS NOT NULL THEN 'step' END) AS row FROM domainpost.processes
     UNION ALL SELECT concat_ws(' ', coalesce(domain, 'credit'), kind, status) FROM domainpost.payment_requests`,
  );
  return rows.map(({ row }) => row).sort();
}
