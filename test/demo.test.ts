import { expect, test } from "vitest";
import { startScript } from "./support/cli.js";

test("the demo shows risks, bills, processes and a digest, whatever the user's settings, and can stay open", async () => {
  const demo = startScript("demo", ["--serve"], {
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
