import { existsSync, readdirSync, readFileSync, symlinkSync } from "node:fs";
import { dirname, join } from "node:path";
import { expect, test } from "vitest";
import { startSandbox } from "../dist/library/testing.js";
import { markBill } from "../src/app/actions/money/bills.js";
import { createProgram } from "../src/cli/program.js";
import { parseLines } from "../src/index.js";
import { createClient } from "../src/library/client.js";
import { NOTIFICATION_TYPES } from "../src/state/notifications.js";
import { selectNotifications } from "../src/store/outbox/notifications.js";
import { closeLater, tempDir } from "./support/cleanup.js";
import { environment, MAIN, ROOT } from "./support/cli.js";
import { bill, FORGED, report } from "./support/mails.js";
import { emptyDatabase, sqlOn } from "./support/postgres.js";
import { start } from "./support/processes.js";
import { lacks } from "./support/programs.js";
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
    report("renewed.cz", 1000, { date: new Date() }),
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

const PAGES = ["README.md", ...inFolder("docs").filter((path) => path.endsWith(".md"))];
const blocksIn = (page: string, language: string) =>
  [...read(page).matchAll(new RegExp(`\`\`\`${language}\\n(.*?)\`\`\``, "gs"))].map((match) => match[1]);

test("every link between the pages leads to a file, and to a heading in it", () => {
  const anchorsIn = (page: string) =>
    [...read(page).matchAll(/^#+ (.*)/gm)].map(([, title]) =>
      title
        .toLowerCase()
        .replace(/[^\p{L}\d -]/gu, "")
        .replaceAll(" ", "-"),
    );
  const links = PAGES.flatMap((page) =>
    [...read(page).matchAll(/\]\(([^)#]*)#?([^)]*)/g)].map(([, file, anchor]) => [
      file ? join(dirname(page), file) : page,
      anchor,
    ]),
  );
  expect(links.length).toBeGreaterThan(15);
  expect(
    links.filter(
      ([file, anchor]) => !existsSync(join(ROOT, file)) || (anchor && !anchorsIn(file).includes(anchor)),
    ),
  ).toEqual([]);
});

test("every command that the pages show exists, with each of its flags", async () => {
  const program = await createProgram();
  const shown = PAGES.flatMap((page) => [
    ...read(page).matchAll(/(?<=^|`|npx )domainpost ([a-z][^`#\n]*)/gm),
  ]);
  const wrong = shown.flatMap(([, line]) => {
    const words = line.split(/[\s[\]]+/);
    const top = program.commands.find((command) => command.name() === words[0]);
    const command = top?.commands.find((sub) => sub.name() === words[1]) ?? top;
    const hasFlags = words.every(
      (word) => !word.startsWith("--") || command?.options.some(({ long }) => long === word),
    );
    const hasSubcommand = command !== top || !top?.commands.length || !/^[a-z]/.test(words[1] ?? "");
    return command && hasFlags && hasSubcommand ? [] : line;
  });
  expect([shown.length > 50, wrong]).toEqual([true, []]);
});

test("the example event and notification are what the example line gives", async () => {
  const [, line] = /`(DOMAINREN\|priklad.*?)`/.exec(read("docs/mail.md"));
  expect(parseLines(line).events).toEqual([JSON.parse(blocksIn("docs/mail.md", "json")[0])]);
  const { store, app } = await testStore();
  await store([bill("priklad.cz", 40012345)]);
  const [real] = await selectNotifications(app.pool, { after: 0, types: ["payment.requested"], limit: 1 });
  const shown = JSON.parse(blocksIn("docs/notifications.md", "json")[0]);
  const fields = (notification) => [Object.keys(notification).sort(), Object.keys(notification.data).sort()];
  expect(fields(shown)).toEqual(fields(real));
});

const runExample = (index: number, settings = {}) =>
  start(process.execPath, ["--input-type=module", "-e", blocksIn("docs/ordering.md", "js")[index]], {
    cwd: ROOT,
    env: environment(settings),
  });

test("the shop on the ordering page closes its order once, though it is killed", async () => {
  const [box, SHOP_DATABASE_URL] = [await startSandbox(), await emptyDatabase()];
  closeLater(box.close);
  const [client, sql] = [createClient(box), sqlOn(SHOP_DATABASE_URL)];
  const settings = { DOMAINPOST_URL: box.url, DOMAINPOST_TOKEN: box.token, SHOP_DATABASE_URL };
  const closed = async () =>
    (await sql("SELECT status FROM closed_orders ORDER BY cursor")).map(({ status }) => status);
  const shop = runExample(0, settings);
  await expect.poll(() => client.outcomeOf("OBJ-1042")).toBeDefined();
  await box.registrar.answer("OBJ-1042", 2302);
  await expect.poll(closed).toEqual(["failed"]);
  shop.child.kill("SIGKILL");
  await box.registrar.answer("OBJ-1042", 1000);
  runExample(0, settings);
  await expect.poll(closed).toEqual(["failed", "succeeded"]);
});

test.skipIf(lacks("python"))("the tests on the ordering page run, in JavaScript and in Python", async () => {
  expect(await runExample(1).exited).toMatchObject({ code: 0, stdout: "succeeded\n" });
  const folder = tempDir();
  symlinkSync(MAIN, join(folder, "domainpost"));
  const env = { PATH: `${folder}:${process.env.PATH}` };
  const python = start("python3", ["-c", blocksIn("docs/ordering.md", "python")[0]], { cwd: folder, env });
  expect(await python.exited).toMatchObject({ code: 0, stdout: "OBJ-1042 succeeded\n" });
});
