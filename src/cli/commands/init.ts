import { lstatSync } from "node:fs";
import { chmod, writeFile } from "node:fs/promises";
import { Option } from "commander";
import { channelNames } from "../../config/alerts.js";
import { formatDotEnvLine } from "../../config/dotenv.js";
import { SettingsReader, settingsFile } from "../../config/environment.js";
import { parseLoginUrl } from "../../config/login-url.js";
import { readProxy } from "../../config/proxy.js";
import { loadSettings } from "../../config/settings.js";
import { UsageError, UserError } from "../../runtime/errors.js";
import { useProxy } from "../../runtime/proxy.js";
import { unwritableFile } from "../../runtime/write-atomically.js";
import { commandAsStarted } from "../as-started.js";
import type { Command } from "../command.js";
import type { Answers } from "../setup/answers.js";
import { count, print, printWarning } from "../terminal/output.js";

/** Each flag is its setting's name in lower case, and may come from the environment. */
const FLAGS = {
  IMAP_URL: "imaps://user:password@host; with it nothing is asked",
  IMAP_USER: "if the URL has none",
  IMAP_PASSWORD: "if the URL has none",
  IMAP_FOLDERS: "by default the inbox and each folder with the registrar's mail",
  IMAP_CA_FILE: "for a server with a private certificate",
  IMAP_ALLOW_PLAINTEXT: "true for a server without TLS",
  TRUSTED_FORWARDERS: "addresses that forward the registrar's mail",
  AUTH_SERVER_ID: "the gateway that checks your mail, if there is one",
  AUTH_VERDICT_BELOW: "your mail server, if it writes its verdict below its Received line",
  SMTP_URL: "alerts by mail",
  SMTP_CA_FILE: "for a server with a private certificate",
  SMTP_ALLOW_PLAINTEXT: "true for a relay without TLS",
  GRAPH_SENDER: "alerts by mail, from this Microsoft 365 mailbox",
  GRAPH_OAUTH_TOKEN_URL: "as `login microsoft --graph` prints it",
  GRAPH_OAUTH_CLIENT_ID: "likewise",
  GRAPH_OAUTH_CLIENT_SECRET: "likewise",
  GRAPH_OAUTH_REFRESH_TOKEN: "likewise",
  GRAPH_URL: "another address of Graph",
  ALERT_TO: "who gets them",
  ALERT_FROM: "who they are from",
  SLACK_URL: "alerts in Slack, Mattermost or Discord",
  TEAMS_URL: "alerts in Teams",
  NTFY_URL: "alerts through ntfy",
  UI_LANGUAGE: "en or cs",
  PAYEE_ACCOUNT: "the registrar's bank account",
  PAYER_ACCOUNT: "your own bank account, for orders",
  PAYER_NAME: "its holder",
  AUTO_RENEW_DAYS: "if the registrar renews your names from credit, how many days before their expiry",
  MASTERAPI_USER: "your id for the registrar's API",
  MASTERAPI_PASSWORD: "its password",
  MASTERAPI_URL: "another address of that API",
  PROXY_URL: "a proxy for all outgoing HTTP",
  POSTGRES_BIN: "the programs that run the embedded Postgres",
  DATABASE_URL: "by default an embedded Postgres",
  DATA_DIR: "where the embedded Postgres is kept",
  REDIS_URL: "by default the queue is in Postgres",
};

const optionFor = (name: string, description = ""): Option =>
  new Option(`--${name.toLowerCase().replaceAll("_", "-")} <value>`, description).env(name);

const withFolders = (answers: Answers, paths: readonly string[]): Answers =>
  `${paths}` === "INBOX"
    ? answers
    : { ...answers, IMAP_FOLDERS: paths.filter((path) => !path.includes(",")).join(",") };

async function fromFlags(given: Answers): Promise<Answers> {
  const { findProposal, tryChannels, tryMailbox, tryRegistrar, tryStorage } = await import(
    "../setup/answers.js"
  );
  const { adviseOn } = await import("../../sources/imap/propose-trust.js");
  const folders = await tryMailbox(given);
  const isChosen = given.IMAP_FOLDERS || parseLoginUrl(given.IMAP_URL ?? "", "imap")?.folder;
  const answers = isChosen
    ? given
    : withFolders(
        given,
        folders.filter(({ isSuggested }) => isSuggested).map(({ path }) => path),
      );
  const watched = loadSettings(answers).accounts[0]?.folders ?? [];
  for (const { path, mails } of folders.filter(({ path, mails }) => mails > 0 || watched.includes(path)))
    await print(
      `${path}: ${count(mails, "mail")} from the registrar, ${watched.includes(path) ? "watched" : "not watched (see IMAP_FOLDERS)"}.`,
    );
  const proposal = await findProposal(answers);
  if (proposal) printWarning(adviseOn(proposal));
  await tryStorage(answers);
  for (const name of await tryChannels(answers)) await print(`A trial alert was sent by ${name}.`);
  if (answers.MASTERAPI_USER) await print(await tryRegistrar(answers));
  return answers;
}

async function fromQuestions(given: Answers, hasList: boolean): Promise<Answers> {
  const { tryChannels, tryStorage } = await import("../setup/answers.js");
  const { askFolders, askTrust, askMailbox } = await import("../setup/ask-mailbox.js");
  const { askChannel } = await import("../setup/ask-channel.js");
  const { askLanguage, askList, askRegistrar, askRenewal, askSetting } = await import(
    "../setup/ask-extras.js"
  );
  await tryStorage(given);
  const hasChannel = (await tryChannels(given)).length > 0;
  const { mailbox, folders, accessToken } = await askMailbox(given);
  let answers = given.IMAP_FOLDERS
    ? { ...given, ...mailbox }
    : withFolders({ ...given, ...mailbox }, await askFolders(folders));
  const questions: readonly [isAnswered: unknown, ask: () => Promise<Answers>][] = [
    [given.AUTH_SERVER_ID ?? given.AUTH_VERDICT_BELOW, () => askTrust(answers, accessToken)],
    [given.UI_LANGUAGE, askLanguage],
    [hasChannel, () => askChannel(answers)],
    [
      given.PAYEE_ACCOUNT,
      () => askSetting("PAYEE_ACCOUNT", "The registrar's bank account, from your contract, for paying"),
    ],
    [
      given.PAYER_ACCOUNT,
      () => askSetting("PAYER_ACCOUNT", "Your own account, that payment orders are paid from"),
    ],
    [given.AUTO_RENEW_DAYS, askRenewal],
    [given.MASTERAPI_USER, () => askRegistrar(answers)],
  ];
  for (const [isAnswered, ask] of questions) if (!isAnswered) answers = { ...answers, ...(await ask()) };
  if (!hasList) await askList(answers);
  return answers;
}

async function gather(given: Answers, list: string | undefined): Promise<Answers> {
  useProxy(readProxy(new SettingsReader({ ...process.env, ...given })));
  const answers = await (given.IMAP_URL ? fromFlags(given) : fromQuestions(given, list !== undefined));
  if (list) await print(await (await import("../setup/answers.js")).importList(answers, list));
  return answers;
}

function lineFor([name, value]: [string, string]): string {
  const line = formatDotEnvLine(name, value);
  if (line === null)
    throw new UsageError(
      `${name} cannot stand in ${settingsFile()}. Put it in a file, and name that in ${name}_FILE.`,
    );
  return line;
}

async function init(flags: Partial<Answers>): Promise<void> {
  // An empty file may have been put there for a user who cannot write to its folder.
  const found = lstatSync(settingsFile(), { throwIfNoEntry: false });
  if (found && !(found.isFile() && found.size === 0))
    throw new UserError(
      `There is a ${settingsFile()} here already, and it was left alone. Edit it and run \`domainpost doctor\`, or move it away.`,
    );
  const given = Object.fromEntries(
    Object.keys(FLAGS)
      .map((name) => [name, flags[optionFor(name).attributeName()]])
      .filter(([, value]) => value),
  );
  if (!given.IMAP_URL && !(process.stdin.isTTY && process.stdout.isTTY))
    throw new UsageError("There is no terminal to ask in. Give --imap-url imaps://user:password@host.");
  const answers = await gather(given, flags.domains).catch((error: unknown) => {
    if (!(error instanceof UserError) || error instanceof UsageError) throw error;
    throw new UserError(`${error.diagnosis}\n${settingsFile()} was not written.`);
  });
  const text = [
    "# Domainpost's settings. docs/settings.md lists the rest.",
    ...Object.entries(answers).map(lineFor),
    "",
  ].join("\n");
  await (found ? chmod(settingsFile(), 0o600) : Promise.resolve())
    .then(() => writeFile(settingsFile(), text, { flag: found ? "a" : "wx", mode: 0o600 }))
    .catch((error: unknown) => {
      throw unwritableFile(settingsFile(), error);
    });
  if (channelNames(loadSettings(answers).alerts).length === 0)
    printWarning("No channel is set yet, so nobody will be told anything. See docs/alerts.md.");
  if (/^\d/.test(answers.AUTO_RENEW_DAYS ?? "") && !answers.MASTERAPI_USER)
    await print(
      "Look up your credit at the registrar now and then, and tell it with `domainpost credit set <amount>`.",
    );
  const command = commandAsStarted();
  await print(
    `Wrote ${settingsFile()}, which only you can read. Start the service here with \`${command} run\`.`,
  );
  if (command !== "domainpost")
    await print(`Wherever a message or the manual names the command, type \`${command}\` too.`);
}

export function declare(command: Command): void {
  command
    .description("write a working .env, from questions or flags")
    .option("--domains <file>", "a list of your domains to import")
    .action(init);
  for (const [name, description] of Object.entries(FLAGS)) command.addOption(optionFor(name, description));
}
