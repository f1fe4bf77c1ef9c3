import type { TrackedDetails } from "../../app/queries/requests.js";
import { OPERATIONS } from "../../protocol/events.js";
import { type RowPage, TRACKED_STATUSES, type TrackedRequest } from "../../state/rows.js";
import { type Content, type Html, html } from "../../text/html.js";
import { explainTracked, nameOf } from "../../words/describe.js";
import type { Words } from "../../words/words.js";
import type { Page } from "./layout.js";
import { olderLink } from "./lists.js";
import { facts, list, searchLink, section, tabs, trackedPath, when } from "./parts.js";
import { mailRow, matchSections, processRow, timelineSection, trackedBadge, trackedRow } from "./rows.js";

export const TRACKED_TABS = ["late", ...TRACKED_STATUSES] as const;

export const trackedLink = ({ tracked }: Words): Html =>
  html`<p class="lead"><a href="/tracked">${tracked.title}</a></p>`;

export function trackedListPage(
  { items, next }: RowPage<TrackedRequest>,
  status: string | undefined,
  words: Words,
): Page {
  const { tracked } = words;
  const operations = Object.keys(OPERATIONS).map(
    (operation) =>
      html`<option value="${operation}" ${operation === "DOMAINREG" && "selected"}>${nameOf(operation, words)}</option>`,
  );
  const body = html`<h1>${tracked.title}</h1>
    ${tabs("/tracked", ["all", ...TRACKED_TABS], status, words)}
    ${list(
      items.map((row) => trackedRow(row, words)),
      tracked.none,
    )}
    ${olderLink("/tracked", status, next, words)}
    <form class="actions narrow" method="post" action="/tracked">
      <label>${tracked.reference} <input name="reference" required maxlength="100"></label>
      <label>${tracked.operation} <select name="operation">${operations}</select></label>
      <label>${tracked.object} <input name="object" required autocapitalize="none" spellcheck="false"></label>
      <label>${words.lists.customer} <input name="customer" list="customers" maxlength="200"></label>
      <button>${tracked.add}</button>
    </form>`;
  return { title: tracked.title, body, hasCustomerField: true };
}

/** All that may say why it has not ended. Its bill and its reports are shown beside this. */
export function whyOpen(story: TrackedDetails, words: Words): Content {
  const { endedAt, heldMails, mails, nearMisses } = story;
  const { tracked } = words;
  const { evidence, advice } = explainTracked(story, words);
  return [
    endedAt === null &&
      advice &&
      html`<div class="risk"><p>${evidence}</p><p class="advice">${advice}</p></div>`,
    heldMails.length > 0 && section(tracked.heldMails, list(heldMails.map((mail) => mailRow(mail, words)))),
    mails.length > 0 && section(tracked.mails, list(mails.map((mail) => mailRow(mail, words)))),
    nearMisses.length > 0 &&
      section(tracked.nearMisses, list(nearMisses.map((row) => processRow(row, words)))),
  ];
}

export function trackedPage(story: TrackedDetails, words: Words): Page {
  const {
    reference,
    operation,
    object,
    status,
    overdue,
    code,
    nameserverCheck,
    endedAt,
    settledBy,
    retriedAt,
    customer,
    timeline,
  } = story;
  const { tracked } = words;
  const body = html`<h1>${reference} ${trackedBadge(story, words)}</h1>
    <div class="card padded">
      ${facts([
        [tracked.operation, nameOf(operation, words)],
        [tracked.object, searchLink(object)],
        [words.lists.customer, customer],
        [tracked.sent, when(story.sentAt, words)],
        [tracked.retried, retriedAt && when(retriedAt, words)],
        endedAt ? [tracked.ended, when(endedAt, words)] : [tracked.due, when(story.dueAt, words)],
        [
          tracked.result,
          code
            ? `${words.code(code).meaning} (${code})${story.provisional ? `. ${tracked.provisional}` : ""}`
            : settledBy && tracked.settledBy[settledBy],
        ],
        [tracked.nameservers, nameserverCheck && tracked.tests[nameserverCheck]],
      ])}
      <form class="actions" method="post" action="${trackedPath(story)}/remove">
        ${(status === "failed" || overdue || story.mails.length > 0) && status !== "succeeded" && html`<button formaction="${trackedPath(story)}/retry">${tracked.retry}</button>`}<button>${tracked.stop}</button>
      </form>
    </div>
    ${whyOpen(story, words)}
    ${matchSections(story, words)}
    ${timeline.length > 0 && timelineSection(timeline, words)}`;
  return { title: reference, body };
}
