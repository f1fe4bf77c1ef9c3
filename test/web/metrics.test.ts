import { spawnSync } from "node:child_process";
import { readFileSync, writeFileSync } from "node:fs";
import { expect, test } from "vitest";
import { ROOT } from "../support/cli.js";
import { bills } from "../support/mails.js";
import { findProgram, lacks } from "../support/programs.js";
import { startWeb } from "../support/web.js";

test.skipIf(lacks("promtool"))(
  "promtool passes the metrics and the documented rules, which name only metrics that exist",
  async () => {
    const { send, sql, cli } = await startWeb(bills(2), { SLACK_URL: "http://127.0.0.1:2/" });
    await sql(
      "INSERT INTO domainpost.folders (account, folder) VALUES ('a', 'b'); INSERT INTO domainpost.subscribers VALUES ('c', NULL, false, 0)",
    );
    const { body } = await send("/metrics");
    const [, rules] = /```yaml\n(groups:[\s\S]*?)```/.exec(readFileSync(`${ROOT}docs/operations.md`, "utf8"));
    writeFileSync(`${cli.cwd}/rules.yml`, rules);
    for (const args of [["metrics"], ["rules", `${cli.cwd}/rules.yml`]])
      expect(
        spawnSync(findProgram("promtool"), ["check", ...args], { input: body, encoding: "utf8" }),
      ).toMatchObject({ status: 0, stderr: "" });
    expect(rules.match(/domainpost_\w+/g).filter((name) => !body.includes(`\n${name}`))).toEqual([]);
    expect(body).toContain('domainpost_store_delay_seconds{quantile="0.95"}');
  },
);
