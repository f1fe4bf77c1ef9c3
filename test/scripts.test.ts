import { expect, test } from "vitest";
import { environment, ROOT } from "./support/cli.js";
import { start } from "./support/processes.js";
import { lacks } from "./support/programs.js";

const script = (name: string, args: string[], settings = {}) =>
  start(process.execPath, ["--import", "tsx", `scripts/${name}.ts`, ...args], {
    cwd: ROOT,
    env: environment(settings),
  });

test("the demo shows risks, bills, processes and a digest, whatever the user's settings, and can stay open", async () => {
  const demo = script("demo", ["--serve"], {
    DATABASE_URL: "postgres://127.0.0.1:9/real",
    HTTP_LISTEN: "127.0.0.1:0",
  });
  await expect.poll(() => demo.output.stderr, { timeout: 150_000 }).toContain("dashboard ready");
  const page = await (await fetch(/http:[^"]+/.exec(demo.output.stderr)[0])).text();
  expect(page).toMatch(/at risk.*To pay: 3 bills/s);
  const { code, stdout } = await demo.stop();
  expect(stdout).toMatch(
    /open +DOMAINREN.*fulfilled +DOMAINREG.*pending +CONTACTUPD.*failed +DOMAINTRAN.*sender_auth_failed.*Daily digest.*penzion-ukazka\.cz/s,
  );
  expect(code).toBe(0);
});

test.skipIf(lacks("dovecot", "redis"))(
  "a short chaos run, with each kind of fault, ends in the calm run's rows",
  { timeout: 900_000 },
  async () => {
    const { code, stdout, stderr } = await script("chaos/main", ["--mails", "1000", "--faults", "24"]).exited;
    expect({ code, stdout }, stderr).toEqual({
      code: 0,
      stdout: expect.stringContaining("equal the calm run's"),
    });
  },
);
