import { hash } from "node:crypto";
import { existsSync, readFileSync, statSync, writeFileSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { parseDotEnv } from "../../src/config/dotenv.js";
import { startChannel } from "../support/channels.js";
import { commandLine, environment, MAIN } from "../support/cli.js";
import { startDovecot } from "../support/dovecot.js";
import { startHttpServer } from "../support/http-server.js";
import { bill } from "../support/mails.js";
import { emptyDatabase } from "../support/postgres.js";
import { start, until } from "../support/processes.js";
import { lacks } from "../support/programs.js";

const PASSWORD = "it's #1 $ecret";

async function setUp() {
  const [dovecot, slack] = [await startDovecot({ users: { ops: PASSWORD } }), await startChannel("slack")];
  const person = await dovecot.person();
  for (const folder of ["Faktury", "Lunch", "Trash"]) await person.mailboxCreate(folder);
  for (const folder of ["Faktury", "Trash"]) await person.append(folder, bill(`${folder}.cz`, 1));
  const database = { DATABASE_URL: await emptyDatabase() };
  const cli = commandLine(database);
  const written = () => parseDotEnv(readFileSync(`${cli.cwd}/.env`, "utf8"));
  return { dovecot, slack, cli, database, written, server: `imap://127.0.0.1:${dovecot.port}` };
}

describe.skipIf(lacks("dovecot"))("init", () => {
  test("with flags tries each, finds the folders, sends an alert, and writes a private .env once", async () => {
    const { slack, cli, written, server } = await setUp();
    const init = (password: string) =>
      cli.run([
        "init",
        "--imap-url",
        server,
        "--imap-user",
        "ops",
        "--imap-password",
        password,
        "--slack-url",
        slack.settings.SLACK_URL,
      ]);
    expect(await init("wrong")).toMatchObject({ code: 1, stderr: expect.stringContaining("login refused") });
    expect((await cli.run(["init", "--imap-url", server.replace("imap://", "imaps://a:b@")])).stderr).toMatch(
      /does not speak TLS.*imap:\/\//,
    );
    slack.fault = () => [404];
    expect(await init(PASSWORD)).toMatchObject({
      code: 1,
      stderr: expect.stringContaining("by slack failed"),
    });
    expect(existsSync(`${cli.cwd}/.env`)).toBe(false);
    slack.fault = undefined;
    expect((await init(PASSWORD)).code).toBe(0);
    expect([written(), statSync(`${cli.cwd}/.env`).mode & 0o777, slack.texts.length]).toMatchObject([
      { IMAP_PASSWORD: PASSWORD, IMAP_FOLDERS: "INBOX,Faktury" },
      0o600,
      1,
    ]);
    expect(await init(PASSWORD)).toMatchObject({ code: 1, stderr: expect.stringContaining("already") });
    await cli.ok(["run", "--once"]);
    expect(await cli.json(["payments"])).toMatchObject([{ domain: "faktury.cz" }]);
  });

  test.skipIf(lacks("script"))(
    "at a terminal asks, and asks again after an answer that does not work",
    async () => {
      const { slack, cli, database, written, server } = await setUp();
      const terminal = start(
        "script",
        ["-qec", `stty cols 200 rows 50; ${process.execPath} ${MAIN} init`, "/dev/null"],
        { cwd: cli.cwd, env: environment(database), input: null },
      );
      writeFileSync(`${cli.cwd}/list.txt`, "listed.cz");
      const [clear, down] = ["\x7f".repeat(5), "\x1b[B"];
      let seen = 0;
      for (const [question, keys] of [
        ["writes to", "ops"],
        ["IMAP server", clear + server],
        ["Its password", "wrong"],
        ["or nothing to change", PASSWORD],
        ["Faktury (1 mail", ""],
        ["language", down],
        ["Through ntfy", down],
        ["webhook's URL", slack.settings.SLACK_URL],
        ["bank account", "19-2000145399/0800"],
        ["Your own account", "2000145399/2010"],
        ["names renewed", ""],
        ["partner contract", ""],
        ["lists your domains", "list.txt"],
      ]) {
        await until(() => terminal.output.stdout.includes(question, seen), question, 20_000);
        seen = terminal.output.stdout.indexOf(question, seen);
        terminal.child.stdin.write(`${keys}\r`);
      }
      expect(await terminal.exited).toMatchObject({
        code: 0,
        stdout: expect.stringContaining(`node ${MAIN} run`),
      });
      expect(await cli.json(["domains"])).toMatchObject([{ domain: "listed.cz" }]);
      expect([written(), slack.texts.length]).toMatchObject([
        {
          IMAP_USER: "ops",
          UI_LANGUAGE: "cs",
          PAYER_ACCOUNT: "2000145399/2010",
          IMAP_FOLDERS: "INBOX,Faktury",
          PAYEE_ACCOUNT: "19-2000145399/0800",
          ...slack.settings,
        },
        1,
      ]);
    },
  );
});

describe("login", () => {
  const TOKENS = { access_token: "access", token_type: "Bearer", refresh_token: "1//refresh" };

  test.each(["a browser on this machine", "a pasted address"])(
    "to Gmail goes by PKCE, with %s",
    async (way) => {
      let asked: URLSearchParams;
      const google = await startHttpServer(({ body }) => {
        const form = new URLSearchParams(body);
        const isRight =
          form.get("code") === "4/x" &&
          form.get("client_secret") === "shh" &&
          form.get("redirect_uri") === asked.get("redirect_uri") &&
          hash("sha256", form.get("code_verifier"), "base64url") === asked.get("code_challenge");
        return isRight ? [200, TOKENS] : [400, { error: "invalid_grant" }];
      });
      const login = commandLine().spawn(
        [
          "login",
          "gmail",
          "--client-id",
          "id",
          "--client-secret",
          "shh",
          "--auth-url",
          `${google.url}/auth`,
          "--token-url",
          `${google.url}/token`,
        ],
        {},
        null,
      );
      await until(() => login.output.stderr.includes("Paste"), "the address");
      asked = new URL(/http\S+/.exec(login.output.stderr)[0]).searchParams;
      expect(Object.fromEntries(asked)).toMatchObject({
        scope: "https://mail.google.com/",
        access_type: "offline",
      });
      const back = (state: string) => `${asked.get("redirect_uri")}?state=${state}&code=4%2Fx`;
      expect((await fetch(back("another"))).status).toBe(404);
      if (way.includes("pasted")) login.child.stdin.write(`${back(asked.get("state"))}\n`);
      else await fetch(back(asked.get("state")));
      expect(parseDotEnv((await login.exited).stdout)).toMatchObject({
        IMAP_OAUTH_REFRESH_TOKEN: "1//refresh",
        IMAP_OAUTH_CLIENT_SECRET: "shh",
      });
    },
  );

  test("to Microsoft 365 goes by redirect to localhost, and for Graph asks for Mail.Send", async () => {
    const microsoft = await startHttpServer(() => [200, TOKENS]);
    const settings = {
      IMAP_OAUTH_CLIENT_ID: "id",
      IMAP_OAUTH_CLIENT_SECRET: "hush",
      IMAP_OAUTH_TOKEN_URL: `${microsoft.url}/token`,
    };
    const login = commandLine(settings).spawn(["login", "microsoft", "--graph"], {}, null);
    await until(() => login.output.stderr.includes("Paste"), "the address");
    const { pathname, searchParams: asked } = new URL(/http\S+/.exec(login.output.stderr)[0]);
    expect([pathname, asked.get("scope"), new URL(asked.get("redirect_uri")).hostname]).toEqual([
      "/authorize",
      expect.stringContaining("Mail.Send.Shared"),
      "localhost",
    ]);
    await fetch(`${asked.get("redirect_uri")}?state=${asked.get("state")}&code=x`);
    expect(parseDotEnv((await login.exited).stdout)).toMatchObject({
      GRAPH_OAUTH_REFRESH_TOKEN: "1//refresh",
    });
    expect(JSON.stringify(microsoft.requests)).not.toContain("hush");
  });

  test("for Graph asks for the scope that is set, and says when an administrator must consent", async () => {
    const settings = {
      GRAPH_OAUTH_CLIENT_ID: "id",
      GRAPH_OAUTH_TOKEN_URL: "http://127.0.0.1:9/token",
      GRAPH_OAUTH_SCOPE: "Mail.Send",
    };
    const login = commandLine(settings).spawn(["login", "--graph"], {}, null);
    await until(() => login.output.stderr.includes("Paste"), "the address");
    const asked = new URL(/http\S+/.exec(login.output.stderr)[0]).searchParams;
    await fetch(
      `${asked.get("redirect_uri")}?state=${asked.get("state")}&error=access_denied&error_description=AADSTS90094`,
    );
    expect([asked.get("scope"), (await login.exited).stderr]).toEqual([
      "Mail.Send offline_access",
      expect.stringContaining("Grant admin consent"),
    ]);
  });

  test.each([
    [[200, TOKENS], { code: 0, stdout: expect.stringContaining("IMAP_OAUTH_REFRESH_TOKEN=1//refresh") }],
    [
      [400, { error: "authorization_declined", error_description: "Said no." }],
      { code: 1, stderr: expect.stringContaining("authorization_declined: Said no.") },
    ],
  ])("to Microsoft 365 shows a device code and waits for the answer %#", async (last, outcome) => {
    const answers = [[400, { error: "authorization_pending" }], last];
    const device = {
      device_code: "d",
      user_code: "ABCD",
      verification_uri: "https://microsoft.example/devicelogin",
      expires_in: 900,
      interval: 1,
    };
    const microsoft = await startHttpServer(({ url }) =>
      url === "/devicecode" ? [200, device] : answers.shift(),
    );
    const result = await commandLine({
      IMAP_OAUTH_CLIENT_ID: "id",
      IMAP_OAUTH_TOKEN_URL: `${microsoft.url}/token`,
    }).run(["login", "microsoft", "--device-code"]);
    expect(result).toMatchObject(outcome);
    expect([result.stderr.includes("ABCD"), microsoft.requests[0].body.includes("offline_access")]).toEqual([
      true,
      true,
    ]);
  });
});
