/** `npm run bench -- [all | backlog commands scale search domains latency names files uploads histories crowd sandbox]`. docs/performance.md gives the method. */
import { cpus } from "node:os";
import { closeAll, withCleanup } from "../test/support/cleanup.js";
import { installMissing } from "../test/support/programs.js";
import { backlog } from "./backlog.js";
import { commands } from "./commands.js";
import { crowd } from "./crowd.js";
import { domains } from "./domains.js";
import { files } from "./files.js";
import { histories } from "./histories.js";
import { latency } from "./latency.js";
import { names } from "./names.js";
import { sandbox } from "./sandbox.js";
import { scale } from "./scale.js";
import { search } from "./search.js";
import { uploads } from "./uploads.js";

const BENCHMARKS: Record<string, () => Promise<void>> = {
  backlog,
  commands,
  scale,
  search,
  domains,
  latency,
  names,
  files,
  uploads,
  histories,
  crowd,
  sandbox,
};

const asked = process.argv.slice(2);
const chosen = asked.includes("all") ? Object.keys(BENCHMARKS) : asked.length > 0 ? asked : ["backlog"];
if (!chosen.every((name) => Object.hasOwn(BENCHMARKS, name))) {
  console.error(`Choose from: all, ${Object.keys(BENCHMARKS).join(", ")}.`);
  process.exit(2);
}
if (!installMissing(["postgres", "dovecot", "redis"])) process.exit(1);

console.log(`Node ${process.version} on ${cpus().length} cores of ${cpus()[0]?.model}`);
await withCleanup(async () => {
  for (const name of chosen) {
    console.log(`\n${name}`);
    await BENCHMARKS[name]();
    await closeAll();
  }
});
