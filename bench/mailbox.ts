import { deepStrictEqual, strictEqual } from "node:assert";
import { MAIN } from "../test/support/cli.js";
import { corpus, rowsIn } from "../test/support/corpus.js";
import { startDovecot } from "../test/support/dovecot.js";
import { countOf, sqlOn } from "../test/support/postgres.js";
import { PROVIDER_SETTINGS } from "../test/support/providers.js";
import { type Measured, measure } from "./measure.js";

export interface FilledMailbox {
  readonly dovecot: Awaited<ReturnType<typeof startDovecot>>;
  readonly count: number;
  readonly rows: string[];
}

/**
 * A mailbox that a person has opened once, so that Dovecot has filed and indexed its mail. The `strays` are spread
 * evenly through it, and are not in its `count`.
 */
export async function filledMailbox(count: number, strays: readonly Buffer[] = []): Promise<FilledMailbox> {
  const dovecot = await startDovecot();
  const { mails, rows } = corpus(count);
  const gap = Math.floor(count / (strays.length + 1));
  for (const [index, stray] of strays.entries()) mails.splice((index + 1) * gap, 0, stray);
  dovecot.deliver(mails);
  const person = await dovecot.person();
  await person.mailboxOpen("INBOX");
  await person.logout();
  return { dovecot, count, rows };
}

export function runOnce({ dovecot }: FilledMailbox, settings: object): Promise<Measured> {
  return measure([MAIN, "run", "--once"], { IMAP_URL: dovecot.url(), ...PROVIDER_SETTINGS, ...settings });
}

export async function checkRows({ count, rows }: FilledMailbox, databaseUrl: string): Promise<void> {
  const sql = sqlOn(databaseUrl);
  deepStrictEqual([await countOf(sql, "messages"), await rowsIn(sql)], [count, rows]);
  strictEqual(await countOf(sql, "messages WHERE status = 'accepted' AND auth <> 'pass'"), 0);
  await finishBackgroundWork(sql);
}

/** Otherwise it would weigh on the next measurement. */
export async function finishBackgroundWork(sql: ReturnType<typeof sqlOn>): Promise<void> {
  await sql("VACUUM ANALYZE");
  await sql("CHECKPOINT");
}
