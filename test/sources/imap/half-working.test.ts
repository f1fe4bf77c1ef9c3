import { chmodSync, readdirSync, rmSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { bill, bills, mail } from "../../support/mails.js";
import { lacks } from "../../support/programs.js";
import { startStack } from "../../support/stack.js";

const tagOf = (command: string) => command.split(" ")[0];
const fetches = (imap) => imap.sent.match(/ UID FETCH /g).length;

/** Sets the mode of the files with these UIDs, once Dovecot has given them out. */
async function setMode(dovecot, uids: number[], mode: number) {
  await (await dovecot.person()).status("INBOX", { uidNext: true });
  const inbox = `${dovecot.maildir()}/new`;
  const files = readdirSync(inbox).sort();
  for (const uid of uids) chmodSync(`${inbox}/${files[uid - 1]}`, mode);
}

/** Passes on only the highest UIDs of each FETCH, as a server with RFC 9738's limit does. */
function limitTo(imap, limit: number, existing: number[]) {
  imap.rewrite = (command: string) =>
    command.replace(/(?<= UID FETCH )\S+/, (set) => {
      const ranges = set.split(",").map((run) => run.split(":").map((uid) => Number(uid) || Infinity));
      const asked = existing.filter((uid) =>
        ranges.some(([first, last = first]) => uid >= first && uid <= last),
      );
      return asked.slice(-limit).join(",") || set;
    });
}

const STAND_IN = Buffer.from(
  "MIME-Version: 1.0\r\nFrom: Microsoft Exchange Server 2010 <postmaster@example.cz>\r\nSubject: Retrieval using the IMAP4 protocol failed for the following message:\r\n 2\r\n\r\nThe server couldn't retrieve the following message.\r\n",
);

describe.skipIf(lacks("dovecot", "redis"))("a server that half works", () => {
  test.each([
    ["one of 50", 50, [20]],
    ["the first, the last and a run in a backlog", 700, [1, 300, 301, 302, 303, 304, 700]],
  ])(
    "hangs up on mail that it cannot read: %s. The rest is stored, and it is too once mended",
    async (_, count, uids) => {
      const { dovecot, cli, stored, folder } = await startStack();
      dovecot.deliver(bills(count));
      await setMode(dovecot, uids, 0);
      const { code, stderr } = await cli.run(["run", "--once"]);
      expect([code, await stored(), (await folder()).checkpoint]).toEqual([
        1,
        count - uids.length,
        uids[0] - 1,
      ]);
      expect(stderr).toContain(`UID ${uids.join(", ")} in INBOX`);
      expect((await cli.run(["today"])).stdout).toContain(`UID ${uids[0]}`);
      await setMode(dovecot, uids, 0o666);
      await cli.ok(["run", "--once"]);
      expect([await stored(), (await folder()).last_error]).toEqual([count, null]);
    },
  );

  test("keeps being watched meanwhile, with no storm of logins", async () => {
    const { dovecot, imap, cli, stored, folder } = await startStack({ settings: { POLL_SECONDS: "3600" } });
    dovecot.deliver(bills(5));
    await setMode(dovecot, [2], 0);
    await cli.service();
    await expect.poll(() => imap.sent).toContain("IDLE");
    dovecot.deliver(bills(1, 6));
    await expect.poll(stored).toBe(5);
    await setMode(dovecot, [2], 0o666);
    dovecot.deliver(bills(1, 7));
    await expect.poll(async () => [await stored(), (await folder()).last_error]).toEqual([7, null]);
    expect(imap.connections).toBeLessThan(12);
  });

  test("answers with a notice in a mail's place: the UID stays open, unless the notice came by mail", async () => {
    const { dovecot, cli, stored, folder } = await startStack();
    const forged = Buffer.concat([Buffer.from("Received: from evil.example by mx.example.cz\r\n"), STAND_IN]);
    dovecot.deliver([bill("a.cz", 1), STAND_IN, forged, bill("b.cz", 2)]);
    expect(await cli.run(["run", "--once"])).toMatchObject({
      code: 1,
      stderr: expect.stringContaining("UID 2 in INBOX"),
    });
    expect([await stored(), (await folder()).checkpoint]).toEqual([2, 1]);
    const inbox = `${dovecot.maildir()}/new`;
    rmSync(`${inbox}/${readdirSync(inbox).sort()[1]}`);
    await cli.ok(["run", "--once"]);
    expect((await folder()).checkpoint).toBe(4);
  });

  test("answers for a few mails only, and says OK: none is settled unseen", async () => {
    const { dovecot, imap, cli, stored, folder } = await startStack();
    dovecot.deliver(bills(30).flatMap((raw) => [raw, mail("x", { from: "x@example.org" })]));
    limitTo(
      imap,
      7,
      Array.from({ length: 60 }, (_, index) => index + 1),
    );
    await cli.ok(["run", "--once"]);
    expect([await stored(), (await folder()).checkpoint]).toEqual([30, 60]);
  });

  test("says MESSAGELIMIT and lists nothing: that is no word that the mail is gone", async () => {
    const { dovecot, imap, cli, folder } = await startStack();
    dovecot.deliver(bills(4));
    imap.intercept = (command) =>
      command.includes(" UID FETCH ") && `${tagOf(command)} OK [MESSAGELIMIT 1000 5] Partial\r\n`;
    expect([(await cli.run(["run", "--once"])).code, (await folder()).checkpoint]).toEqual([1, 0]);
  });

  test.each([
    ["BAD Request is throttled. Suggested Backoff Time: 200 milliseconds", 4],
    ["NO [THROTTLED] Slow down", 2],
    ["NO [LIMIT] Rate limit hit", 2],
    ["NO [UNAVAILABLE] Server error - Please try again later", 4],
  ])("throttles with %s: it is left alone, and no mail is blamed", async (words, times) => {
    const { dovecot, imap, cli, stored } = await startStack();
    dovecot.deliver(bills(40));
    let refused = 0;
    imap.intercept = (command) =>
      command.includes("BODY.PEEK[]") && refused++ < times && `${tagOf(command)} ${words}\r\n`;
    await cli.ok(["run", "--once"]);
    expect(await stored()).toBe(40);
    expect(fetches(imap)).toBeLessThan(12);
  });

  test("refuses the login in words of its own, which are shown without the password", async () => {
    const { imap, cli } = await startStack();
    const words = "Application-specific password required: https://support.example/answer/185833";
    imap.intercept = (command) =>
      / (?:AUTHENTICATE|LOGIN) /.test(command) && `${tagOf(command)} NO [ALERT] ${words} (secret)\r\n`;
    expect((await cli.run(["run", "--once"])).stderr).toContain(`The server said: ${words} (…)`);
  });
});
