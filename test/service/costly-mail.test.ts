import { writeFileSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { freePort } from "../../src/store/embedded/free-port.js";
import { commandLine, HURRIED } from "../support/cli.js";
import { costlyCases, costlyMail } from "../support/containers.js";
import { corpus, rowsIn } from "../support/corpus.js";
import { bill } from "../support/mails.js";
import { countOf, migratedDatabase } from "../support/postgres.js";
import { lacks } from "../support/programs.js";
import { startStack } from "../support/stack.js";

const COSTLY = 'messages WHERE problems @> \'[{"code": "too_costly"}]\'';

describe.skipIf(lacks("dovecot", "redis"))("costly mail in the folder", () => {
  test("stops neither a backlog nor its checkpoint", async () => {
    const { dovecot, cli, sql, folder } = await startStack();
    const { mails, rows } = corpus(200);
    dovecot.deliver([...mails.slice(0, 100), ...costlyCases(), costlyMail(), ...mails.slice(100)]);
    await cli.ok(["run", "--once"]);
    expect([await rowsIn(sql), await countOf(sql, COSTLY), (await folder()).checkpoint]).toEqual([
      rows,
      1,
      204,
    ]);
  });

  test("waits behind real mail, while the service answers and can be stopped", async () => {
    const port = await freePort();
    const { dovecot, cli, sql } = await startStack({
      settings: { ...HURRIED, HTTP_LISTEN: `127.0.0.1:${port}` },
    });
    dovecot.deliver([...Array.from({ length: 20 }, () => costlyMail()), bill("behind.cz", 1)]);
    const service = await cli.serviceProcess();
    await expect.poll(() => countOf(sql, "payment_requests")).toBe(1);
    dovecot.deliver([bill("later.cz", 2)]);
    await expect.poll(() => countOf(sql, "payment_requests")).toBe(2);
    expect(await countOf(sql, COSTLY)).toBeLessThan(10);
    expect((await fetch(`http://127.0.0.1:${port}/healthz`)).status).toBe(200);
    expect(await service.stop()).toMatchObject({ code: 0 });
    expect(await countOf(sql, COSTLY)).toBeLessThan(20);
  });
});

test("a costly mail can be imported, reprocessed and shown, and cannot be released out of sight", async () => {
  const cli = commandLine({ ...HURRIED, DATABASE_URL: (await migratedDatabase()).url });
  writeFileSync(`${cli.cwd}/a.eml`, costlyMail());
  writeFileSync(`${cli.cwd}/b.eml`, bill("a.cz", 1));
  expect(await cli.json(["import", "a.eml", "b.eml"])).toMatchObject([{ accepted: 1, quarantined: 1 }]);
  const [{ id }] = await cli.json(["quarantine"]);
  const [reprocessed, shown, released] = await Promise.all([
    cli.json(["reprocess"]),
    cli.ok(["show", id]),
    cli.run(["quarantine", "release", id, "--yes"]),
  ]);
  expect([reprocessed, released]).toMatchObject([[{ accepted: 1, quarantined: 1, changed: 0 }], { code: 1 }]);
  expect(shown).toContain("Reading it takes over 5 s of processor time or 512 MB of memory");
});
