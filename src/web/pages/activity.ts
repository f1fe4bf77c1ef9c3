import { ACTIONS, type Activity, type ActivityFilter } from "../../state/activity.js";
import type { RowPage } from "../../state/rows.js";
import { type Content, type Html, html } from "../../text/html.js";
import { describeActivity } from "../../words/describe.js";
import type { Words } from "../../words/words.js";
import type { Page } from "./layout.js";
import { list, queryString, searchLink, when } from "./parts.js";
import { timelineSection } from "./rows.js";

function subjectLink({ action, subject }: Activity, { bank }: Words): Content {
  const order = /^order:(\d+)$/.exec(subject)?.[1];
  if (order) return html`<a href="/orders/${order}">${bank.orderNumber(Number(order))}</a>`;
  if (/^msg_/.test(subject) && action !== "purge_mail")
    return html`<a href="/mail/${subject}">${subject}</a>`;
  const isSought =
    /_tracking$|_request$/.test(action) ||
    (action !== "import_statement" && /^(?:pay_\w+|[a-z\d-]+(?:\.[a-z\d-]+)+)$/.test(subject));
  return isSought ? searchLink(subject) : subject;
}

function activityRow(activity: Activity, words: Words): Html {
  return html`<li>${when(activity.at, words)}<span>${describeActivity(activity, words)}</span><span>${subjectLink(activity, words)}</span></li>`;
}

/** For the page of the thing that they are about. */
export function activitySection(activities: readonly Activity[], words: Words): Content {
  return (
    activities.length > 0 &&
    timelineSection(
      activities.map((activity) => ({ type: "action", ...activity, subject: "" })),
      words,
    )
  );
}

export function activityPage({ items, next }: RowPage<Activity>, filter: ActivityFilter, words: Words): Page {
  const { activity, domains, pages } = words;
  const choices = ACTIONS.toSorted((a, b) =>
    activity.actions[a].localeCompare(activity.actions[b], words.language),
  ).map(
    (action) =>
      html`<option value="${action}" ${action === filter.action && "selected"}>${activity.actions[action]}</option>`,
  );
  const body = html`<h1>${activity.title}</h1>
    <form class="actions narrow" action="/activity">
      <label>${activity.actor} <input name="actor" value="${filter.actor}" maxlength="200" autocapitalize="none"></label>
      <label>${activity.action} <select name="action"><option value="">${activity.anything}</option>${choices}</select></label>
      <label>${activity.subject} <input name="subject" value="${filter.subject}" maxlength="300" autocapitalize="none"></label>
      <button>${domains.filter}</button>
    </form>
    ${items.length > 0 ? html`<ol class="card timeline">${items.map((item) => activityRow(item, words))}</ol>` : list([], activity.none)}
    ${next && html`<p class="more"><a rel="next" href="/activity${queryString({ ...filter, after: next })}">${pages.older}</a></p>`}`;
  return { title: activity.title, body };
}
