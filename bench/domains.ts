/** 50,000 domains: the pages, and a pass in which every one of them is due. */
import { strictEqual } from "node:assert";
import { updateStaleDomains } from "../src/app/changes/stale-domains.js";
import { commandLine } from "../test/support/cli.js";
import { countOf, migratedDatabase, startPostgres } from "../test/support/postgres.js";
import { dayFromNow } from "../test/support/registry.js";
import { judgeTime } from "./measure.js";
import { timePages } from "./pages.js";

const DOMAINS = 50_000;

export async function domains(): Promise<void> {
  const { url, app, sql } = await migratedDatabase((await startPostgres()).url);
  const days = Array.from({ length: 370 }, (_, index) => dayFromNow(index - 5));
  const list = Array.from(
    { length: DOMAINS },
    (_, index) => `domena-${index}.cz;${days[index % days.length]}`,
  );
  await commandLine({ DATABASE_URL: url }).ok(["domains", "import", "-"], {}, list.join("\n"));
  await sql("UPDATE domainpost.domain_states SET review_at = 'epoch'");
  await sql("VACUUM ANALYZE");

  const startedAt = performance.now();
  await updateStaleDomains(app);
  const seconds = (performance.now() - startedAt) / 1000;
  strictEqual(await countOf(sql, "domain_states WHERE review_at > now()"), DOMAINS);
  await judgeTime(`a pass over ${DOMAINS} domains`, `${seconds.toFixed(1)} s`, seconds * 1000, 200);
  await sql("VACUUM ANALYZE");
  await timePages({ DATABASE_URL: url }, [
    "/",
    "/domains",
    "/domains?status=at_risk",
    "/domains/domena-20004.cz",
    "/search?q=domena-20004.cz",
    "/api/v1/domains?risk=expired",
    "/api/v1/today",
    "/metrics",
  ]);
}
