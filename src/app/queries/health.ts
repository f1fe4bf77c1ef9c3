/** How the service is doing. */

import { channelNames } from "../../config/alerts.js";
import type { Mailbox, MailboxHealth } from "../../state/rows.js";
import { areAllChannelsFailing, listChannels } from "../../store/alerts/messages.js";
import { isOutOfConnections, OUT_OF_CONNECTIONS } from "../../store/connection/budget.js";
import { countByRisk } from "../../store/domains/reads.js";
import { selectStuckJobs } from "../../store/faults.js";
import { mailFigures } from "../../store/mail/figures.js";
import { selectMailboxes } from "../../store/mailboxes/folders.js";
import type { App } from "../app.js";
import { domainQuery } from "../query.js";

export function mailboxHealth({ pool, settings }: App): Promise<MailboxHealth[]> {
  return selectMailboxes(pool, settings.deadlines.mailboxAlertSeconds);
}

export async function listMailboxes(app: App): Promise<Mailbox[]> {
  return (await mailboxHealth(app)).map(({ isOverdue, isFirstScan, ...mailbox }) => mailbox);
}

/**
 * The folders that this instance answers for, of which one that was never read is undefined. Without accounts of
 * its own, those are all that the others have read.
 */
export async function watchedFolders(app: App): Promise<(MailboxHealth | undefined)[]> {
  const [known, { accounts }] = [await mailboxHealth(app), app.settings];
  if (accounts.length === 0) return known;
  return accounts.flatMap(({ name, folders }) =>
    folders.map((path) => known.find(({ account, folder }) => account === name && folder === path)),
  );
}

/** With `isLasting`, one stumble does not count. */
export function alertsReachNoOne({ pool, settings }: App, isLasting: boolean): Promise<boolean> {
  return areAllChannelsFailing(pool, channelNames(settings.alerts), isLasting);
}

export function listStuckJobs({ pool, settings }: App): Promise<string[]> {
  return selectStuckJobs(pool, settings.deadlines.mailboxAlertSeconds);
}

export const countDomainsByRisk = domainQuery(countByRisk);

export { isOutOfConnections, listChannels, mailFigures, OUT_OF_CONNECTIONS };
