import { describe, expect, test } from "vitest";
import { bills } from "../../support/mails.js";
import { countOf } from "../../support/postgres.js";
import { lacks } from "../../support/programs.js";
import { startStack } from "../../support/stack.js";

function refuseDomain(sql, errorCode: string) {
  return sql(`
    CREATE FUNCTION refuse() RETURNS trigger LANGUAGE plpgsql AS
      $$ BEGIN RAISE 'not this one' USING ERRCODE = '${errorCode}'; END $$;
    CREATE TRIGGER refuse BEFORE INSERT ON domainpost.events FOR EACH ROW WHEN (NEW.topic = 'd137.cz') EXECUTE FUNCTION refuse()`);
}

describe.skipIf(lacks("dovecot", "redis"))("a job that keeps failing", () => {
  test("is narrowed to its one mail, which is quarantined until reprocess can store it", async () => {
    const { dovecot, cli, sql, folder } = await startStack();
    await refuseDomain(sql, "raise_exception");
    dovecot.deliver(bills(300));
    await cli.ok(["run", "--once"]);
    expect(await cli.json(["quarantine"])).toMatchObject([
      { problems: [{ code: "unreadable", message: expect.stringContaining("not this one") }] },
    ]);
    expect([await countOf(sql, "payment_requests"), (await folder()).checkpoint]).toEqual([299, 300]);

    expect(await cli.run(["reprocess"])).toMatchObject({
      code: 1,
      stdout: expect.stringContaining("299 accepted"),
    });
    await sql("DROP TRIGGER refuse ON domainpost.events");
    await cli.ok(["reprocess"]);
    expect(await countOf(sql, "payment_requests")).toBe(300);
  });

  test("for want of disk space quarantines nothing, and goes through when there is room", async () => {
    const { dovecot, cli, sql, stored } = await startStack();
    await refuseDomain(sql, "disk_full");
    dovecot.deliver(bills(300));
    const { output } = await cli.service();
    await expect.poll(() => output.stderr.match(/could not store a batch/g)?.length).toBeGreaterThan(3);
    expect([await stored(), await countOf(sql, "messages WHERE status <> 'accepted'")]).toEqual([299, 0]);
    await sql("DROP TRIGGER refuse ON domainpost.events");
    await expect.poll(() => countOf(sql, "messages WHERE status = 'accepted'")).toBe(300);
  });
});
