import { describe, expect, test } from "vitest";
import { corpus, rowsIn } from "../support/corpus.js";
import { bills } from "../support/mails.js";
import { countOf, migratedDatabase } from "../support/postgres.js";
import { lacks } from "../support/programs.js";
import { startStack } from "../support/stack.js";

describe.skipIf(lacks("dovecot", "redis"))("several instances", () => {
  test.each(["SIGKILL", "SIGSTOP"])(
    "keep one poller on a folder, and another takes over after %s",
    async (signal) => {
      const { dovecot, imap, cli, sql, stored } = await startStack();
      const { mails, rows } = corpus(2000);
      const leader = await cli.serviceProcess(["--role", "poller"]);
      await leader.logged("watching");
      await Promise.all([cli.serviceProcess(), cli.serviceProcess(["--role", "worker"])]);
      dovecot.deliver(mails.slice(0, 1500));
      await expect.poll(stored).toBe(1500);
      expect(imap.connections).toBe(1);

      leader.child.kill(signal);
      dovecot.deliver(mails.slice(1500));
      await expect.poll(stored).toBe(2000);
      expect(await rowsIn(sql)).toEqual(rows);
    },
  );

  test("with different databases can share a Redis", async () => {
    const { dovecot, cli, stored } = await startStack();
    const other = await migratedDatabase();
    await cli.serviceProcess(["--role", "worker"], { DATABASE_URL: other.url });
    dovecot.deliver(bills(1500));
    await cli.ok(["run", "--once"]);
    expect([await stored(), await countOf(other.sql, "messages")]).toEqual([1500, 0]);
  });
});
