import { describe, expect, test } from "vitest";
import { FetchAnswer } from "../../../src/sources/imap/fetch-answer.js";
import { corpus, rowsIn } from "../../support/corpus.js";
import { bills } from "../../support/mails.js";
import { lacks } from "../../support/programs.js";
import { startStack } from "../../support/stack.js";

/** Has each FETCH row end after the items that the pattern matches, and go on in a second row. */
function splitRows(imap, items: string) {
  const row = new RegExp(`^(\\* \\d+ FETCH \\()(${items}) `, "gm");
  imap.answer = (text: string) => text.replace(row, "$1$2)\r\n$1");
}

/** Shows only the UIDs from `view.first`, as Yahoo does to a client without UIDONLY. */
function showNewest(imap, view: { first: number; limit: number }, total: number) {
  imap.answer = (text: string) =>
    text
      .replace(/CAPABILITY IMAP4rev1/g, `$& MESSAGELIMIT=${view.limit} UIDONLY`)
      .replace(/\* \d+ EXISTS/, `* ${total - view.first + 1} EXISTS`);
  imap.rewrite = (command: string) =>
    command.replace(/(?<= UID FETCH )\S+/, (set) => {
      const runs = set.split(",").map((run) => run.split(":").map((uid) => Number(uid) || 9999));
      const shown = runs.flatMap(([first, last = first]) =>
        last < view.first ? [] : `${Math.max(first, view.first)}:${last}`,
      );
      return shown.join(",") || "9999";
    });
}

describe.skipIf(lacks("dovecot", "redis"))("a server", () => {
  test.each([
    ["its UID", "UID \\d+"],
    ["its date or size", 'UID \\d+ (?:INTERNALDATE "[^"]+"|RFC822.SIZE \\d+)'],
  ])("that ends a mail's row after %s is read all the same", async (_, items) => {
    const { dovecot, imap, cli, sql } = await startStack();
    const { mails, rows } = corpus(150);
    dovecot.deliver(mails);
    splitRows(imap, items);
    await cli.ok(["run", "--once"]);
    expect(await rowsIn(sql)).toEqual(rows);
  });

  test("that shows only its newest mail is a blind spot, until the older shows and is read", async () => {
    const { dovecot, imap, cli, stored, folder } = await startStack();
    const view = { first: 21, limit: 10 };
    dovecot.deliver(bills(30));
    showNewest(imap, view, 30);
    const today = async () => (await cli.run(["today"])).stdout;
    await cli.ok(["run", "--once"]);
    expect([await stored(), (await folder()).checkpoint, await today()]).toEqual([
      10,
      0,
      expect.stringMatching(/Older mail in .*INBOX cannot be read/),
    ]);
    view.first = 1;
    await cli.ok(["run", "--once"]);
    expect([await stored(), (await folder()).checkpoint, await today()]).toEqual([
      30,
      30,
      expect.not.stringContaining("Older mail"),
    ]);
  });

  test("with a limit that the folder is below raises nothing, though its old mail is gone", async () => {
    const { dovecot, imap, cli, folder } = await startStack();
    dovecot.deliver(bills(30));
    showNewest(imap, { first: 21, limit: 11 }, 30);
    await cli.ok(["run", "--once"]);
    expect([(await folder()).checkpoint, (await cli.run(["today"])).stdout]).toEqual([
      30,
      expect.not.stringContaining("Older mail"),
    ]);
  });
});

test("rows are joined in any order, and never across two mails", () => {
  const answer = new FetchAnswer();
  const [a, b] = [Buffer.from("a"), Buffer.from("b")];
  for (const row of [
    { seq: 1, source: a },
    { seq: 2, uid: 8 },
    { seq: 1, uid: 7 },
  ])
    answer.add(row);
  answer.renumber();
  for (const row of [
    { seq: 2, source: b },
    { seq: 2, uid: 9 },
    { seq: 3, source: a },
  ])
    answer.add(row);
  expect(answer.rows).toEqual([
    { seq: 1, uid: 7, source: a },
    { seq: 2, uid: 8 },
    { seq: 2, uid: 9, source: b },
  ]);
});
