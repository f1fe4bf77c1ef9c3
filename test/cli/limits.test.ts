import { randomBytes } from "node:crypto";
import { truncateSync, writeFileSync } from "node:fs";
import { expect, test } from "vitest";
import { commandLine, environment, MAIN, ROOT } from "../support/cli.js";
import { bills } from "../support/mails.js";
import { migratedDatabase } from "../support/postgres.js";
import { start } from "../support/processes.js";
import { startWeb } from "../support/web.js";

function sparse({ cwd }, name: string, megabytes: number) {
  writeFileSync(`${cwd}/${name}`, "");
  truncateSync(`${cwd}/${name}`, megabytes * 2 ** 20 + 1);
  return name;
}

test("a file over its limit is refused with that limit, also one that has no end", async () => {
  const cli = commandLine({ DATABASE_URL: (await migratedDatabase()).url });
  const over = (megabytes: number, code = 1) => ({
    code,
    stderr: expect.stringContaining(`limit of ${megabytes} MB`),
  });
  for (const file of [sparse(cli, "big", 20), "/dev/zero"])
    for (const command of ["domains", "statement"])
      expect(await cli.run([command, "import", file])).toMatchObject(over(20));
  expect(await cli.run(["check"], {}, "a".repeat(21 * 2 ** 20))).toMatchObject(over(20));
  expect(await cli.run(["import", sparse(cli, "big.zip", 512)])).toMatchObject(over(512));
  expect(await cli.run(["payments"], { HTTP_TOKEN_FILE: "/dev/zero" })).toMatchObject({ code: 2 });
  sparse(cli, ".env", 2);
  expect(await cli.run(["payments"])).toMatchObject(over(2, 2));
});

test("a page refuses a file over the limit before it is sent, and junk by its start", async () => {
  const { send, origin } = await startWeb([]);
  const headers = { "content-type": "multipart/form-data; boundary=x", "content-length": 21 * 2 ** 20 };
  for (const path of ["/domains/import", "/statements"])
    expect(await send(path, { method: "POST", headers })).toMatchObject({
      status: 413,
      body: expect.stringContaining("20 MB"),
    });
  const body = new FormData();
  body.append("file", new Blob([Buffer.from("a.cz\n"), randomBytes(19e6)]), "junk.csv");
  expect(await (await fetch(`${origin}/domains/import`, { method: "POST", body })).text()).toContain(
    "It is not text",
  );
});

test("a broken pipe ends a command quietly only if it is standard output", async () => {
  const cli = commandLine({ DATABASE_URL: (await migratedDatabase()).url });
  writeFileSync(
    `${cli.cwd}/a.mbox`,
    bills(500)
      .map((raw) => `From \n${raw}\n`)
      .join(""),
  );
  writeFileSync(
    `${cli.cwd}/break.cjs`,
    `const { Client } = require("${ROOT}node_modules/pg"); const { query } = Client.prototype;
     Client.prototype.query = function (sql, ...rest) {
       if (!/stale_topics/.test(sql.text ?? sql)) return query.call(this, sql, ...rest);
       const error = Object.assign(new Error("write EPIPE"), { code: "EPIPE" });
       return typeof rest.at(-1) === "function" ? rest.at(-1)(error) : Promise.reject(error);
     };`,
  );
  expect(
    await cli.run(["import", "a.mbox"], { NODE_OPTIONS: "--require=./break.cjs", DOMAINPOST_HURRY: "20" }),
  ).toMatchObject({
    code: 1,
    stderr: expect.stringContaining("EPIPE"),
  });
  const piped = (to: string) =>
    start("bash", ["--norc", "-o", "pipefail", "-c", `"${process.execPath}" "${MAIN}" parse a.mbox ${to}`], {
      cwd: cli.cwd,
      env: environment(),
    }).exited;
  expect([await piped("| head -1"), await piped("> /dev/full")]).toMatchObject([
    { code: 0, stderr: "" },
    { code: 1 },
  ]);
});
