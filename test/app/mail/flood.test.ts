import { writeFileSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { parseBatches } from "../../../src/app/mail/ingest.js";
import { parseMail } from "../../../src/index.js";
import { DEFAULT_POLICY } from "../../../src/protocol/mail-policy.js";
import { commandLine } from "../../support/cli.js";
import { oneOfACrowd } from "../../support/containers.js";
import { bill, billLines, bills, FORGED, mail, multipart, part } from "../../support/mails.js";
import { countOf, migratedDatabase } from "../../support/postgres.js";
import { lacks } from "../../support/programs.js";
import { startStack } from "../../support/stack.js";

const codesOf = ({ problems }) => problems.map(({ code }) => code);

test("a mail's events are bounded by its own size, whether or not it is found forged", async () => {
  const mails = [
    oneOfACrowd(1),
    oneOfACrowd(2, { headers: "" }),
    oneOfACrowd(3, { headers: "", lines: 5000, length: 1 }),
    oneOfACrowd(4, { headers: "", length: 20 }),
  ];
  const parsed = await Promise.all(mails.map((raw) => parseMail(raw)));
  expect(parsed.map((each) => [codesOf(each), each.events.length])).toEqual([
    [["sender_auth_failed", "too_large"], 0],
    [["too_large"], 0],
    [["too_large"], 0],
    [[], 100],
  ]);
});

test("a mail with many events travels alone, behind the usual ones", async () => {
  const heavy = mail(Array.from({ length: 200 }, (_, n) => billLines(`h${n}.cz`, n)).join("\n"));
  const deliveries = [heavy, ...bills(3), oneOfACrowd(1)].map((raw) => ({
    raw,
    size: raw.length,
    arrivedAt: 0,
    source: "",
  }));
  const sizes = [];
  for await (const { mails } of parseBatches(
    [{ deliveries }],
    { policy: DEFAULT_POLICY, currency: "CZK" },
    new AbortController().signal,
  ))
    sizes.push(mails.map(({ record }) => record.events.length));
  expect(sizes).toEqual([[1, 1, 1], [200], [0]]);
});

describe.skipIf(lacks("dovecot", "redis"))("a crowd of forged mail", () => {
  test("is stored after the real bill behind it, and without its events", async () => {
    const { dovecot, cli, sql, folder } = await startStack();
    dovecot.deliver([...Array.from({ length: 40 }, (_, index) => oneOfACrowd(index)), bill("behind.cz", 1)]);
    await cli.ok(["run", "--once"]);
    expect([
      await sql("SELECT status FROM domainpost.messages ORDER BY stored_at LIMIT 1"),
      await countOf(sql, "messages WHERE status = 'quarantined' AND held_events IS NULL"),
      (await folder()).checkpoint,
    ]).toEqual([[{ status: "accepted" }], 40, 41]);
  });
});

test("past 100 MB in a day, forged mail keeps only its headers, and stays held whatever the settings become", async () => {
  const { url, sql } = await migratedDatabase();
  const cli = commandLine({ DATABASE_URL: url });
  const pdf = part("x".repeat(15e6), { type: "application/pdf", encoding: "base64" });
  for (let n = 1; n <= 7; n++)
    writeFileSync(
      `${cli.cwd}/${n}.eml`,
      mail(multipart("mixed", [part(billLines(`d${n}.cz`, n)), pdf]), { headers: n < 7 ? FORGED : "" }),
    );
  for (let n = 1; n <= 7; n++) await cli.ok(["import", `${n}.eml`]);
  const kept = () =>
    sql("SELECT status, length(raw) = size AS whole FROM domainpost.messages ORDER BY source");
  const [whole, cut] = [
    { status: "quarantined", whole: true },
    { status: "quarantined", whole: false },
  ];
  expect(await kept()).toEqual([...Array(5).fill(whole), cut, { status: "accepted", whole: true }]);
  await cli.ok(["reprocess"], { SENDER_AUTH: "off" });
  expect((await cli.json(["quarantine"])).map(codesOf)).toEqual([["too_large"]]);
});
