/** The manual's recipes for systemd and Docker, with scripts in place of `sudo` and `docker`. */
import { existsSync, mkdirSync, readFileSync, statSync, writeFileSync } from "node:fs";
import { expect, test } from "vitest";
import { tempDir } from "../support/cleanup.js";
import { commandLine, environment, MAIN, ROOT } from "../support/cli.js";
import { startDovecot } from "../support/dovecot.js";
import { bill } from "../support/mails.js";
import { emptyDatabase } from "../support/postgres.js";
import { start, until } from "../support/processes.js";
import { lacks } from "../support/programs.js";

const PAGE = readFileSync(`${ROOT}docs/operations.md`, "utf8");
const blocksOf = (heading: string) =>
  [
    ...PAGE.split(/^## /m)
      .find((part) => part.startsWith(heading))
      .matchAll(/```\w+\n(.*?)```/gs),
  ].map(([, lines]) => lines);

function machine(settings = {}) {
  const root = tempDir(0o755);
  for (const folder of ["bin", "etc", "var/lib/domainpost", "home"])
    mkdirSync(`${root}/${folder}`, { recursive: true });
  const install = (name: string, script: string) =>
    writeFileSync(`${root}/bin/${name}`, script, { mode: 0o755 });
  const env = environment({ PATH: `${root}/bin:${process.env.PATH}`, HOME: `${root}/home`, ...settings });
  const sh = (lines: string, more = {}) =>
    start("sh", ["-ec", lines], { cwd: `${root}/home`, env: { ...env, ...more } });
  return { root, install, sh };
}

test.skipIf(lacks("dovecot"))(
  "under the unit's layout, commands see what the service has stored",
  async () => {
    const { root, install, sh } = machine();
    const dovecot = await startDovecot();
    const [script, setUp, unit, commands] = blocksOf("systemd").map((lines) =>
      lines
        .replace("/opt/domainpost/node_modules/.bin/domainpost", `${process.execPath} ${MAIN}`)
        .replace(/\/(?:etc|var)\//g, `${root}$&`)
        .replace("/usr/local/bin/", `${root}/bin/`)
        .replaceAll("-o domainpost ", ""),
    );
    install("domainpost", script);
    install("sudo", '#!/bin/sh\nshift 2; exec "$@"');
    install("useradd", "#!/bin/sh");
    await dovecot.deliver([bill("priklad.cz", 1)]);
    const answers = { IMAP_URL: dovecot.url() };
    expect(await sh(setUp, answers).exited).toMatchObject({ code: 0 });

    const service = sh(`exec ${/ExecStart=(.*)/.exec(unit)[1]}`);
    await until(() => service.output.stderr.includes('"started"'), "the start");
    await expect
      .poll(async () => (await sh(commands).exited).stdout, { timeout: 30_000 })
      .toContain("priklad.cz");
    expect((await sh("domainpost migrate").exited).stdout).toContain(
      `up to date, in DATA_DIR (${root}/var/lib/domainpost)`,
    );
    service.child.kill("SIGTERM");
    await service.exited;
    expect(statSync(`${root}/home/domainpost.backup`).size).toBeGreaterThan(1000);
    expect(existsSync(`${root}/home/.local`)).toBe(false);
  },
);

test("without settings, no command answers from a database of its own making", async () => {
  const home = tempDir();
  const cli = commandLine({ DATA_DIR: "", HOME: home });
  for (const command of ["today", "today --json", "migrate", "payments", "db-url", "users add eva"])
    expect(await cli.spawn(command.split(" ")).exited, command).toMatchObject({
      code: 2,
      stdout: "",
      stderr: expect.stringContaining("ENV_FILE"),
    });
  expect(existsSync(`${home}/.local`)).toBe(false);
  expect(await cli.spawn(["today"], { ENV_FILE: "/no/such.env" }).exited).toMatchObject({
    code: 2,
    stderr: expect.stringContaining("ENV_FILE cannot be read"),
  });
  expect(await cli.ok(["today"], { DATABASE_URL: await emptyDatabase() })).toMatch(/^The database is new/);
});

test("the paths in ENV_FILE count from its own folder", async () => {
  const folder = tempDir(0o755);
  writeFileSync(`${folder}/url`, await emptyDatabase());
  writeFileSync(`${folder}/settings`, "DATABASE_URL_FILE=url");
  expect(
    (await commandLine().spawn(["migrate"], { ENV_FILE: `${folder}/settings` }).exited).stdout,
  ).toContain("in DATABASE_URL");
});

test("under Compose, mail, an order and a backup go through pipes", async () => {
  const { root, install, sh } = machine({
    DATABASE_URL: await emptyDatabase(),
    PAYEE_ACCOUNT: "19-2000145399/0800",
    PAYER_ACCOUNT: "2000145399/2010",
  });
  const [, pipes, nightly, restore] = blocksOf("Docker");
  // The container has a folder of its own.
  install(
    "docker",
    `#!/bin/sh\ncd ${root}/etc\ncase "$*" in "compose exec -T domainpost domainpost "* | "compose run --rm -T domainpost "*) shift 5;; "compose up -d") exit;; *) exit 9;; esac\nexec ${process.execPath} ${MAIN} "$@"`,
  );
  const read = (name: string) => readFileSync(`${root}/home/${name}`, "latin1");
  writeFileSync(`${root}/home/bills.mbox`, bill("priklad.cz", 40012345));
  expect(await sh(pipes + nightly).exited).toMatchObject({ code: 0 });
  expect(read("order.kpc")).toMatch(/^UHL1.*40012345.*5 \+\r\n$/s);

  const kept = read("domainpost.backup");
  await sh(nightly, { DATABASE_URL: "postgres://127.0.0.1:9/none" }).exited;
  expect(read("domainpost.backup")).toBe(kept);

  const elsewhere = { DATABASE_URL: await emptyDatabase() };
  const cut = await sh(`head -c 900 domainpost.backup | ${process.execPath} ${MAIN} restore -`, elsewhere)
    .exited;
  expect(cut).toMatchObject({ code: 1, stderr: expect.stringMatching(/^Standard input is cut short/) });
  expect(await sh(restore, elsewhere).exited).toMatchObject({ code: 0 });
  expect(await commandLine(elsewhere).json(["payments"])).toMatchObject([
    { domain: "priklad.cz", notPayable: "ordered" },
  ]);
});
