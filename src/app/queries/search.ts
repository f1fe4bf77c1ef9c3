import { NotFoundError } from "../../runtime/errors.js";
import type { Process } from "../../state/rows.js";
import type { DomainStory, Matches, WithTimeline } from "../../state/timeline.js";
import { selectProcesses } from "../../store/reads/lists.js";
import { selectMatches, selectProcess, suggestTopics } from "../../store/reads/search.js";
import { timelineOf } from "../../store/reads/timeline.js";
import type { App } from "../app.js";
import { query } from "../query.js";
import { showDomain } from "./domains.js";

export const listProcesses = query(selectProcesses);
export const listSimilar = query(suggestTopics);

export async function showProcess({ pool }: App, id: string): Promise<WithTimeline<Process>> {
  const process = await selectProcess(pool, id);
  if (!process) throw new NotFoundError(`No process has the id ${id}.`);
  return { ...process, timeline: await timelineOf(pool, { payments: [], processes: [process] }) };
}

/** Whatever has that domain, id, ticket or variable symbol, with one timeline. */
export async function search({ pool }: App, term: string): Promise<WithTimeline<Matches>> {
  const matches = await selectMatches(pool, term);
  return { ...matches, timeline: await timelineOf(pool, matches) };
}

/** Like `showDomain`, for a term that may be anything. */
export function searchDomain(app: App, term: string): Promise<DomainStory | undefined> {
  return showDomain(app, term).catch((error: unknown) => {
    if (!(error instanceof NotFoundError)) throw error;
    return undefined;
  });
}
