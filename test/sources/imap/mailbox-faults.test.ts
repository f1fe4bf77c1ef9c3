import { readdirSync, rmSync } from "node:fs";
import { setTimeout as sleep } from "node:timers/promises";
import { describe, expect, test } from "vitest";
import { bill, bills, mail } from "../../support/mails.js";
import { countOf } from "../../support/postgres.js";
import { lacks } from "../../support/programs.js";
import { startStack } from "../../support/stack.js";

const isBodyFetch = (command: string) => command.includes("BODY.PEEK[]");
const refuse = (command: string, words: string) => `${command.split(" ")[0]} ${words}\r\n`;

/** Does something once, just before the first bodies are fetched. */
function duringFetch(imap, act: () => unknown) {
  imap.intercept = async (command: string) => {
    if (!isBodyFetch(command)) return;
    imap.intercept = () => {};
    await act();
  };
}

describe.skipIf(lacks("dovecot", "redis"))("no mail is lost or doubled", () => {
  test("when the connection dies silently during IDLE", async () => {
    const { dovecot, imap, cli, stored } = await startStack({
      settings: { POLL_SECONDS: "3600", IMAP_TIMEOUT_SECONDS: "2" },
    });
    await cli.service();
    await expect.poll(() => imap.sent).toContain("IDLE");
    imap.freeze();
    dovecot.deliver(bills(3));
    await expect.poll(stored).toBe(3);
    expect(imap.connections).toBeGreaterThan(1);
  });

  test("when IDLE is quiet for longer than the timeout: the one connection stays and still hears", async () => {
    const { dovecot, imap, cli, stored } = await startStack({
      settings: { POLL_SECONDS: "3600", IMAP_TIMEOUT_SECONDS: "3" },
    });
    await cli.service();
    await expect.poll(() => imap.sent.match(/ IDLE/g)?.length, { timeout: 40_000 }).toBeGreaterThan(2);
    dovecot.deliver(bills(1));
    await expect.poll(stored).toBe(1);
    expect(imap.connections).toBe(1);
  });

  test("when the server is away for a while, which is announced once and then recovers", async () => {
    const { dovecot, imap, cli, stored, sql } = await startStack({
      settings: { MAILBOX_ALERT_SECONDS: "1" },
    });
    await Promise.all([cli.service(), cli.service(["--role", "notifier"])]);
    await expect.poll(() => imap.sent).toContain("IDLE");
    imap.isDown = true;
    imap.cut();
    dovecot.deliver(bills(3));
    const announced = async () =>
      (
        await sql("SELECT type FROM domainpost.notifications WHERE type LIKE 'mailbox.%' ORDER BY cursor")
      ).map(({ type }) => type);
    await expect.poll(announced).toEqual(["mailbox.unreachable"]);
    imap.isDown = false;
    await expect.poll(announced).toEqual(["mailbox.unreachable", "mailbox.recovered"]);
    expect(await stored()).toBe(3);
  });

  test("when it arrives during a fetch", async () => {
    const { dovecot, imap, cli, stored } = await startStack({ settings: { POLL_SECONDS: "3600" } });
    const person = await dovecot.person();
    dovecot.deliver(bills(2));
    duringFetch(imap, () => person.append("INBOX", bill("late.cz", 9)));
    await cli.service();
    await expect.poll(stored).toBe(3);
  });

  test("when the connection is cut during a fetch", async () => {
    const { dovecot, imap, cli, stored } = await startStack();
    dovecot.deliver(bills(700));
    duringFetch(imap, imap.cut);
    await cli.ok(["run", "--once"]);
    expect(await stored()).toBe(700);
  });

  test("when UIDVALIDITY changes and UIDs are used again, while the service runs", async () => {
    const { dovecot, imap, cli, stored, folder } = await startStack({ settings: { POLL_SECONDS: "0.5" } });
    const person = await dovecot.person();
    const [kept, ...gone] = bills(3);
    await person.mailboxCreate("Registrar");
    for (const raw of [kept, ...gone]) await person.append("Registrar", raw);
    await cli.service([], { IMAP_URL: dovecot.url(imap.port).replace("INBOX", "Registrar") });
    await expect.poll(stored).toBe(3);
    const before = await folder();

    // Dovecot can be left with half a folder if it is opened while it is being deleted, so the service's commands wait.
    const replaced = sleep(500).then(async () => {
      await person.mailboxDelete("Registrar");
      await person.mailboxCreate("Registrar");
      for (const raw of [bill("new.cz", 9), kept]) await person.append("Registrar", raw);
    });
    imap.intercept = () => replaced;
    await replaced;
    await expect.poll(async () => (await folder()).checkpoint).toBe(2);
    expect(await stored()).toBe(4);
    expect((await folder()).uid_validity).not.toBe(before.uid_validity);
  });

  test("when the folder is replaced, and the server shows the old one until it is opened again", async () => {
    const { dovecot, imap, cli, stored } = await startStack({ settings: { POLL_SECONDS: "0.5" } });
    const person = await dovecot.person();
    dovecot.deliver(bills(3));
    await cli.service();
    await expect.poll(stored).toBe(3);

    await person.mailboxCreate("Replacement");
    await person.append("Replacement", bill("new.cz", 9));
    imap.rewrite = (command) => command.replace("EXAMINE INBOX", "EXAMINE Replacement");
    await expect.poll(stored).toBe(4);
    expect(imap.connections).toBe(1);
  });

  test("when a person reads, moves and deletes mail during a fetch", async () => {
    const { dovecot, imap, cli, sql, folder } = await startStack({ settings: { IMAP_FOLDERS: "Archive" } });
    const person = await dovecot.person();
    await person.mailboxCreate("Archive");
    for (const raw of bills(4)) await person.append("INBOX", raw);
    await person.mailboxOpen("INBOX");
    duringFetch(imap, async () => {
      await person.messageFlagsAdd("1", ["\\Seen"], { uid: true });
      await person.messageMove("2", "Archive", { uid: true });
      await person.messageDelete("3", { uid: true });
    });
    await cli.ok(["run", "--once"]);
    await cli.ok(["run", "--once"]);
    expect(
      (await sql("SELECT domain FROM domainpost.payment_requests ORDER BY 1")).map(({ domain }) => domain),
    ).toEqual(["d1.cz", "d2.cz", "d4.cz"]);
    expect([await countOf(sql, "messages"), (await folder()).last_error]).toEqual([3, null]);
  });

  test("when the server withholds one mail: the rest goes on, and the checkpoint waits at the gap", async () => {
    const { dovecot, imap, cli, stored, folder } = await startStack();
    dovecot.deliver(bills(3));
    imap.intercept = (command) =>
      isBodyFetch(command) &&
      /FETCH (?:1:3|2) /.test(command) &&
      refuse(command, "NO [UNAVAILABLE] Try later");
    expect(await cli.run(["run", "--once"])).toMatchObject({
      code: 1,
      stderr: expect.stringContaining("withholds the mail with UID 2"),
    });
    expect([await stored(), (await folder()).checkpoint]).toEqual([2, 1]);
    imap.intercept = () => {};
    await cli.ok(["run", "--once"]);
    expect([await stored(), (await folder()).checkpoint]).toEqual([3, 3]);
  });

  test("when the server has no IDLE, refuses SEARCH and limits the length of commands", async () => {
    const extra = "imap_capability = IMAP4rev1\nimap_max_line_length = 1000";
    const { dovecot, imap, cli, stored } = await startStack({
      dovecot: { extra },
      settings: { POLL_SECONDS: "0.5" },
    });
    imap.intercept = (command) => / SEARCH | IDLE/.test(command) && refuse(command, "BAD Unknown command");
    dovecot.deliver(bills(700).flatMap((raw) => [raw, mail("x", { from: "x@example.org" })]));
    await cli.service();
    await expect.poll(stored).toBe(700);
    dovecot.deliver(bills(1, 701));
    await expect.poll(stored).toBe(701);
  });

  test("when old mail has been cleared out and the UIDs lie far apart", async () => {
    const { dovecot, imap, cli, stored, folder } = await startStack();
    dovecot.deliver(bills(6000));
    await (await dovecot.person()).status("INBOX", { uidNext: true });
    const inbox = `${dovecot.maildir()}/new`;
    for (const file of readdirSync(inbox).sort().slice(1, -1)) rmSync(`${inbox}/${file}`);
    await cli.ok(["run", "--once"]);
    expect([await stored(), (await folder()).checkpoint]).toEqual([2, 6000]);
    expect(imap.sent.match(/HEADER\.FIELDS/g).length).toBeLessThan(6);
  });

  test("when one is oversized: it is held, and its body is never downloaded", async () => {
    const { dovecot, imap, cli, sql } = await startStack();
    dovecot.deliver([mail("line\n".repeat(5_000_000)), bill("a.cz", 1)]);
    await cli.ok(["run", "--once"]);
    await cli.ok(["reprocess"]);
    expect(
      await sql(
        "SELECT problems -> 0 ->> 'code' AS code, length(raw) < 1000 AS small FROM domainpost.messages ORDER BY size DESC",
      ),
    ).toEqual([
      { code: "too_large", small: true },
      { code: null, small: true },
    ]);
    expect(imap.sent.split("\n").filter(isBodyFetch)).toEqual([expect.stringContaining("FETCH 2 ")]);
  });

  test("across accounts and folders with odd names, though one account fails", async () => {
    const users = { "ops@example.cz": "p@ss%41#1", billing: "other" };
    const { dovecot, cli, stored } = await startStack({ dovecot: { users } });
    const person = await dovecot.person();
    const both = bill("both.cz", 1);
    await person.mailboxCreate("Nevyžádaná pošta");
    for (const raw of [both, bill("junk.cz", 2)]) await person.append("Nevyžádaná pošta", raw);
    dovecot.deliver([both, bill("second.cz", 3)], "billing");
    const settings = {
      IMAP_FOLDERS: "Nevyžádaná pošta",
      IMAP_2_URL: "imap://a:b@127.0.0.1:9",
      IMAP_3_URL: dovecot.url(dovecot.port, "billing"),
    };
    expect(await cli.run(["run", "--once"], settings)).toMatchObject({
      code: 1,
      stderr: expect.stringContaining("IMAP_2_URL"),
    });
    expect(await stored()).toBe(3);
    await cli.service([], settings);
    dovecot.deliver(bills(1), "billing");
    await expect.poll(stored).toBe(4);
  });
});
