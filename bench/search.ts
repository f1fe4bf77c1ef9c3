/** Searching 100,000 mails, of which a fifth are prose. */
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { commandLine } from "../test/support/cli.js";
import { corpus } from "../test/support/corpus.js";
import { daysFromNow, mail } from "../test/support/mails.js";
import { emptyDatabase, sqlOn, startPostgres } from "../test/support/postgres.js";
import { proseText } from "../test/support/prose.js";
import { PROVIDER_SETTINGS } from "../test/support/providers.js";
import { report } from "./measure.js";
import { timePages } from "./pages.js";

const TERMS = "Tato zpráva byla vytvořena automaticky. Údaje o doméně můžete změnit po přihlášení.\n".repeat(
  10,
);
const BOUND_MS = 200;

/** One mail, many, all of them, words that all have but none side by side, and nothing. */
const SEARCHES = ["50012345", "prose-1234.cz", "vyzvu k platbe", "platbě výzvu", "cz", "nothing"];

export async function search(): Promise<void> {
  const settings = { DATABASE_URL: await emptyDatabase((await startPostgres()).url), ...PROVIDER_SETTINGS };
  const prose = Array.from({ length: 20_000 }, (_, index) => {
    const day = 20 - Math.floor(index / 5.5);
    const text = proseText(`prose-${index % 2000}.cz`, 50_000_000 + index, { until: daysFromNow(day) });
    return mail(text + TERMS, { date: daysFromNow(day - 21) });
  });
  const cli = commandLine(settings);
  for (const [name, mails] of Object.entries({ prose, lines: corpus(80_000).mails })) {
    writeFileSync(
      join(cli.cwd, name),
      Buffer.concat(mails.flatMap((raw) => [Buffer.from("From \n"), raw, Buffer.from("\n")])),
    );
    const startedAt = performance.now();
    await cli.ok(["import", name]);
    report(
      `importing ${mails.length} mails with ${name}`,
      `${((performance.now() - startedAt) / 1000).toFixed(1)} s`,
    );
  }
  await sqlOn(settings.DATABASE_URL)("VACUUM ANALYZE");
  await timePages(
    settings,
    ["/", ...SEARCHES.map((term) => `/search?q=${encodeURIComponent(term)}`)],
    BOUND_MS,
  );
}
