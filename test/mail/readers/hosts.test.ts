/** `parseMail` in other people's programs. */
import { mkdirSync, symlinkSync, writeFileSync } from "node:fs";
import { build } from "esbuild";
import { expect, test } from "vitest";
import { parseMail } from "../../../src/index.js";
import { tempDir } from "../../support/cleanup.js";
import { ROOT } from "../../support/cli.js";
import { bill, billLines, mail, multipart, part } from "../../support/mails.js";
import { readersOf, start } from "../../support/processes.js";

function project() {
  const cwd = tempDir();
  mkdirSync(`${cwd}/node_modules`);
  symlinkSync(ROOT, `${cwd}/node_modules/domainpost`);
  writeFileSync(
    `${cwd}/host.mjs`,
    `import { parseMail } from "domainpost";
     parseMail(${JSON.stringify(`${bill("a.cz", 1)}`)}).then(({ status }) => status, String).then(console.log);`,
  );
  return cwd;
}

test("it works under node --watch", async () => {
  const { output } = start(process.execPath, ["--watch", "host.mjs"], { cwd: project() });
  await expect.poll(() => output.stdout).toMatch(/Completed|Failed/);
  expect(output.stdout).toContain("accepted");
});

test.each(["esm", "cjs"])(
  "in an %s bundle it works beside the package, and otherwise says what to do",
  async (format) => {
    const [beside, apart] = [project(), tempDir()];
    const name = format === "esm" ? "bundle.mjs" : "bundle.cjs";
    const outputs = [];
    for (const cwd of [beside, apart]) {
      await build({
        entryPoints: [`${beside}/host.mjs`],
        outfile: `${cwd}/${name}`,
        bundle: true,
        platform: "node",
        format,
        logLevel: "silent",
      });
      const { stdout, stderr } = await start(process.execPath, [name], { cwd }).exited;
      outputs.push(stdout + stderr);
    }
    expect(outputs).toEqual(["accepted\n", expect.stringContaining("--external:domainpost")]);
  },
);

test("30 large mails at once wait their turn, and end no reader", async () => {
  const pdf = part("x".repeat(14e6), { type: "application/pdf", encoding: "base64" });
  const large = mail(multipart("mixed", [part(billLines("a.cz", 1)), pdf]));
  const readers = new Set();
  const statuses = await Promise.all(
    Array.from({ length: 30 }, async () => {
      const { status } = await parseMail(large);
      for (const pid of readersOf(process.pid)) readers.add(pid);
      return status;
    }),
  );
  expect([new Set(statuses), readers.size <= 2]).toEqual([new Set(["accepted"]), true]);
});
