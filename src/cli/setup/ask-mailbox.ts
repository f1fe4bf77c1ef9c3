import * as prompts from "@clack/prompts";
import type { OAuthApp } from "../../oauth/sign-in.js";
import { LoginRefused, OffersNoStartTls, PlaintextPort } from "../../sources/imap/errors.js";
import { describeProposal } from "../../sources/imap/propose-trust.js";
import type { SurveyedFolder } from "../../sources/imap/survey.js";
import { providerOf, signInAtTerminal, tenantFor } from "../commands/login.js";
import { count } from "../terminal/output.js";
import { type Answers, findProposal, tryMailbox } from "./answers.js";
import { answered, ask, askIf, askSecret, untilItWorks } from "./asking.js";

const KNOWN_SERVERS = { gmail: "imap.gmail.com", microsoft: "outlook.office365.com" };

interface SignedIn {
  readonly login: Answers;
  readonly accessToken?: string;
}

export async function signInFor(prefix: string, app: OAuthApp): Promise<SignedIn> {
  const { settings, accessToken } = await signInAtTerminal(app);
  return {
    login: Object.fromEntries(
      Object.entries(settings).map(([name, value]) => [`${prefix}_OAUTH_${name}`, value]),
    ),
    accessToken,
  };
}

export const ASK_CLIENT_ID = "The client id of your OAuth app (docs/settings.md says how to register one)";

async function askLogin(server: string, user: string): Promise<SignedIn> {
  const provider = providerOf(server);
  const password =
    provider === "microsoft"
      ? ""
      : await askSecret(provider ? "Its app password, or nothing to sign in with Google" : "Its password");
  if (password || !provider) return { login: { IMAP_PASSWORD: password } };
  const clientId = await ask(ASK_CLIENT_ID);
  const more =
    provider === "gmail"
      ? { clientSecret: await askSecret("Its client secret") }
      : { tenant: await ask("Its tenant", tenantFor(user)) };
  return signInFor("IMAP", { provider, clientId, ...more });
}

async function askAll(last: Answers): Promise<SignedIn> {
  const user = await ask("The mailbox that the registrar writes to", last.IMAP_USER);
  const provider = providerOf(user);
  const server = await ask(
    "Its IMAP server",
    last.IMAP_URL ?? (provider ? KNOWN_SERVERS[provider] : `imap.${user.split("@")[1] ?? ""}`),
  );
  const { login, accessToken } = await askLogin(server, user);
  const url = server.includes("://") ? server : `${server.endsWith(":143") ? "imap" : "imaps"}://${server}`;
  return { login: { IMAP_URL: url, IMAP_USER: user, ...login }, accessToken };
}

/** The one answer that the fault is about, if there is one and the person gives it. */
async function askForCorrection(
  { IMAP_URL = "", IMAP_PASSWORD }: Answers,
  fault: unknown,
): Promise<Answers | undefined> {
  if (fault instanceof LoginRefused && IMAP_PASSWORD) {
    const password = await askSecret("Its password, or nothing to change the mailbox or the server");
    return password ? { IMAP_PASSWORD: password } : undefined;
  }
  if (fault instanceof PlaintextPort && (await askIf("Try that port with STARTTLS?")))
    return { IMAP_URL: IMAP_URL.replace("imaps:", "imap:") };
  return fault instanceof OffersNoStartTls &&
    (await askIf("Send the password in clear? Anyone on the way can read it.", false))
    ? { IMAP_ALLOW_PLAINTEXT: "true" }
    : undefined;
}

export function askMailbox(
  given: Answers,
): Promise<{ mailbox: Answers; folders: SurveyedFolder[]; accessToken: string | undefined }> {
  let last: SignedIn = { login: {} };
  return untilItWorks(async (fault) => {
    const mended = fault ? await askForCorrection(last.login, fault) : undefined;
    last = mended ? { ...last, login: { ...last.login, ...mended } } : await askAll(last.login);
    const { login: mailbox, accessToken } = last;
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

export async function askTrust(answers: Answers, accessToken: string | undefined): Promise<Answers> {
  const proposal = await findProposal(answers, accessToken);
  return proposal && (await askIf(`${describeProposal(proposal)} Is that yours?`))
    ? { [proposal.setting]: proposal.value }
    : {};
}
