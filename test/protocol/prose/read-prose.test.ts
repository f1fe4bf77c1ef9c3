import { readdirSync, readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { parseMail } from "../../../src/index.js";
import { readMail } from "../../../src/mail/read-mail.js";
import { DEFAULT_POLICY } from "../../../src/protocol/mail-policy.js";
import { mail, part } from "../../support/mails.js";

const here = (name: string) => new URL(name, import.meta.url);
const FIELDS = ["kind", "domain", "variableSymbol", "amount", "currency", "validUntil"];

const CASES = readFileSync(here("cases.txt"), "utf8")
  .split(/^== /m)
  .slice(1)
  .map((block) => {
    const [, name, expected, subject = "Oznameni", text] = /^(.*)\n(.*)\n(?:Subject: (.*)\n)?([\s\S]*)/.exec(
      block,
    );
    return { name, expected, subject, text };
  });

async function read({ subject, text }) {
  const raw = mail(part(text, { type: text.startsWith("<") ? "text/html" : "text/plain" }), { subject });
  return (await readMail({ raw, size: raw.length, arrivedAt: null }, { policy: DEFAULT_POLICY })).prose;
}

const summaryOf = ({ purpose, fields }) =>
  purpose === "bill" ? FIELDS.map((field) => fields[field] ?? "-").join(" ") : purpose;

test.each(CASES.map((each) => [each.name, each]))("it reads %s", async (_, each) => {
  expect(summaryOf(await read(each))).toBe(each.expected);
});

const wrapAt = (width: number) => (text: string) =>
  text.replace(new RegExp(`(?=.{${width + 1}})(.{1,${width}}) `, "g"), "$1\n");

test.each([
  ["without accents", (text: string) => text.normalize("NFD").replace(/\p{M}/gu, "")],
  ["in capitals", (text: string) => text.toUpperCase()],
  ["with empty lines", (text: string) => text.replaceAll("\n", "\n\n")],
  [
    "with a signature",
    (text: string) => `${text}\nS pozdravem\nVzor.cz, IČ 12345679, tel. +420 222 000 111\n`,
  ],
  ...[30, 33, 37, 44, 58, 72].map((width) => [`wrapped at ${width}`, wrapAt(width)]),
])("%s, a field may go missing but none is wrong, and no bill passes for a receipt", async (_, change) => {
  const wrong = [];
  for (const each of CASES.filter(({ text, expected }) => !text.startsWith("<") && !/xn--/.test(expected))) {
    const found = summaryOf(await read({ ...each, text: change(each.text) })).split(" ");
    const expected = each.expected.split(" ");
    const isSafe =
      found.length === 1
        ? found[0] !== "receipt" || expected[0] === "receipt"
        : found.every((value, index) => value === "-" || value === expected[index]);
    if (!isSafe) wrong.push(`${each.name}: ${found.join(" ")}`);
  }
  expect(wrong).toEqual([]);
});

test("each field comes with the words that it was read from, and one with two readings with both", async () => {
  const named = (name: string) => read(CASES.find((each) => each.name === name));
  expect((await named("dotted leaders")).quotes).toMatchObject({
    amount: ["K úhradě 302,50 Kč"],
    variableSymbol: ["Var. symbol 0040020001"],
  });
  expect((await named("a QR text that asks another amount")).quotes.amount).toEqual([
    "K úhradě: 302,50 Kč",
    "AM:605.00",
  ]);
});

const EXPECTED = JSON.parse(readFileSync(here("mails/expected.json"), "utf8"));

test.each(readdirSync(here("mails")).filter((name) => name.endsWith(".eml")))(
  "parseMail proposes %s",
  async (name) => {
    const { status, proposal } = await parseMail(readFileSync(here(`mails/${name}`)));
    expect(status).toBe("no_lines");
    expect(proposal).toEqual(EXPECTED[name] && expect.objectContaining(EXPECTED[name]));
  },
);
