/** One domain, and the pages that act on some. */

import { DAY_MS } from "../../protocol/calendar.js";
import { lifeCycleOf, outageDayOf } from "../../state/domains/life-cycle.js";
import type { Domain } from "../../state/domains/types.js";
import { RENEWALS } from "../../state/domains/types.js";
import type { OrderedBill } from "../../state/money/orders.js";
import type { DomainDetails } from "../../state/timeline.js";
import { RECENT_DAYS } from "../../state/today/items.js";
import { type Content, type Html, html } from "../../text/html.js";
import { describeExpiry } from "../../words/describe.js";
import { readableName } from "../../words/formats.js";
import { warnOfOrder } from "../../words/orders.js";
import { describeTodayItem } from "../../words/today-items.js";
import type { Words } from "../../words/words.js";
import { canKeep } from "./item.js";
import type { Page } from "./layout.js";
import { customerLink, eraseLink, facts, queryString, returnField, table, when } from "./parts.js";
import { domainBadge, matchSections, riskExplained, timelineSection } from "./rows.js";

function actions(story: DomainDetails, canCheck: boolean, words: Words): Html {
  const { domains, lists } = words;
  const { domain, standing, expiresOn, customer, note, timeline, payments, billToConfirm } = story;
  const isOnlyImported =
    payments.length === 0 && timeline.every(({ type }) => type !== "mail" && type !== "listing");
  const hasBill = payments.some(({ status, notPayable }) => status === "open" && notPayable !== "renewed");
  const back = returnField(`/domains/${domain}`);
  const said = timeline
    .flatMap((entry) => (entry.type === "note" && entry.action === "set_renews" ? [entry.text] : []))
    .at(-1);
  const ways = RENEWALS.map(
    (way) => html`<option value="${way}" ${way === said && "selected"}>${domains.renewals[way]}</option>`,
  );
  return html`<form class="actions" method="post" action="/domains/${domain}/keep">
      ${billToConfirm ? html`<a class="button primary" href="/mail/${billToConfirm}">${words.proposals.review}</a>` : !hasBill && html`<a class="button" href="/payments/new${queryString({ domain })}">${words.proposals.enter}</a>`}
      ${(standing !== "active" || canKeep(story)) && html`<button>${domains.keep}</button>`}
      ${standing !== "let_go" && html`<a class="button" href="/let-go${queryString({ domain })}">${domains.letGo}…</a>`}
      ${canCheck && html`<button formaction="/domains/${domain}/refresh">${domains.refresh}</button>`}
      ${isOnlyImported && html`<input type="hidden" name="d:${domain}" value="on"><button formaction="/domains/ticked" name="action" value="remove">${lists.remove}…</button>`}
      ${eraseLink(domain, words)}
    </form>
    <form class="actions narrow" method="post" action="/domains/${domain}/set-expiry">
      ${back}<input type="hidden" name="wasExpiresOn" value="${expiresOn}"><label>${domains.newExpiry} <input type="date" name="expiresOn" value="${expiresOn}" required min="1990-01-01" max="2999-12-31"></label>
      <button>${domains.setExpiry}</button>
    </form>
    <form class="actions narrow" method="post" action="/domains/${domain}/set">
      ${back}<input type="hidden" name="wasCustomer" value="${customer}"><input type="hidden" name="wasNote" value="${note}">
      <label>${lists.customer} <input name="customer" list="customers" value="${customer}" maxlength="200"></label>
      <label>${lists.note} <input name="note" value="${note}" maxlength="500"></label>
      <button>${lists.save}</button>
    </form>
    <form class="actions narrow" method="post" action="/domains/${domain}/set">
      ${back}<label>${domains.renews} <select name="renews"><option value="">${domains.asTheAccount}</option>${ways}</select></label>
      <button>${domains.setRenews}</button>
    </form>`;
}

/** For a month after someone typed a date that does not count. */
function overruledExpiry(story: DomainDetails, words: Words): Content {
  const typed = story.timeline
    .flatMap((entry) => (entry.type === "note" && entry.action === "set_expiry" ? entry : []))
    .at(-1);
  if (
    !typed?.expiresOn ||
    typed.expiresOn === story.expiresOn ||
    Date.now() - Date.parse(typed.at) > RECENT_DAYS * DAY_MS
  )
    return null;
  return html`<p class="risk">${words.domains.overruled(typed.by, words.format.day(typed.expiresOn), describeExpiry(story, words))}</p>`;
}

export function domainPage(story: DomainDetails, canCheck: boolean, words: Words): Page {
  const { domain, expiresOn, expirySource, registrar, checkedAt, checkError } = story;
  const { risk, harmOn, notice, customer, note, timeline } = story;
  const { domains, lists, format } = words;
  const title = readableName(domain);
  const expiry =
    expiresOn && expirySource
      ? `${format.day(expiresOn)} (${format.inDays(expiresOn)}), ${domains.sources[expirySource]}`
      : domains.noExpiry;
  const body = html`<h1>${title} ${domainBadge(story, words)}</h1>
    ${risk && html`<div class="risk">${riskExplained(story, words)}</div>`}
    ${notice && html`<p class="risk">${describeTodayItem({ kind: "notice", row: story }, words).evidence}</p>`}
    ${overruledExpiry(story, words)}
    <div class="card padded">
      ${facts([
        [domains.expires, expiry],
        [lists.stopsWorking, harmOn && format.day(harmOn)],
        [domains.renews, story.renews === "credit" && html`<a href="/credit">${domains.renewals.credit}</a>`],
        [lists.customer, customer && customerLink(customer)],
        [lists.note, note],
        [domains.registrar, registrar],
        [domains.lastChecked, checkedAt ? when(checkedAt, words) : domains.never],
        [domains.lastCheck, checkError && html`<span lang="en">${checkError}</span>`],
      ])}
      ${actions(story, canCheck, words)}
    </div>
    ${matchSections(story, words)}
    ${timelineSection(timeline, words)}`;
  return { title, body, hasCustomerField: true };
}

export function letGoPage(
  chosen: readonly Domain[],
  ordered: readonly OrderedBill[],
  back: string,
  words: Words,
): Page {
  const { lists, format, bank } = words;
  const rows = chosen.map(({ domain, expiresOn, expirySource, harmOn, customer }) => {
    const day = harmOn ?? (expiresOn && outageDayOf(lifeCycleOf(domain), expiresOn));
    return [
      html`${readableName(domain)}<input type="hidden" name="d:${domain}" value="on">`,
      day
        ? `${expirySource === "estimate" ? "≈ " : ""}${format.day(day)} (${format.inDays(day)})`
        : lists.unknownDay,
      customer,
    ];
  });
  const title = lists.letGoTitle(chosen.length);
  const body = html`<h1>${title}</h1><p class="lead">${lists.letGoLead}</p>
    ${ordered.map((bill) => html`<p class="error" role="alert">${warnOfOrder(bill, words)} <a href="/orders/${bill.orderId}">${bank.orderNumber(bill.orderId ?? 0)}</a></p>`)}
    <form method="post" action="/domains/ticked">
      ${returnField(back)}${table([lists.domain, lists.stopsWorking, lists.customer], rows)}
      <p class="actions"><button class="danger" name="action" value="let-go">${lists.confirmLetGo}</button><a href="${back}">${lists.cancel}</a></p>
    </form>`;
  return { title, body };
}

export function calendarPage(origin: string, path: string, { lists, pages }: Words): Page {
  const body = html`<h1>${lists.calendar}</h1><p class="lead">${lists.calendarLead}</p>
    <pre class="card padded" id="link">${origin}${path}</pre>
    <p class="actions"><button data-copy="link" data-copied="${pages.copied}" data-selected="${pages.selected}" hidden>${pages.copy}</button><a href="${path}">${lists.download}</a></p>
    <form class="actions" method="post" action="/calendar/replace"><button>${lists.replaceLink}</button><span class="muted">${lists.replaceLead}</span></form>`;
  return { title: lists.calendar, body };
}
