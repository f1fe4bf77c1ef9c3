/** People, rules and helpdesks use the same mailbox. */
import { describe, expect, test } from "vitest";
import { freePort } from "../../../src/store/embedded/free-port.js";
import { commandLine } from "../../support/cli.js";
import { bill, mail } from "../../support/mails.js";
import { until } from "../../support/processes.js";
import { lacks } from "../../support/programs.js";
import { startStack } from "../../support/stack.js";
import { testStore } from "../../support/store.js";

async function watching(settings = {}) {
  const stack = await startStack({ settings: { POLL_SECONDS: "0.2", ...settings } });
  const person = await stack.dovecot.person();
  await person.mailboxCreate("Trash");
  await person.mailboxOpen("INBOX");
  const service = await stack.cli.service();
  const looks = () => stack.imap.sent.split(/ LIST .*STATUS/).length - 1;
  async function nextLooks() {
    const before = looks();
    await until(() => looks() > before + 1, "two looks at the folders");
  }
  await nextLooks();
  const spots = async () =>
    (await stack.cli.json(["today"])).flatMap(({ id }) => /^blind_spot:(stray|vanished)/.exec(id)?.[1] ?? []);
  return { ...stack, person, service, nextLooks, spots };
}

describe.skipIf(lacks("dovecot", "redis"))("in a shared mailbox", () => {
  test("a bill that goes to Trash is named, and read once at the press of a button", async () => {
    const port = await freePort();
    const { person, imap, dovecot, cli, stored, spots, nextLooks } = await watching({
      HTTP_LISTEN: `127.0.0.1:${port}`,
    });
    const known = bill("known.cz", 1);
    dovecot.deliver([known]);
    await expect.poll(stored).toBe(1);
    await person.append("Trash", known);
    await nextLooks();
    expect(await spots()).toEqual([]);

    await person.append("Trash", bill("a.cz", 2));
    await expect.poll(spots).toEqual(["stray"]);
    const logins = imap.connections;
    await nextLooks();
    expect(imap.connections).toBe(logins);

    const page = await (await fetch(`http://127.0.0.1:${port}/`)).text();
    const [, path, folder] = /formaction="([^"]*read-stray)" name="folder" value="([^"]*)"/.exec(page);
    for (const _ of [1, 2])
      await fetch(`http://127.0.0.1:${port}${path}`, {
        method: "POST",
        body: new URLSearchParams({ folder }),
      });
    await expect.poll(spots).toEqual([]);
    expect([await stored(), (await cli.json(["payments"])).length]).toEqual([2, 2]);
    expect(await cli.json(["mailboxes", "read-stray"])).toEqual([{ mails: 0 }]);
  });

  test.each([
    ["deleted once it is announced", /UID FETCH .*HEADER\.FIELDS/, "messageDelete", ["vanished"]],
    ["deleted once it is listed", /BODY\.PEEK\[\]/, "messageDelete", ["vanished"]],
    ["moved once it is announced", /UID FETCH .*HEADER\.FIELDS/, "messageMove", ["stray"]],
  ])("a mail that is %s is told of", async (_, moment, take, expected) => {
    const { person, imap, dovecot, spots, nextLooks } = await watching();
    let isAnnounced = false;
    imap.overhear = (bytes) => (isAnnounced ||= bytes.includes("* 1 EXISTS"));
    imap.intercept = async (command) => {
      if (!isAnnounced || !moment.test(command)) return;
      imap.intercept = () => {};
      await person.noop();
      await person[take]("1:*", ...(take === "messageMove" ? ["Trash"] : []));
    };
    dovecot.deliver([bill("a.cz", 1)]);
    await expect.poll(spots).toEqual(expected);
    await nextLooks();
    expect(await spots()).toEqual(expected);
  });

  test("skipped UIDs, and mail that is deleted after it was read, raise nothing", async () => {
    const { person, imap, dovecot, stored, spots, nextLooks } = await watching();
    imap.isDown = true;
    imap.cut();
    await person.append("INBOX", mail("x", { from: "spam@example.com" }));
    await person.messageDelete("1:*");
    imap.isDown = false;
    for (const count of [1, 2, 3]) {
      dovecot.deliver([mail("x", { from: "friend@example.com" }), bill(`d${count}.cz`, count)]);
      await expect.poll(stored).toBe(count);
      await person.noop();
      await person.messageDelete("1:*");
    }
    await nextLooks();
    expect(await spots()).toEqual([]);
  });

  test.each(["NAMESPACE", "EXAMINE"])(
    "Microsoft's 'authenticated but not connected' to %s is a refused login, met once",
    async (refused) => {
      const { imap, cli } = await startStack();
      imap.intercept = (command) =>
        command.includes(` ${refused}`)
          ? `${command.split(" ")[0]} BAD User is authenticated but not connected.\r\n`
          : undefined;
      const { code, stderr } = await cli.run(["run", "--once"]);
      expect([code, imap.connections]).toEqual([1, 1]);
      expect(stderr).toMatch(
        /login refused.*authenticated but not connected.*IMAP is switched off.*no right/,
      );
    },
  );
});

test("a first scan that gets on shows how far it is, and one that has stopped is a fault", async () => {
  const { url, sql } = await testStore();
  const cli = commandLine({ DATABASE_URL: url });
  await sql(
    "INSERT INTO domainpost.folders (account, folder, highest_uid, done) VALUES ('a', 'INBOX', 999, '{[0,401)}')",
  );
  expect(await cli.ok(["today"])).toMatch(
    /^The mailbox is being read for the first time, and about 40% is done/,
  );
  await sql("UPDATE domainpost.folders SET advanced_at = now() - interval '1 hour'");
  expect(await cli.ok(["today"])).toMatch(/^1 folder not being read/);
});
