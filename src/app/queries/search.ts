import { NotFoundError } from "../../runtime/errors.js";
import type {
  PageRequest,
  Process,
  ProcessFilter,
  QuarantinedMail,
  RowPage,
  TrackedRequest,
} from "../../state/rows.js";
import type { DomainDetails, Matches, WithTimeline } from "../../state/timeline.js";
import type { Letter } from "../../state/today/items.js";
import type { Queryable } from "../../store/connection/postgres.js";
import { selectCustomersLike } from "../../store/domains/customers.js";
import { sortedDomains } from "../../store/domains/reads.js";
import { selectHeldMailWith, selectProseWith } from "../../store/mail/words.js";
import { selectProcesses, toTopic } from "../../store/reads/lists.js";
import { selectByIds, selectMatches, suggestTopics, withOvertaken } from "../../store/reads/search.js";
import { timelineOf } from "../../store/reads/timeline.js";
import { selectTrackedMatches, selectTrackedRequest } from "../../store/requests/tracked.js";
import { wordsOf } from "../../text/whole-words.js";
import type { App } from "../app.js";
import { showDomain } from "./domains.js";

export const listProcesses = async (
  pool: Queryable,
  filter: ProcessFilter & PageRequest,
): Promise<RowPage<Process>> => {
  const page = await selectProcesses(pool, filter);
  return { ...page, items: await withOvertaken(pool, page.items) };
};

/** Domains that hold the term, and domains and ids that begin like it. */
export const listSimilar = async (pool: Queryable, typed: string): Promise<string[]> => {
  const name = typed.replaceAll("\0", "").trim();
  const { rows } = name === "" ? { rows: [] } : await sortedDomains(pool, { name }, "name", 0, 50);
  return [...new Set([...rows.map(({ domain }) => domain), ...(await suggestTopics(pool, name))])];
};

export async function showProcess({ pool }: App, id: string): Promise<WithTimeline<Process>> {
  const [process] = (await selectByIds(pool, [id], null)).processes;
  if (!process) throw new NotFoundError(`No process has the id ${id}.`);
  return { ...process, timeline: await timelineOf(pool, { payments: [], processes: [process] }) };
}

export interface Found extends WithTimeline<Matches> {
  readonly tracked: readonly TrackedRequest[];
  readonly heldMail: readonly QuarantinedMail[];
  /** Mail without machine lines. */
  readonly letters: readonly Letter[];
  readonly customers: readonly string[];
}

/** A reference finds its bill, and the reports without a subject that were given to it. */
async function withTracked(db: Queryable, term: string, matches: Matches): Promise<Matches> {
  const request = await selectTrackedRequest(db, wordsOf(term));
  if (!request) return matches;
  const own = await selectByIds(db, request.processIds, request.paymentId);
  const joined = <Row extends { id: string }>(rows: readonly Row[]): Row[] => [
    ...new Map(rows.map((row) => [row.id, row])).values(),
  ];
  return {
    payments: joined([...matches.payments, ...own.payments]),
    processes: joined([...own.processes, ...matches.processes]),
  };
}

/** Whatever has that domain, id, ticket, variable symbol, subject or reference, with one timeline, and the mail and customers with those words. */
export async function search({ pool }: App, typed: string): Promise<Found> {
  const term = typed.replaceAll("\0", "").trim();
  const matches = await withTracked(pool, term, await selectMatches(pool, term, true));
  const [timeline, tracked, heldMail, letters, customers] = await Promise.all([
    timelineOf(pool, matches),
    selectTrackedMatches(pool, wordsOf(term), toTopic(term), matches.processes),
    selectHeldMailWith(pool, wordsOf(term), term),
    selectProseWith(pool, wordsOf(term), term),
    term === "" ? [] : selectCustomersLike(pool, term),
  ]);
  return { ...matches, tracked, heldMail, letters, customers, timeline };
}

export const isEmpty = ({ timeline, ...lists }: Found): boolean =>
  Object.values(lists).every((list) => list.length === 0);

/** Like `showDomain`, for a term that may be anything. */
export function searchDomain(app: App, term: string): Promise<DomainDetails | undefined> {
  return showDomain(app, term).catch((error: unknown) => {
    if (!(error instanceof NotFoundError)) throw error;
    return undefined;
  });
}
