/** A real bill behind 300 forged mails that each unpack to 1.6 MB, and 30 large mails given to `parseMail` at once. */
import { deepStrictEqual, strictEqual } from "node:assert";
import { randomBytes } from "node:crypto";
import { parseMail } from "../src/index.js";
import { MAIN } from "../test/support/cli.js";
import { oneOfACrowd } from "../test/support/containers.js";
import { startDovecot } from "../test/support/dovecot.js";
import { bill, billLines, mail, multipart, part } from "../test/support/mails.js";
import { countOf, migratedDatabase, startPostgres } from "../test/support/postgres.js";
import { judge, measure, report } from "./measure.js";

export async function crowd(): Promise<void> {
  const [dovecot, { url, sql }] = [await startDovecot(), await migratedDatabase((await startPostgres()).url)];
  dovecot.deliver([...Array.from({ length: 300 }, (_, index) => oneOfACrowd(index)), bill("behind.cz", 1)]);
  const startedAt = Date.now();
  const { seconds, peakMb } = await measure([MAIN, "run", "--once"], {
    IMAP_URL: dovecot.url(),
    DATABASE_URL: url,
  });
  strictEqual(await countOf(sql, "messages WHERE status = 'quarantined'"), 300);
  const [{ at }] = await sql(
    "SELECT created_at AS at FROM domainpost.notifications WHERE type = 'payment.requested'",
  );
  const waited = (Date.parse(at) - startedAt) / 1000;
  judge("the bill behind the crowd", `${waited.toFixed(1)} s`, waited < 60, "under 60");
  judge("the whole crowd", `${seconds.toFixed(1)} s, ${peakMb} MB`, peakMb < 600, "under 600 MB");

  const pdf = part(randomBytes(7e6).toString("hex"), { type: "application/pdf", encoding: "base64" });
  const large = mail(multipart("mixed", [part(billLines("a.cz", 1)), pdf]));
  const calledAt = performance.now();
  const parsed = await Promise.all(Array.from({ length: 30 }, () => parseMail(large)));
  deepStrictEqual(new Set(parsed.map(({ status }) => status)), new Set(["accepted"]));
  report(
    `parseMail, 30 mails of ${Math.round(large.length / 1e6)} MB at once`,
    `${((performance.now() - calledAt) / 1000).toFixed(1)} s`,
  );
}
