import type { Mailbox } from "../../state/rows.js";
import {
  type Attention,
  healthOf,
  RECENT_DAYS,
  type Some,
  type Today,
  type Watch,
} from "../../state/today.js";
import { type Content, type Html, html } from "../../text/html.js";
import { describeNeed, describeWatch, summarise } from "../../words/needs.js";
import type { Words } from "../../words/words.js";
import type { Page } from "./layout.js";
import { badge, list, money, section, when } from "./parts.js";
import { debitRow, domainRow, mailRow, paymentRow, processRow } from "./rows.js";

function mailboxRow(mailbox: Mailbox, alertSeconds: number, words: Words): Html {
  const { account, folder, checkedAt, backlog, lastError } = mailbox;
  const { today } = words;
  return html`<li>
      <div>
        <strong>${folder}</strong>
        <p class="muted">${account} · ${checkedAt ? html`${today.checked} ${when(checkedAt, words)}` : today.notChecked}${backlog > 0 && ` · ${today.toRead(backlog)}`}</p>
        ${lastError && html`<p class="advice" lang="en">${lastError}</p>`}
      </div>
      <div class="side">${badge(healthOf(mailbox, alertSeconds, Date.now()), words)}</div>
    </li>`;
}

/** What keeps Domainpost itself from doing its job, besides a mailbox. */
function faults({ needs }: Today, words: Words): Content {
  const items = needs
    .filter(({ kind }) => kind === "channel" || kind === "bank")
    .map((need) => describeNeed(need, words));
  const rows = items.map(
    ({ title, evidence, advice }) =>
      html`<li><div><strong class="bad">${title}</strong><p lang="en">${evidence}</p><p class="advice">${advice}</p></div></li>`,
  );
  return rows.length > 0 && list(rows);
}

/** What the watch cannot see is said once, and quietly. */
function blindSpots({ undated, tldsWithoutRdap }: Watch, { domains, format }: Words): Content {
  const notes = [
    undated > 0 && domains.undated(undated),
    tldsWithoutRdap.length > 0 && domains.withoutRdap(format.list(tldsWithoutRdap.map((tld) => `.${tld}`))),
  ];
  return notes.some(Boolean) && html`<p class="muted more">${notes.filter(Boolean).join(" ")}</p>`;
}

export function todayPage(found: Attention & Today, alertSeconds: number, words: Words): Page {
  const {
    watch,
    domains,
    unchecked,
    bills,
    ordered,
    totals,
    expired,
    pending,
    troubles,
    olderTroubles,
    quarantined,
    letters,
    debits,
    mailboxes,
  } = found;
  const { today, pages } = words;

  function some<Row>(
    { rows, count }: Some<Row>,
    toRow: (row: Row, words: Words) => Html,
    href: string,
    whenEmpty?: string,
  ): Content {
    return [
      list(
        rows.map((row) => toRow(row, words)),
        whenEmpty,
      ),
      count > rows.length &&
        html`<p class="more"><a href="${href}">${pages.more(count - rows.length)}</a></p>`,
    ];
  }

  const older =
    olderTroubles.length > 0 &&
    html`<details><summary>${today.olderThan(RECENT_DAYS)}</summary>${list(olderTroubles.map((row) => processRow(row, words)))}</details>`;
  const total = totals.map(
    ({ amount, currency }) =>
      html` ${today.total} <strong>${money(amount, currency, words)}</strong> · <a href="/order">${words.bank.makeOrder}</a>`,
  );
  const sections = [
    faults(found, words),
    section(words.domains.atRisk, [
      some(domains, domainRow, "/domains?status=at_risk", describeWatch(watch, words)),
      blindSpots(watch, words),
    ]),
    unchecked.count > 0 && section(today.unchecked, some(unchecked, domainRow, "/domains")),
    section(
      today.toPay,
      some(bills, paymentRow, "/payments?status=open", today.noBills),
      totals.length > 0 && total,
    ),
    ordered.count > 0 &&
      section(words.bank.awaitingDebit, some(ordered, paymentRow, "/payments?status=open")),
    expired.count > 0 &&
      section(
        today.expiredUnpaid,
        some(expired, paymentRow, "/payments?status=expired"),
        today.lastDays(RECENT_DAYS),
      ),
    debits.count > 0 &&
      section(
        today.debitsInDoubt,
        some(debits, debitRow, "/statements"),
        html`<a href="/statements">${words.bank.statements}</a>`,
      ),
    section(today.awaiting, some(pending, processRow, "/processes?status=pending", today.nothingAwaited)),
    section(today.failures, [
      some(troubles, processRow, "/processes?status=failed", today.noFailures(RECENT_DAYS)),
      older,
    ]),
    section(pages.quarantine, some(quarantined, mailRow, "/quarantine", today.nothingHeld)),
    letters.count > 0 && section(today.letters, some(letters, mailRow, "/")),
    section(
      today.mailboxes,
      list(
        mailboxes.map((mailbox) => mailboxRow(mailbox, alertSeconds, words)),
        today.noMailbox,
      ),
    ),
  ];
  return {
    title: pages.today,
    body: html`<h1>${today.heading}</h1><p class="lead">${summarise(found.counts, words)}</p>${sections}`,
  };
}
