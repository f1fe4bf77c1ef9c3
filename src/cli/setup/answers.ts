/** What `init` has been told so far, and the trials of it. Each trial throws what is wrong. */

import { TRIAL_MS } from "../../alerts/channels/channel.js";
import { channelsOf } from "../../alerts/channels/configured.js";
import { trialMessage } from "../../alerts/message.js";
import { syncDomains } from "../../app/actions/domains.js";
import { importDomains } from "../../app/actions/import-domains.js";
import type { App, Caller } from "../../app/app.js";
import { readListFile } from "../../app/uploads/read-upload.js";
import { loadSettings } from "../../config/settings.js";
import { UserError } from "../../runtime/errors.js";
import { checkQueue } from "../../service/doctor/queue.js";
import { Connection } from "../../sources/imap/connection.js";
import { Login } from "../../sources/imap/login.js";
import { type Proposal, proposeTrust } from "../../sources/imap/propose-trust.js";
import { listNewest, type SenderVerdict, verdictsOn } from "../../sources/imap/recent-verdicts.js";
import { type SurveyedFolder, surveyFolders } from "../../sources/imap/survey.js";
import { describeList, describeOutcome } from "../../words/imports.js";
import { ENGLISH } from "../../words/words.js";
import { readInput } from "../arguments.js";
import { withApp } from "../context.js";
import { count } from "../terminal/output.js";

/** Settings by name. */
export type Answers = Readonly<Record<string, string>>;

export async function tryMailbox(answers: Answers, accessToken?: string): Promise<SurveyedFolder[]> {
  const { accounts, policy } = loadSettings(answers, { needsMailbox: true });
  const [account] = accounts;
  if (!account) return [];
  const folders = await surveyFolders(new Login(account, undefined, accessToken), policy);
  const missing = account.folders.find((name) => !folders.some(({ path }) => path === name));
  if (missing)
    throw new UserError(
      `There is no folder ${missing}. The account has: ${folders.map(({ path }) => path).join(", ")}.`,
    );
  return folders;
}

export async function findProposal(answers: Answers, accessToken?: string): Promise<Proposal | undefined> {
  const { accounts, policy } = loadSettings(answers);
  const verdicts: SenderVerdict[] = [];
  for (const account of accounts) {
    for (const path of account.folders) {
      const connection = await Connection.open(
        new Login(account, undefined, accessToken),
        path,
        new AbortController().signal,
      );
      try {
        verdicts.push(...(await verdictsOn(connection, await listNewest(connection, policy), policy)));
      } finally {
        await connection.close();
      }
    }
  }
  return proposeTrust(verdicts, policy);
}

function withStore<Result>(answers: Answers, work: (app: Caller) => Promise<Result>): Promise<Result> {
  const settings = loadSettings({ ...process.env, LOG_LEVEL: "error", ...answers });
  return withApp(work, { settings, makes: true, usesQueue: true });
}

/** Returns the channels that took a trial alert. */
export async function tryChannels(answers: Answers): Promise<string[]> {
  const settings = loadSettings(answers);
  async function tryAll(app?: App): Promise<string[]> {
    const channels = await channelsOf(settings.alerts, app?.pool);
    for (const channel of channels) {
      const failure = await channel.send(trialMessage(settings), AbortSignal.timeout(TRIAL_MS));
      if (failure)
        throw Object.assign(
          new UserError(`The trial alert by ${channel.name} failed: ${failure.error}`),
          failure,
        );
    }
    return channels.map(({ name }) => name);
  }
  return settings.alerts?.graph ? withStore(answers, tryAll) : tryAll();
}

/** Returns what came of it, in words. */
export async function tryRegistrar(answers: Answers): Promise<string> {
  const { domains } = await withStore(answers, (app) => syncDomains(app, {}));
  return `The registrar lists ${count(domains, "domain")}.`;
}

/** Returns what came of it, in words. */
export async function importList(answers: Answers, path: string): Promise<string> {
  const list = await readListFile(await readInput(path));
  const faults = list.faults.slice(0, 10).map(({ en }) => `Left out: ${en}`);
  if (list.domains.length === 0) throw new UserError([`${path} holds no domain.`, ...faults].join("\n"));
  const outcome = await withStore(answers, (app) => importDomains(app, { rows: list.domains }));
  return [describeOutcome(outcome, ENGLISH), ...describeList(list, ENGLISH), ...faults].join("\n");
}

/** Makes the database, and puts a job through the queue. */
export async function tryStorage(answers: Answers): Promise<void> {
  const { result, message } = await withStore(answers, (app) => checkQueue(app));
  if (result === "failed") throw new UserError(message);
}
