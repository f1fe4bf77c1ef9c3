/** The questions of `init`. One whose answer does not work is asked again. */
import * as prompts from "@clack/prompts";
import { loadSettings } from "../../config/settings.js";
import { describeError, THEN_DOCTOR, UserError } from "../../runtime/errors.js";
import type { SurveyedFolder } from "../../sources/imap/survey.js";
import { providerOf, signInAtTerminal } from "../commands/login.js";
import { count } from "../terminal/output.js";
import { type Answers, findGateways, tryChannels, tryMailbox } from "./answers.js";

class Cancelled extends UserError {}

const KNOWN_SERVERS = { gmail: "imap.gmail.com", microsoft: "outlook.office365.com" };

async function answered<Value>(question: Promise<Value>): Promise<Exclude<Value, symbol>> {
  const answer = await question;
  if (prompts.isCancel(answer)) throw new Cancelled("Cancelled.");
  return answer as Exclude<Value, symbol>;
}

const ask = async (message: string, initialValue = ""): Promise<string> =>
  (await answered(prompts.text({ message, initialValue }))).trim();
const askSecret = async (message: string): Promise<string> =>
  (await answered(prompts.password({ message }))) ?? "";

async function untilItWorks<Result>(attempt: () => Promise<Result>): Promise<Result> {
  for (;;) {
    try {
      return await attempt();
    } catch (error) {
      if (error instanceof Cancelled) throw error;
      prompts.log.error(describeError(error).replace(THEN_DOCTOR, ""));
    }
  }
}

async function askLogin(server: string): Promise<{ login: Answers; accessToken?: string }> {
  const provider = providerOf(server);
  const password =
    provider === "microsoft"
      ? ""
      : await askSecret(provider ? "Its app password, or nothing to sign in with Google" : "Its password");
  if (password || !provider) return { login: { IMAP_PASSWORD: password } };
  const clientId = await ask("The client id of your OAuth app (docs/settings.md says how to register one)");
  const more =
    provider === "gmail"
      ? { clientSecret: await askSecret("Its client secret") }
      : { tenant: await ask("Its tenant", "organizations") };
  const { settings, accessToken } = await signInAtTerminal({ provider, clientId, ...more });
  return {
    login: Object.fromEntries(Object.entries(settings).map(([name, value]) => [`IMAP_OAUTH_${name}`, value])),
    accessToken,
  };
}

export function askMailbox(
  given: Answers,
): Promise<{ mailbox: Answers; folders: SurveyedFolder[]; accessToken: string | undefined }> {
  let [user, server] = ["", ""];
  return untilItWorks(async () => {
    user = await ask("The mailbox that the registrar writes to", user);
    const provider = providerOf(user);
    server = await ask(
      "Its IMAP server",
      server || (provider ? KNOWN_SERVERS[provider] : `imap.${user.split("@")[1] ?? ""}`),
    );
    const { login, accessToken } = await askLogin(server);
    const url = server.includes("://") ? server : `${server.endsWith(":143") ? "imap" : "imaps"}://${server}`;
    const mailbox = { IMAP_URL: url, IMAP_USER: user, ...login };
    prompts.log.step("Logging in, and looking for the registrar's mail…");
    return { mailbox, accessToken, folders: await tryMailbox({ ...given, ...mailbox }, accessToken) };
  });
}

export async function askFolders(folders: readonly SurveyedFolder[]): Promise<string[]> {
  const offered = folders.filter(({ mails, isSuggested }) => mails > 0 || isSuggested);
  const initialValues = offered.filter(({ isSuggested }) => isSuggested).map(({ path }) => path);
  const options = offered.map(({ path, mails }) => ({
    value: path,
    label: `${path} (${count(mails, "mail")} from the registrar)`,
  }));
  if (options.length > 1)
    return answered(prompts.multiselect({ message: "The folders to watch", options, initialValues }));
  prompts.log.success(`Watching ${options[0]?.label}.`);
  return initialValues;
}

export async function askGateway(answers: Answers, accessToken: string | undefined): Promise<Answers> {
  const names = await findGateways(answers, accessToken);
  const message = `The registrar's mail seems to be checked by a gateway, ${names.join(" and ")}. Is that yours?`;
  return names.length > 0 && (await answered(prompts.confirm({ message })))
    ? { AUTH_SERVER_ID: `${names}` }
    : {};
}

async function askSmtp({
  IMAP_USER: user = "",
  IMAP_URL: imap = "",
  IMAP_PASSWORD: known = "",
}: Answers): Promise<Answers> {
  const to = await ask("Send alerts to", user);
  const server = await ask(
    "Through the SMTP server",
    imap.replace(/^.*[/@]|:\d+$/g, "").replace(/^imap/, "smtp"),
  );
  const login = await ask("As the user, or nothing for no login", user);
  const password =
    login &&
    ((await askSecret(known ? "Its password, or nothing for the mailbox's" : "Its password")) || known);
  const [, scheme = /:(?:25|587)$/.test(server) ? "smtp" : "smtps", host] =
    /^(?:(\w+):\/\/)?(.*)$/.exec(server) ?? [];
  return {
    SMTP_URL: `${scheme}://${login && `${encodeURIComponent(login)}:${encodeURIComponent(password)}@`}${host}`,
    ALERT_TO: to,
  };
}

export function askChannel(given: Answers): Promise<Answers> {
  const options = [
    { value: "SMTP_URL", label: "By mail" },
    { value: "SLACK_URL", label: "In Slack, Mattermost or Discord" },
    { value: "TEAMS_URL", label: "In Teams" },
    { value: "NTFY_URL", label: "Through ntfy" },
    { value: "", label: "Not yet" },
  ];
  return untilItWorks(async () => {
    const name = await answered(
      prompts.select({ message: "How should Domainpost tell you when something needs you?", options }),
    );
    if (!name) return {};
    const channel =
      name === "SMTP_URL"
        ? await askSmtp(given)
        : { [name]: await askSecret(name === "NTFY_URL" ? "The topic's URL" : "The webhook's URL") };
    if ((await tryChannels({ ...given, ...channel })).length === 0)
      throw new UserError("No address was given.");
    prompts.log.success("A trial alert was sent.");
    return channel;
  });
}

export function askPayee(): Promise<Answers> {
  return untilItWorks(async (): Promise<Answers> => {
    const account = await ask("The registrar's bank account, from your contract, for paying. It can wait");
    loadSettings({ PAYEE_ACCOUNT: account });
    return account ? { PAYEE_ACCOUNT: account } : {};
  });
}
