/** The first page: how things stand, and a work list in which each item has its next step. */

import { groupBy } from "../../state/group-by.js";
import type { MailboxHealth } from "../../state/rows.js";
import { type Group, isToPay, type Today } from "../../state/today/items.js";
import { type Content, type Html, html } from "../../text/html.js";
import { describeAmount } from "../../words/describe-credit.js";
import { describeGroup, describeMark, describeWatch, shortNameOf } from "../../words/overview.js";
import type { Words } from "../../words/words.js";
import { itemRow } from "./item.js";
import type { Page } from "./layout.js";
import { badge, inEnglish, list, queryString, returnField, section, when } from "./parts.js";

export interface TodayView {
  /** The one group that is shown whole, or the group whose fold is open. */
  readonly group: string | undefined;
  readonly open: string | undefined;
  readonly isPutAside: boolean;
}

const UNFOLDED = 3;

function mailboxRow(mailbox: MailboxHealth, words: Words): Html {
  const { account, folder, checkedAt, backlog, lastError, failingSince, isOverdue, isFirstScan } = mailbox;
  const { today } = words;
  return html`<li>
      <div>
        <strong>${folder}</strong>
        <p class="muted">${account} · ${checkedAt ? html`${today.checked} ${when(checkedAt, words)}` : today.notChecked}${backlog > 0 && ` · ${today.toRead(backlog)}`}</p>
        ${lastError && html`<p class="advice">${today.mailboxError(lastError)}</p>${inEnglish(words.mail.details({ code: "unreadable", message: lastError }), words)}`}
      </div>
      <div class="side">${badge(failingSince ? "failing" : isFirstScan ? "reading" : isOverdue ? "overdue" : "healthy", words)}</div>
    </li>`;
}

function groupSection(group: Group, { totals }: Today, view: TodayView, words: Words): Html {
  const { key, items, count, isPastSaving } = group;
  const { pages } = words;
  const { title: own, advice } = describeGroup(group, words);
  // Other bills stand above, with the domains that are at risk for them.
  const hasOthers =
    !view.group && !view.isPutAside && isToPay(group) && totals.some((total) => total.count > count);
  const title = hasOthers ? words.today.otherBills(count) : own;
  const isWhole = view.group !== undefined || view.isPutAside;
  const unfolded = isWhole
    ? items.length
    : isPastSaving && count > 1
      ? 0
      : count <= UNFOLDED + 1
        ? count
        : UNFOLDED;
  const rows = items.map((item, index) => {
    // The item is about to go, so the place to come back to is that of the next.
    const address = queryString({
      group: view.group,
      open: index >= unfolded ? key : undefined,
      aside: view.isPutAside ? "1" : undefined,
    });
    const place = {
      id: `${key}-${index}`,
      back: `/${address}#${index === 0 || index === count - 1 ? key : `${key}-${index}`}`,
    };
    return itemRow(
      item,
      { ...place, hasOwnAdvice: advice === null, isPastSaving, isPutAside: view.isPutAside },
      words,
    );
  });
  const rest =
    count > items.length &&
    html`<p class="more">${isWhole ? pages.more(count - items.length) : html`<a href="/?group=${key}">${pages.showAll(count)}</a>`}</p>`;
  const names = items
    .slice(unfolded, unfolded + 3)
    .map((item) => shortNameOf(item, words))
    .join(", ");
  const fold =
    rows.length > unfolded &&
    html`<details ${view.open === key && "open"}><summary>${unfolded > 0 && `${pages.more(count - unfolded)}: `}${names}${count - unfolded > 3 && "…"}</summary>${list(rows.slice(unfolded))}${rest}</details>`;
  return html`<section id="${key}"><h2>${title}</h2>${advice && html`<p class="shared">${advice}</p>`}${unfolded > 0 && list(rows.slice(0, unfolded))}${fold || rest}</section>`;
}

/** One for each kind, which leads to its most urgent group. What is to pay has a card of its own. */
function countLinks(groups: readonly Group[], words: Words): Html[] {
  const kinds = groupBy(
    groups.filter((group) => !isToPay(group)),
    ({ isPastSaving, items }) => (isPastSaving ? "past_saving" : items[0]?.lead.kind),
  );
  return [...kinds].map(([kind, alike]) => {
    const count = alike.reduce((sum, group) => sum + group.count, 0);
    const { today } = words;
    const label =
      kind === "past_saving" || !kind
        ? today.pastSaving
        : kind === "bill"
          ? today.billsToCheck
          : today.counts[kind];
    return html`<li><a class="${kind === "domain" || kind === "mailbox" ? "bad" : ""}" href="#${alike[0].key}">${label(count)}</a></li>`;
  });
}

function standing(
  { groups, counts, totals, ordered, credit, watch }: Today,
  isUnread: boolean,
  words: Words,
): Html {
  const { today, bank, alerts, format } = words;
  const links = countLinks(groups, words);
  const toPay = totals.map(
    ({ count, amount, currency }) =>
      html`<a href="/payments?status=open">${alerts.toPay(count, format.money(amount, currency))}</a>`,
  );
  const notes = [
    ordered > 0 && html`<a href="/orders">${bank.awaitingDebit}: ${ordered}</a>`,
    credit?.amount &&
      html`<a href="/credit">${today.credit}: ${describeAmount({ ...credit, amount: credit.amount }, words)}</a>`,
    html`<a class="changes" href="/statements">${bank.uploadStatement}</a>`,
  ];
  const lead =
    watch.firstScanPercent === null
      ? groups.length === 0 && (isUnread ? today.nothingButUnread : today.nothing)
      : today.firstScan(watch.firstScanPercent);
  return html`${lead && html`<p class="lead">${lead}</p>`}${groups.length > 0 && html`<ul class="counts">${links}</ul>`}
    ${counts.proposal > 0 && html`<div class="card paying"><strong>${today.counts.proposal(counts.proposal)}</strong><a class="button primary" href="/payments/proposed">${words.proposals.confirmTogether}</a></div>`}
    <div class="card paying">${toPay.length > 0 && html`<strong>${toPay}</strong><a class="button primary" href="/order">${bank.makeOrder}</a>`}<span class="aside">${notes}</span></div>`;
}

function watchNotes({ watch, counts, putAside }: Today, words: Words): Content {
  const { domains, format, pages } = words;
  const notes = [
    counts.domain === 0 && putAside === 0 && describeWatch(watch, words),
    watch.tldsWithoutRdap.length > 0 &&
      domains.withoutRdap(format.list(watch.tldsWithoutRdap.map((tld) => `.${tld}`))),
  ];
  return html`<p class="muted more">${notes.filter(Boolean).join(" ")}</p>
    ${watch.watched === 0 && html`<p class="actions"><a class="button primary" href="/domains/import">${words.lists.add}</a></p>`}
    <p class="more tools"><a href="/?aside=1">${pages.putAside}${putAside > 0 && `: ${putAside}`}</a><a href="/activity">${words.activity.title}</a></p>`;
}

function dismissedSection({ dismissedMail = [] }: Today, words: Words): Content {
  const { activity, mail, pages } = words;
  const rows = dismissedMail.map(
    ({ id, subject, sender, mark }) => html`<li>
      <div><a href="/mail/${id}">${subject ?? mail.noSubject}</a><p class="muted">${sender}${mark && ` · ${describeMark(mark, words, false)}`}</p></div>
      <form class="steps" method="post" action="/today/${id}/undo">${returnField("/?aside=1")}<button>${pages.bringBack}</button></form>
    </li>`,
  );
  return (
    rows.length > 0 &&
    section(
      activity.dismissedMail,
      list(rows),
      html`<a href="/quarantine?status=dismissed">${pages.statuses.all}</a>`,
    )
  );
}

export function todayPage(
  found: Today,
  mailboxes: readonly MailboxHealth[],
  view: TodayView,
  words: Words,
): Page {
  const { today, pages } = words;
  const groups = found.groups.map((group) => groupSection(group, found, view, words));
  if (view.group !== undefined || view.isPutAside) {
    const title = view.isPutAside ? pages.putAside : today.heading;
    return {
      title,
      body: html`<h1>${title}</h1><p><a href="/">${pages.wholeList}</a></p>${groups}${dismissedSection(found, words) || (groups.length === 0 && list([], pages.nothingLeft))}`,
    };
  }
  const folders = list(
    mailboxes.map((mailbox) => mailboxRow(mailbox, words)),
    today.noMailbox,
  );
  return {
    title: pages.today,
    body: html`<h1>${today.heading}</h1>${standing(
      found,
      mailboxes.some(({ failingSince, isOverdue }) => failingSince || isOverdue),
      words,
    )}${groups}${watchNotes(found, words)}${section(today.mailboxes, folders)}`,
  };
}
