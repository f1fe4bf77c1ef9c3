import { createInterface } from "node:readline";
import { Argument, type Command, Option } from "commander";
import { formatDotEnvLine } from "../../config/dotenv.js";
import { readEnvironment, SettingsReader } from "../../config/environment.js";
import { text } from "../../config/values.js";
import type { OAuthApp, SignIn } from "../../oauth/sign-in.js";
import { UsageError } from "../../runtime/errors.js";
import { commandAsStarted } from "../as-started.js";
import { print, printWarning } from "../terminal/output.js";

const PROVIDERS = ["gmail", "microsoft"] as const;

export async function signInAtTerminal(app: OAuthApp): Promise<SignIn> {
  const { signIn } = await import("../../oauth/sign-in.js");
  const lines = createInterface({ input: process.stdin });
  return signIn(app, { tell: printWarning, onLine: (callback) => lines.on("line", callback) }).finally(() =>
    lines.close(),
  );
}

export function providerOf(address: string): OAuthApp["provider"] | undefined {
  if (/\b(?:gmail|google(?:mail|apis))\.com\b/i.test(address)) return "gmail";
  return /\b(?:office365|outlook|hotmail|microsoftonline)\.com\b/i.test(address) ? "microsoft" : undefined;
}

/** The tenant `organizations` admits no personal account. */
export const tenantFor = (user: string): string =>
  /(?:@|%40)(?:outlook|hotmail|live|msn)\.[a-z.]{2,6}(?![\w.-])/i.test(user) ? "consumers" : "organizations";

async function login(
  named: OAuthApp["provider"] | undefined,
  { account: given, graph, ...flags }: Partial<OAuthApp> & { account: string; graph?: boolean },
): Promise<void> {
  const reader = new SettingsReader(readEnvironment());
  const account = graph ? "GRAPH" : given.toUpperCase();
  const isForGraph = account === "GRAPH";
  const own = (name: string): string | undefined => reader.secret(`${account}_${name}`, text);
  // One Microsoft app can serve both the mailbox and Graph, but a person signs in to it without its secret.
  const sharesApp = isForGraph && !flags.clientId && !own("OAUTH_CLIENT_ID");
  const setting = (name: string): string | undefined =>
    own(name) ?? (sharesApp ? reader.secret(`IMAP_${name}`, text) : undefined);
  const tokenUrl =
    flags.tokenUrl ??
    setting("OAUTH_TOKEN_URL")?.replace(
      /(?<=\/)[^/]+(?=\/oauth2\/v2\.0\/token$)/,
      (old) => flags.tenant ?? old,
    );
  const provider =
    named ?? flags.provider ?? (isForGraph ? "microsoft" : providerOf(`${tokenUrl} ${setting("URL")}`));
  const clientId = flags.clientId ?? setting("OAUTH_CLIENT_ID");
  const clientSecret = flags.clientSecret ?? own("OAUTH_CLIENT_SECRET");
  const tenant = flags.tenant ?? tenantFor(own("SENDER") ?? setting("USER") ?? setting("URL") ?? "");
  const deviceCode = flags.deviceCode ?? flags.authUrl?.endsWith("/devicecode");
  if (reader.faults.length > 0) throw new UsageError(reader.faults.join("\n"));
  if (!provider)
    throw new UsageError("Name the provider: `domainpost login gmail` or `domainpost login microsoft`.");
  if (provider === "gmail" && (isForGraph || deviceCode))
    throw new UsageError("--graph and --device-code are for Microsoft only.");
  if (!clientId)
    throw new UsageError(
      "Give --client-id, of an app that you have registered with the provider. See docs/settings.md.",
    );
  const { settings } = await signInAtTerminal({
    ...flags,
    provider,
    clientId,
    clientSecret,
    tokenUrl,
    tenant,
    deviceCode,
    isForGraph,
    scope: own("OAUTH_SCOPE")?.endsWith("/.default") ? undefined : own("OAUTH_SCOPE"),
  });
  printWarning(
    `Signed in. Put these lines in .env${isForGraph ? ", beside GRAPH_SENDER and ALERT_TO" : ""}, then run \`${commandAsStarted()} doctor\`:`,
  );
  await print(
    Object.entries(settings)
      .map(([name, value]) => formatDotEnvLine(`${account}_OAUTH_${name}`, value))
      .join("\n"),
  );
}

export function declare(command: Command): void {
  command
    .description("get an OAuth2 refresh token for Gmail or Microsoft 365, and print its settings")
    .addArgument(new Argument("[provider]", "by default going by IMAP_URL").choices(PROVIDERS))
    .addOption(new Option("--provider <provider>").choices(PROVIDERS).hideHelp())
    .option("--client-id <id>", "by default IMAP_OAUTH_CLIENT_ID")
    .option("--client-secret <secret>", "Google issues one; by default IMAP_OAUTH_CLIENT_SECRET")
    .option(
      "--tenant <tenant>",
      "for a Microsoft app of one tenant, its id or domain; consumers for a personal account",
    )
    .option("--graph", "for sending alerts through Microsoft Graph, in place of reading the mailbox")
    .option("--device-code", "show a code in place of the redirect, if your Microsoft tenant allows that")
    .option("--account <prefix>", "how the account's settings begin, such as IMAP_2", "IMAP")
    .option("--auth-url <url>", "another address for the consent page or the device code")
    .option("--token-url <url>", "another token address; by default IMAP_OAUTH_TOKEN_URL")
    .action(login);
}
