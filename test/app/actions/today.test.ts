import { expect, test } from "vitest";
import { commandLine } from "../../support/cli.js";
import { bill, daysFromNow, report } from "../../support/mails.js";
import { dayFromNow } from "../../support/registry.js";
import { testStore } from "../../support/store.js";

async function setUp(list: string) {
  const database = await testStore();
  const cli = commandLine({ DATABASE_URL: database.url });
  await cli.ok(["domains", "import", "-"], {}, list);
  return { ...database, cli };
}

test("a snooze ends three days before harm, and is refused after that", async () => {
  const { cli } = await setUp(`a.sk ${dayFromNow(10)}\nb.sk ${dayFromNow(2)}`);
  const snooze = (name: string) => ["today", "snooze", name, "--until", dayFromNow(30)];
  expect(await cli.json(snooze("a.sk"))).toMatchObject([{ until: dayFromNow(7) }]);
  expect((await cli.run(snooze("b.sk"))).code).toBe(1);
  expect(await cli.json(["today"])).toMatchObject([{ domain: "b.sk" }]);
});

test("one problem is one item, and worse news brings a dismissed one back", async () => {
  const { cli, store } = await setUp(`a.cz ${dayFromNow(10)}`);
  await store([bill("a.cz", 1, { until: daysFromNow(1) })]);
  expect(await cli.json(["today"])).toMatchObject([
    { id: "a.cz", within: null },
    { kind: "bill", within: "a.cz" },
  ]);
  await cli.ok(["today", "dismiss", "a.cz"]);
  expect(await cli.json(["today"])).toEqual([]);
  await store([report("a.cz", 2304, { date: new Date() })]);
  expect((await cli.json(["today"]))[0]).toMatchObject({ risk: "renewal_failed" });
});

test("sixty dead names do not hide tomorrow's expiry", async () => {
  const dead = Array.from({ length: 60 }, (_, index) => `dead${index}.cz ${dayFromNow(-70)}`);
  const { cli } = await setUp([...dead, `soon.sk ${dayFromNow(1)}`].join("\n"));
  expect(await cli.ok(["today"])).toMatch(/soon\.sk.*\n60 domains are past saving: [^\n]*\n?$/s);
});
