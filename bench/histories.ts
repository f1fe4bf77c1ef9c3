/** Long histories: reading ten years of 2,000 domains again, and tracking many requests on one name. */
import { strictEqual } from "node:assert";
import { writeFileSync } from "node:fs";
import { trackRequest } from "../src/app/actions/requests.js";
import { tempDir } from "../test/support/cleanup.js";
import { MAIN } from "../test/support/cli.js";
import { bill, daysFromNow, report as reportMail } from "../test/support/mails.js";
import { countOf, migratedDatabase, startPostgres } from "../test/support/postgres.js";
import { judge, measure } from "./measure.js";

function* tenYears(): Generator<Buffer> {
  for (let year = 10; year > 0; year--)
    for (let index = 0; index < 2000; index++) {
      const [domain, day] = [`domena-${index}.cz`, (index % 300) - 365 * year];
      yield bill(domain, year * 10_000 + index, { date: daysFromNow(day), until: daysFromNow(day + 14) });
      yield reportMail(domain, 1000, {
        operation: "DOMAINREN",
        ticket: `t${year}-${index}`,
        date: daysFromNow(day + 5),
      });
    }
}

export async function histories(): Promise<void> {
  const { url, sql, app } = await migratedDatabase((await startPostgres()).url);
  const mbox = `${tempDir()}/all.mbox`;
  writeFileSync(mbox, [...tenYears()].map((raw) => `From \n${raw}\n`).join(""));
  const first = await measure([MAIN, "import", mbox], { DATABASE_URL: url });
  const again = await measure([MAIN, "reprocess"], { DATABASE_URL: url });
  strictEqual(await countOf(sql, "payment_requests WHERE status = 'fulfilled'"), 20_000);
  judge(
    "reprocess of 40,000 mails",
    `${again.seconds.toFixed(1)} s, first stored in ${first.seconds.toFixed(1)} s`,
    again.seconds < 2 * first.seconds,
    "under twice",
  );

  const hundreds: number[] = [];
  for (let hundred = 0; hundred < 6; hundred++) {
    const startedAt = performance.now();
    for (let index = 0; index < 100; index++)
      await trackRequest(app, {
        reference: `OBJ-${hundred}-${index}`,
        operation: "DOMAINUPD",
        object: "domena-1.cz",
      });
    hundreds.push((performance.now() - startedAt) / 100);
  }
  const [early = 0, late = 0] = [hundreds[0], hundreds[5]];
  judge(
    "tracking on one name",
    `${early.toFixed(0)} ms each at first, ${late.toFixed(0)} ms at 600`,
    late < 6 * early,
    "under 6 times",
  );
}
