import { expect, test } from "vitest";
import { takePlainRows } from "../../../src/sources/imap/plain-rows.js";
import { startDovecot } from "../../support/dovecot.js";
import { bills } from "../../support/mails.js";
import { lacks } from "../../support/programs.js";

test.skipIf(lacks("dovecot"))(
  "the fast path takes plain rows, as ImapFlow would read them, and leaves it the rest",
  async () => {
    const dovecot = await startDovecot({ extra: "imap_capability = IMAP4rev1" });
    dovecot.deliver(bills(3));
    const client = await dovecot.person();
    await client.mailboxOpen("INBOX", { readOnly: true });
    const fetch = (more = {}) =>
      client.fetchAll("1:*", { uid: true, internalDate: true, source: true, ...more }, { uid: true });
    const list = () =>
      client.fetchAll("1:*", { uid: true, size: true, headers: ["from", "subject"] }, { uid: true });
    const gist = ({ uid, source, internalDate }) => [uid, source, new Date(internalDate)];
    const taken = [];
    const stop = takePlainRows(client, (row) => taken.push(row));
    expect([(await fetch()).length, (await fetch({ size: true })).length]).toEqual([0, 3]);
    expect(await list()).toEqual([]);
    stop();
    expect(taken.slice(0, 3).map(gist)).toEqual((await fetch()).map(gist));
    expect(await list()).toMatchObject(taken.slice(3));
  },
);
