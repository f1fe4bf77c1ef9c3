import { existsSync, readdirSync, readFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { expect, test } from "vitest";
import { markBill } from "../src/app/actions/bills.js";
import { NOTIFICATION_TYPES } from "../src/state/notifications.js";
import { ROOT } from "./support/cli.js";
import { bill, FORGED, report } from "./support/mails.js";
import { testStore } from "./support/store.js";

const read = (path: string) => readFileSync(join(ROOT, path), "utf8");
const inFolder = (folder: string) => readdirSync(join(ROOT, folder)).map((name) => join(folder, name));

test("every query in the SQL page runs and finds its rows", async () => {
  const { app, store, sql } = await testStore();
  await store([
    bill("priklad.cz", 40012345),
    bill("a.cz", 1, { headers: FORGED }),
    bill("paid.cz", 2),
    report("b.cz", 1001),
    report("d.cz", 2105),
    report("c.cz", 2801, { message: "ns.c.cz;; !!! no answer" }),
  ]);
  await markBill(app, { id: "2", mark: "paid" });
  const queries = [...read("docs/sql.md").matchAll(/```sql\n(.*?)```/gs)].map((match) => match[1]);
  expect(queries.length).toBeGreaterThan(5);
  for (const query of queries) expect(await sql(query), query).not.toEqual([]);
});

test("every setting and notification type is documented", () => {
  const source = inFolder("src/config").map(read).join("");
  const names = [...source.matchAll(/reader\.(?:read|secret)\(\s*["`](?:\$\{prefix\})?([A-Z_]+)/g)].map(
    (match) => match[1],
  );
  expect(names.length).toBeGreaterThan(30);
  expect(names.filter((name) => !read("docs/settings.md").includes(`${name}\``))).toEqual([]);
  expect(
    NOTIFICATION_TYPES.filter((type) => !read("docs/notifications.md").includes(`| \`${type}\``)),
  ).toEqual([]);
});

test("every link between the pages leads to a file", () => {
  const pages = ["README.md", ...inFolder("docs").filter((path) => path.endsWith(".md"))];
  const targets = pages.flatMap((page) =>
    [...read(page).matchAll(/\]\(([^)#]+)/g)].map((match) => join(ROOT, dirname(page), match[1])),
  );
  expect(targets.length).toBeGreaterThan(15);
  expect(targets.filter((target) => !existsSync(target))).toEqual([]);
});
