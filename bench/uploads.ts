/** What the largest uploads within the limits do to a running service. */
import { strictEqual } from "node:assert";
import { readFileSync } from "node:fs";
import { setTimeout as sleep } from "node:timers/promises";
import { freePort } from "../src/store/embedded/free-port.js";
import { closeAll } from "../test/support/cleanup.js";
import { statement, transactionLine } from "../test/support/gpc.js";
import { bill, daysFromNow } from "../test/support/mails.js";
import { startPostgres } from "../test/support/postgres.js";
import { startStack } from "../test/support/stack.js";
import { rowsOf, workbook } from "../test/support/workbook.js";
import { judge } from "./measure.js";

const times = <Item>(count: number, make: (index: number) => Item): Item[] =>
  Array.from({ length: count }, (_, index) => make(index));

const debits = (symbolOf: (index: number) => number): Buffer =>
  statement(
    times(100_000, (index) =>
      transactionLine(symbolOf(index), {
        document: index,
        date: daysFromNow(-(index % 100)),
        hellers: 1000 + index,
      }),
    ),
  );

const CASES: Record<string, [path: string, file: () => Buffer | string]> = {
  "workbook, 100,000 rows with a far cell": [
    "/domains/import",
    () => workbook([rowsOf(times(100_000, (index) => Object.assign([`d${index}.cz`], { 199: 0 })))]),
  ],
  "list, 100,000 rows in 19 MB": [
    "/domains/import",
    () =>
      `Doména;Expirace;Zákazník;Poznámka\n${times(100_000, (index) => `d${index}.cz;1.1.2030;Firma ${index % 900};${"x".repeat(160)}`).join("\n")}`,
  ],
  "100,000 debits": ["/statements", () => debits((index) => 1_000_000 + index)],
  "100,000 debits under ten symbols": ["/statements", () => debits((index) => 1_000_000 + (index % 10))],
};

const statusOf = (pid: number | string, field: string): number =>
  Number(new RegExp(`${field}:\\s+(\\d+)`).exec(readFileSync(`/proc/${pid}/status`, "utf8"))?.[1]) / 1024;

async function measureUpload(what: string, path: string, file: Buffer | string): Promise<void> {
  const [{ url: postgresUrl }, port] = [await startPostgres(), await freePort()];
  const { cli, dovecot, stored } = await startStack({
    postgresUrl,
    settings: { HTTP_LISTEN: `127.0.0.1:${port}` },
  });
  const service = await cli.serviceProcess();
  await service.logged("dashboard ready");
  const origin = `http://127.0.0.1:${port}`;
  const slowest = { health: 0, mail: 0 };
  let isUploading = true;
  async function keepTiming(
    part: keyof typeof slowest,
    work: (round: number) => Promise<unknown>,
  ): Promise<void> {
    for (let round = 1; isUploading; round++) {
      const startedAt = performance.now();
      await work(round);
      slowest[part] = Math.max(slowest[part], (performance.now() - startedAt) / 1000);
      await sleep(50);
    }
  }
  const timing = Promise.all([
    keepTiming("health", () => fetch(`${origin}/healthz`).then((reply) => reply.text())),
    keepTiming("mail", async (round) => {
      await dovecot.deliver([bill(`mail${round}.cz`, round)]);
      while ((await stored()) < round) await sleep(20);
    }),
  ]);
  const [body, startedAt] = [new FormData(), performance.now()];
  body.append("file", new Blob([file]), "file");
  const page = await (await fetch(origin + path, { method: "POST", body })).text();
  const seconds = (performance.now() - startedAt) / 1000;
  isUploading = false;
  await timing;
  strictEqual(/100.?000/.test(page) && !page.includes('role="alert"'), true, page.slice(-2000));
  const megabytes = statusOf(service.child.pid, "VmHWM");
  judge(
    what,
    `${seconds.toFixed(0)} s, /healthz ${slowest.health.toFixed(2)} s, mail ${slowest.mail.toFixed(1)} s, ${megabytes.toFixed(0)} MB, page ${Math.round(page.length / 1024)} kB`,
    slowest.health < 1 && slowest.mail < 5 && megabytes < 512,
    "1 s, 5 s, 512 MB",
  );
}

export async function uploads(): Promise<void> {
  for (const [what, [path, file]] of Object.entries(CASES)) {
    await measureUpload(what, path, file());
    await closeAll();
  }
}
