import { readdirSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { commandLine, jsonLines } from "../support/cli.js";
import { corpus, rowsIn, seededRandom, shuffled } from "../support/corpus.js";
import { startDovecot } from "../support/dovecot.js";
import { BILLING, bill, bills, report } from "../support/mails.js";
import { countOf, sqlOn, stateOf } from "../support/postgres.js";
import { isListening } from "../support/processes.js";
import { lacks } from "../support/programs.js";
import { startStack } from "../support/stack.js";

describe.skipIf(lacks("dovecot", "redis"))("from the mailbox to Postgres", () => {
  test.each([
    ["Redis", {}],
    ["Postgres", { REDIS_URL: "" }],
  ])(
    "500 shuffled mails among strangers' give the right rows through a queue in %s, once",
    async (_, settings) => {
      const { dovecot, cli, sql, stored, folder } = await startStack({ settings });
      const { mails, rows } = corpus(500);
      const strangers = Array.from({ length: 120 }, (_, n) =>
        bill(`fake${n}.cz`, n, { from: `shop${n}@example.org` }),
      );
      dovecot.deliver(shuffled([...mails, ...strangers], seededRandom(2)));

      await cli.ok(["run", "--once"]);
      expect(await rowsIn(sql)).toEqual(rows);
      expect(await stored()).toBe(500);
      expect(await folder()).toMatchObject({ checkpoint: 620, last_error: null });

      const before = [await stateOf(sql), await countOf(sql, "notifications")];
      await cli.ok(["run", "--once"]);
      expect([await stateOf(sql), await countOf(sql, "notifications")]).toEqual(before);
    },
  );

  test("mail is kept byte for byte, and the mailbox is left as found", async () => {
    const { dovecot, imap, cli, sql } = await startStack();
    const raw = bill("priklad.cz", 1);
    dovecot.deliver([raw]);
    await cli.ok(["run", "--once"]);
    expect(await sql("SELECT raw FROM domainpost.messages")).toEqual([{ raw }]);
    expect(imap.sent).toContain("EXAMINE");
    expect(imap.sent).not.toMatch(/^\w+ (?:UID )?(?:SELECT|STORE|EXPUNGE|MOVE|COPY)|BODY\[/m);
    expect(readdirSync(`${dovecot.maildir()}/new`)).toHaveLength(1);
  });

  test("only the configured senders' bodies are downloaded, whatever the display name says", async () => {
    const { dovecot, imap, cli } = await startStack();
    const disguised = bill("a.cz", 1, { from: '"billing@generalregistry.cz" <someone@example.org>' });
    dovecot.deliver([disguised, bill("b.cz", 2), bill("c.cz", 3, { from: "someone@example.org" })]);
    await cli.ok(["run", "--once"]);
    expect([...imap.sent.matchAll(/UID FETCH (\S+) .*BODY\.PEEK\[\]/g)].map((match) => match[1])).toEqual([
      "2",
    ]);
  });

  test("so it is in a backlog, whatever a display name says", async () => {
    const { dovecot, imap, cli, stored } = await startStack();
    const names = [
      '"ADDRESS" <x@example.org>',
      '"<ADDRESS>" <x@example.org>',
      '"Billing <ADDRESS> " <x@example.org>',
      "ADDRESS.org",
      "ADDRESS.example.org",
    ];
    const disguised = names.map((name) => bill("a.cz", 1, { from: name.replace("ADDRESS", BILLING) }));
    dovecot.deliver([...disguised, ...bills(200)]);
    await cli.ok(["run", "--once"]);
    expect(await stored()).toBe(200);
    expect([...imap.sent.matchAll(/UID FETCH (\S+) .*BODY\.PEEK\[\]/g)].map((match) => match[1])).toEqual([
      "6:205",
    ]);
  });

  test("a newly admitted sender's earlier mail is fetched", async () => {
    const { dovecot, cli, stored } = await startStack();
    dovecot.deliver([bill("a.cz", 1, { from: "faktury@example.cz" }), bill("b.cz", 2)]);
    await cli.ok(["run", "--once"]);
    expect(await stored()).toBe(1);
    await cli.ok(["run", "--once"], { BILLING_SENDERS: "faktury@example.cz" });
    expect(await stored()).toBe(2);
  });

  test("the service hears of new mail through IDLE, logs JSON without secrets, and ends well on SIGTERM", async () => {
    const { dovecot, imap, cli, stored, url } = await startStack({ settings: { POLL_SECONDS: "3600" } });
    const service = await cli.serviceProcess();
    await expect.poll(() => imap.sent).toContain("IDLE");
    for (const count of [1, 2, 3]) {
      dovecot.deliver(bills(1, count));
      await expect.poll(stored).toBe(count);
    }
    const { code, stdout, stderr } = await service.stop();
    expect({ code, stdout }).toEqual({ code: 0, stdout: "" });
    expect(jsonLines(stderr).at(-1).msg).toBe("stopped");
    for (const secret of ["secret", "/pay?", new URL(url).password]) expect(stderr).not.toContain(secret);
  });

  test("SIGTERM in the middle of a backlog exits 0, and the next run finishes it", async () => {
    const { dovecot, cli, sql, stored } = await startStack();
    const { mails, rows } = corpus(3000);
    dovecot.deliver(mails);
    const service = await cli.serviceProcess();
    await service.logged("stored mail");
    expect((await service.stop()).code).toBe(0);
    await cli.ok(["run", "--once"]);
    expect([await stored(), await rowsIn(sql)]).toEqual([3000, rows]);
  });

  test("with IMAP_URL alone it runs on the embedded database, which commands share during and after", async () => {
    const dovecot = await startDovecot();
    dovecot.deliver([bill("priklad.cz", 1), report("jina.cz", 1001)]);
    const cli = commandLine({ IMAP_URL: dovecot.url() });
    const service = await cli.serviceProcess();
    await service.logged("stored mail");
    expect(await cli.json(["payments"])).toMatchObject([{ domain: "priklad.cz", status: "open" }]);
    const url = (await cli.ok(["db-url"])).trim();
    expect(await countOf(sqlOn(url), "messages")).toBe(2);

    expect((await service.stop()).code).toBe(0);
    expect(await isListening(Number(new URL(url).port))).toBe(false);
    expect(await cli.json(["processes"])).toMatchObject([{ object: "jina.cz", status: "pending" }]);
    expect(await isListening(Number(new URL(url).port))).toBe(false);
  });
});
