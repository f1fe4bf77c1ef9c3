/** What `init` has been told so far, and the trials of it. Each trial throws what is wrong. */

import { channelsOf } from "../../alerts/channels/configured.js";
import { trialMessage } from "../../alerts/message.js";
import { loadSettings } from "../../config/settings.js";
import { UserError } from "../../runtime/errors.js";
import { createLogger } from "../../runtime/log.js";
import { checkQueue } from "../../service/doctor/queue.js";
import { Connection } from "../../sources/imap/connection.js";
import { Login } from "../../sources/imap/login.js";
import { gatewaysIn, listNewest, type Verdict, verdictsOn } from "../../sources/imap/recent-verdicts.js";
import { type SurveyedFolder, surveyFolders } from "../../sources/imap/survey.js";
import { openDatabase } from "../../store/connection/database.js";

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

/** The names that AUTH_SERVER_ID should have, if the registrar's mail comes through a gateway. */
export async function findGateways(answers: Answers, accessToken?: string): Promise<string[]> {
  const { accounts, policy } = loadSettings(answers);
  const verdicts: Verdict[] = [];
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
  return gatewaysIn(verdicts, policy);
}

/** Returns the channels that took a trial alert. */
export async function tryChannels(answers: Answers): Promise<string[]> {
  const settings = loadSettings(answers);
  const channels = await channelsOf(settings.alerts);
  for (const channel of channels) {
    const failure = await channel.send(trialMessage(settings));
    if (failure) throw new UserError(`The trial alert by ${channel.name} failed: ${failure.error}`);
  }
  return channels.map(({ name }) => name);
}

/** Makes the database, and puts a job through the queue. */
export async function tryStorage(answers: Answers): Promise<void> {
  const settings = loadSettings({ ...process.env, ...answers });
  const database = await openDatabase(settings, await createLogger("error"), { usesQueue: true });
  const { result, message } = await checkQueue(settings.redisUrl, database.url).finally(database.close);
  if (result === "failed") throw new UserError(message);
}
