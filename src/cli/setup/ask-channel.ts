import * as prompts from "@clack/prompts";
import type { Failure } from "../../alerts/channels/channel.js";
import { formatEndpoint } from "../../config/endpoint.js";
import { parseLoginUrl } from "../../config/login-url.js";
import { UserError } from "../../runtime/errors.js";
import { providerOf, tenantFor } from "../commands/login.js";
import { type Answers, tryChannels } from "./answers.js";
import { ASK_CLIENT_ID, signInFor } from "./ask-mailbox.js";
import { answered, ask, askIf, askSecret, untilItWorks } from "./asking.js";

function smtpUrl(server: string, user: string, password: string): string {
  const [, scheme = /:(?:25|587)$/.test(server) ? "smtp" : "smtps", host] =
    /^(?:(\w+):\/\/)?(.*)$/.exec(server) ?? [];
  return `${scheme}://${user && `${encodeURIComponent(user)}:${encodeURIComponent(password)}@`}${host}`;
}

async function askSmtp({
  IMAP_USER: user = "",
  IMAP_URL: imap = "",
  IMAP_PASSWORD: known = "",
}: Answers): Promise<Answers> {
  const to = await ask("Send alerts to", user);
  const usual =
    providerOf(imap) === "microsoft"
      ? "smtp.office365.com:587"
      : imap.replace(/^.*[/@]|:\d+$/g, "").replace(/^imap/, "smtp");
  const server = await ask("Through the SMTP server", usual);
  const login = await ask("As the user, or nothing for no login", user);
  const password =
    login &&
    ((await askSecret(known ? "Its password, or nothing for the mailbox's" : "Its password")) || known);
  return { SMTP_URL: smtpUrl(server, login, password), ALERT_TO: to };
}

async function askGraph({ IMAP_USER: user = "", IMAP_URL: imap = "", ...known }: Answers): Promise<Answers> {
  const to = await ask("Send alerts to", user);
  const sender = await ask("From the Microsoft 365 mailbox", user);
  const isSameApp = providerOf(imap) === "microsoft";
  const clientId = await ask(ASK_CLIENT_ID, isSameApp ? known.IMAP_OAUTH_CLIENT_ID : "");
  const tokenUrl = known.GRAPH_OAUTH_TOKEN_URL ?? (isSameApp ? known.IMAP_OAUTH_TOKEN_URL : undefined);
  const tenant = tokenUrl ? undefined : await ask("Its tenant", tenantFor(sender));
  const { login } = await signInFor("GRAPH", {
    provider: "microsoft",
    isForGraph: true,
    scope: known.GRAPH_OAUTH_SCOPE,
    clientId,
    tokenUrl,
    tenant,
  });
  return { GRAPH_SENDER: sender, ALERT_TO: to, ...login };
}

/** The one answer that the fault is about, if there is one and the person gives it. */
async function askForCorrection({ SMTP_URL = "" }: Answers, fault: unknown): Promise<Answers | undefined> {
  const [{ lacks }, server] = [fault as Failure, parseLoginUrl(SMTP_URL, "smtp")];
  if (server?.user && lacks === "password") {
    const password = await askSecret("Its password, or nothing to choose again");
    const address = `${server.isTls ? "smtps" : "smtp"}://${formatEndpoint(server)}`;
    return password ? { SMTP_URL: smtpUrl(address, server.user, password) } : undefined;
  }
  return lacks === "tls" && (await askIf("Send alerts in clear? Anyone on the way can read them.", false))
    ? { SMTP_ALLOW_PLAINTEXT: "true" }
    : undefined;
}

async function askWhich(given: Answers): Promise<Answers | undefined> {
  const options = [
    { value: "SMTP_URL", label: "By mail, over SMTP" },
    { value: "SLACK_URL", label: "In Slack, Mattermost or Discord" },
    { value: "TEAMS_URL", label: "In Teams" },
    { value: "NTFY_URL", label: "Through ntfy" },
    { value: "GRAPH_SENDER", label: "By mail, from Microsoft 365" },
    { value: "", label: "Not yet" },
  ];
  const initialValue = providerOf(given.IMAP_URL ?? "") === "microsoft" ? "GRAPH_SENDER" : "SMTP_URL";
  const name = await answered(
    prompts.select({
      message: "How should Domainpost tell you when something needs you?",
      options,
      initialValue,
    }),
  );
  if (name === "SMTP_URL") return askSmtp(given);
  if (name === "GRAPH_SENDER") return askGraph(given);
  return name
    ? { [name]: await askSecret(name === "NTFY_URL" ? "The topic's URL" : "The webhook's URL") }
    : undefined;
}

export function askChannel(given: Answers): Promise<Answers> {
  let channel: Answers | undefined;
  return untilItWorks(async (fault) => {
    const mended = channel && (await askForCorrection(channel, fault));
    channel = mended ? { ...channel, ...mended } : await askWhich(given);
    if (!channel) return {};
    if ((await tryChannels({ ...given, ...channel })).length === 0)
      throw new UserError("No address was given.");
    prompts.log.success("A trial alert was sent.");
    return channel;
  });
}
