/** Damaged and blown-up input for each parser that we wrote. The same seed gives the same input. */
import { readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { gunzipSync, gzipSync } from "node:zlib";
import { zipSync } from "fflate";
import { readStatement } from "../../src/bank/statement.js";
import { readDomainList } from "../../src/lists/domain-list.js";
import { inReader } from "../../src/mail/readers/pool.js";
import { Malformed } from "../../src/protocol/findings.js";
import { DEFAULT_POLICY } from "../../src/protocol/mail-policy.js";
import { UserError } from "../../src/runtime/errors.js";
import { BackupReader } from "../../src/store/backup/read-backup.js";
import { binaryProperty, compressedRtf, file, outlookFile, tnef } from "./containers.js";
import { seededRandom } from "./corpus.js";
import { statement, transactionLine } from "./gpc.js";
import { attached, BILLING, billLines, mail, multipart, part, prose, REPORTS, reportLines } from "./mails.js";

const statementCase = (name: string) => readFileSync(new URL(`../bank/cases/${name}`, import.meta.url));
const DATE = new Date("2026-03-02T09:00Z");
const JANA = "jana@example.cz";
const TOKENS = [
  ...'|\n\r\t <>[]()"\\;:,.@=-_/#*?%&{}0a\0\xa0\xe1\x9a',
  ...[
    "\n\n",
    "\r\n",
    "\n>",
    "\n ",
    "\xc5\xa1",
    "\xc5\xae\n",
    "=3D",
    "=\r\n",
    "=?utf-8?Q?a?=",
    "https://",
    "a.cz<",
    "\\u1?",
  ],
  ...[
    "PROCESS|",
    "\nPROCESSSUB",
    "\nPROCESSSUBJECT|",
    "\nONLINE|",
    "CREDIT|",
    "\nFrom: ",
    "From ",
    " by ",
    "<a href=x>",
    "<br>",
    "1.3.2026 10:00",
  ],
];
const BILL = billLines("priklad.cz", 1, { until: DATE });
const TEXTS = [
  BILL,
  `${reportLines("priklad.cz", 1001, { confirmation: "7" })}\nPROCESSSUBJECT|Zadost\nPROCESSTICKET|AR-1\nPROCESSSUB`,
  reportLines("priklad.cz", 2801, { message: "ns1.a.cz;1;|ns2.a.cz;; !!!\nno answer" }),
  BILL.replace("https://", "https://urldefense.com/v3/__https://").concat("__;!!a$"),
].map(prose);
const HOPS = `Authentication-Results: mx.a.cz; arc=pass; dmarc=pass (p=none) header.from="a.cz"\nReceived: from a.cz (a.cz [10.0.0.1]) by mx.a.cz with ESMTP; ${DATE.toUTCString()}\nARC-Seal: i=1; d=a.cz\n`;
const BACKUP = gunzipSync(readFileSync(new URL("../releases/04f7b53/backup.gz", import.meta.url)));

/** `size` is about how many bytes a repeated piece grows to. */
function damager(seed: number, size: number) {
  const random = seededRandom(seed);
  const below = (end: number) => Math.floor(random() * end);
  const pick = <Item>(items: Item[]) => items[below(items.length)];
  function once(text: string) {
    const at = random() < 0.3 ? text.lastIndexOf("\n", below(text.length)) + 1 : below(text.length);
    const lines = text
      .slice(at)
      .split("\n", 1 + below(3))
      .join("\n");
    const piece = pick([
      pick(TOKENS),
      pick(TOKENS) + pick(TOKENS),
      pick(TOKENS) + pick(TOKENS) + pick(TOKENS),
      text.slice(at, at + 1 + below(40)) || "a",
      `${lines.slice(0, 300)}\n`,
    ]);
    const times = Math.ceil(size / piece.length);
    const [inserted, removed] = pick([
      () => [piece.repeat(times), 0],
      () => [piece.repeat(times) + pick(TOKENS), 0],
      () => [Array.from({ length: times }, (_, count) => piece.replace(/\d|$/, `${count}`)).join(""), 0],
      () => [piece, below(3)],
      () => [String.fromCharCode(below(256)), 1],
      () => [pick(["\xff\xff\xff\x7f", "\0\0\0\0", "\x01\0\0\0"]), 4],
      () => ["", below(random() < 0.2 ? text.length : 20)],
    ])();
    return text.slice(0, at) + inserted + text.slice(at + removed);
  }
  function damage(input: string | Uint8Array, chance = 1) {
    let text = Buffer.from(input).toString("latin1");
    if (random() < chance) for (let left = 1 + below(3); left > 0; left--) text = once(text);
    return Buffer.from(text, "latin1");
  }
  const text = (around = (lines: string) => lines) => damage(around(pick(TEXTS)), 0.7);
  const body = (bytes: Buffer, type = "text/plain") => Buffer.concat([part("", { type }), bytes]);
  const from = (content: Buffer, sender = pick([BILLING, REPORTS])) =>
    mail(content, {
      from: sender,
      date: DATE,
      id: "a@b",
      subject: pick(["Vyzva", "Re: a", "Fwd: a"]),
      headers: HOPS,
    });
  const holding = (name: string, bytes: Uint8Array) =>
    from(multipart("mixed", [file(name, damage(bytes, 0.5))]), pick([BILLING, JANA]));
  return { damage, pick, text, body, from, holding };
}

const MAILS = {
  mime: ({ damage, pick, from }) =>
    damage(
      from(
        multipart("mixed", [
          part(TEXTS[0], { encoding: pick(["8bit", "base64", "quoted-printable"]), charset: "iso-8859-2" }),
          attached(from(part(TEXTS[1]))),
        ]),
      ),
    ),
  html: ({ from, body, text }) =>
    from(
      body(
        text((lines) => `<p>${lines.replaceAll("\n", "<br>")}</p>`),
        "text/html",
      ),
    ),
  lines: ({ from, body, text }) => from(body(text())),
  forwards: ({ from, body, text, pick }) => {
    const heading = pick([
      `Od: "A" <${BILLING}>\nDatum: 2. 3. 2026 10:00\nKomu: ${JANA}\nPředmět: a`,
      `On 2 Mar 2026 10:00, <${REPORTS}> wrote:`,
    ]);
    return from(
      body(
        text((lines) => `--- Původní zpráva ---\n${heading}\n\n${lines.replace(/^/gm, pick(["", "> "]))}`),
      ),
      pick([JANA, BILLING]),
    );
  },
  msg: ({ holding, text, damage }) =>
    holding(
      "a.msg",
      outlookFile({
        "1000001F": text().toString(),
        "007D001F": damage(`${HOPS}From: ${BILLING}`, 0.3).toString(),
        "5D01001F": damage(BILLING, 0.3).toString(),
      }),
    ),
  tnef: ({ holding, text }) =>
    holding(
      "winmail.dat",
      tnef([
        [1, 0x800c, text()],
        [2, 0x9002, Buffer.alloc(14)],
        [2, 0x800f, text()],
      ]),
    ),
  rtf: ({ holding, text }) => {
    const rtf = text(
      (lines) => `{\\rtf1\\ansicpg1250{\\fonttbl a}\\u382?${lines.replaceAll("\n", "\\par ")}}`,
    ).toString("latin1");
    return holding("winmail.dat", tnef([[1, 0x9003, binaryProperty(0x10090102, compressedRtf(rtf))]]));
  },
  zip: ({ holding, text, from, body, pick }) =>
    pick([
      () => holding("a.zip", zipSync({ "a.eml": from(body(text())), "b.txt": text() }, { mtime: DATE })),
      () => holding("a.txt.gz", gzipSync(text())),
    ])(),
};

async function readBackup(bytes: Buffer) {
  const path = join(tmpdir(), `domainpost-fuzz-${process.pid}.gz`);
  writeFileSync(path, bytes);
  try {
    const reader = new BackupReader(path);
    for (const _ of (await reader.header()).tables) for await (const _ of reader.rows());
    await reader.end();
  } finally {
    rmSync(path);
  }
}

const FILES = {
  gpc: [
    ({ damage }) => damage(statement([1, 2].map((symbol) => transactionLine(symbol, { date: DATE })))),
    (bytes) => readStatement("a.gpc", bytes),
  ],
  csvStatement: [({ damage }) => damage(statementCase("kb.csv")), (bytes) => readStatement("a.csv", bytes)],
  camt: [
    ({ damage }) => damage(statementCase("camt-with-references.xml")),
    (bytes) => readStatement("a.xml", bytes),
  ],
  lists: [
    ({ damage, pick }) =>
      damage(
        pick([
          'Doména;Expirace;Poznámka\na.cz;1.3.2027;"a"\nb.com;2 March 2027 10:00;b\n',
          "a.cz 2027-03-01\nhttps://www.b.cz/\n",
        ]),
      ),
    readDomainList,
  ],
  backups: [({ damage }) => damage(gzipSync(damage(BACKUP, 0.7)), 0.3), readBackup],
};

export const TARGETS = [...Object.keys(MAILS), ...Object.keys(FILES)];

export function inputFor(target: string, seed: number, size: number): Buffer {
  return (MAILS[target] ?? FILES[target][0])(damager(seed, size));
}

/** Rejects if the parser throws anything but a refusal meant for the user, or if a mail passes the limit. */
export async function feed(target: string, raw: Buffer, limitMs?: number) {
  if (target in MAILS) {
    const policy = { ...DEFAULT_POLICY, trustedForwarders: [JANA], trustedSealers: ["a.cz"] };
    const { problems } = await inReader(
      "readMail",
      [{ raw, size: raw.length, arrivedAt: null }, { policy }],
      limitMs,
    );
    const slip = problems.find(({ message }) =>
      /Cannot read prop|is not a function|not iterable|call stack|Invalid (?:time|array|string)/.test(
        message,
      ),
    );
    if (slip) throw new Error(slip.message);
    return;
  }
  try {
    await FILES[target][1](raw);
  } catch (error) {
    if (!(error instanceof Malformed || error instanceof UserError)) throw error;
  }
}
