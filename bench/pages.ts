import { strictEqual } from "node:assert";
import { freePort } from "../src/store/embedded/free-port.js";
import { commandLine } from "../test/support/cli.js";
import { judge, judgeTime, percentile } from "./measure.js";

export async function timePages(settings: object, paths: readonly string[], boundMs?: number): Promise<void> {
  const address = `127.0.0.1:${await freePort()}`;
  const service = await commandLine({
    ...settings,
    HTTP_LISTEN: address,
    PAYEE_ACCOUNT: "19-2000145399/0800",
  }).serviceProcess(["--role", "web"]);
  await service.logged("dashboard ready");
  for (const path of paths) {
    const times: number[] = [];
    while (times.length < 40) {
      const startedAt = performance.now();
      const response = await fetch(`http://${address}${path}`);
      await response.text();
      strictEqual(response.status, 200, path);
      times.push(performance.now() - startedAt);
    }
    const ms = percentile(times, 0.95);
    const [what, figure] = [`GET ${path}, p95`, `${ms.toFixed(0)} ms`];
    if (boundMs) judge(what, figure, ms < boundMs, `under ${boundMs}`);
    else await judgeTime(what, figure, ms, 3);
  }
}
