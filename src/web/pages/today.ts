import { isOverdue } from "../../state/mailbox-health.js";
import type { Mailbox } from "../../state/rows.js";
import { DEBIT_OUTCOMES } from "../../state/wording.js";
import type { JudgedTransaction } from "../../store/bank/transactions.js";
import { type Attention, RECENT_DAYS, type Some } from "../../store/reads/attention.js";
import { type Content, type Html, html } from "../html.js";
import type { Page } from "./layout.js";
import { badge, list, money, searchLink, section, when } from "./parts.js";
import { paymentRow, processRow, quarantineRow } from "./rows.js";

function shortList<Row>(
  { rows, count }: Some<Row>,
  toRow: (row: Row) => Html,
  href: string,
  whenEmpty?: string,
): Content {
  return [
    list(rows.map(toRow), whenEmpty),
    count > rows.length && html`<p class="more"><a href="${href}">${count - rows.length} more</a></p>`,
  ];
}

function debitRow({ variableSymbol, amount, bookedOn, outcome }: JudgedTransaction): Html {
  return html`<li>
      <div>${searchLink(variableSymbol, `Symbol ${variableSymbol}`)}<p class="muted">${bookedOn} · ${DEBIT_OUTCOMES[outcome]}</p></div>
      <div class="side">${money(amount, "")}</div>
    </li>`;
}

function healthOf(mailbox: Mailbox, alertSeconds: number): string {
  if (mailbox.failingSince) return "failing";
  return isOverdue(mailbox, alertSeconds, Date.now()) ? "overdue" : "healthy";
}

function mailboxRow(mailbox: Mailbox, alertSeconds: number): Html {
  const { account, folder, checkedAt, backlog, lastError } = mailbox;
  return html`<li>
      <div>
        <strong>${folder}</strong>
        <p class="muted">${account} · ${checkedAt ? html`checked ${when(checkedAt)}` : "not yet checked"}${backlog > 0 && ` · about ${backlog} to read`}</p>
        ${lastError && html`<p class="advice">${lastError}</p>`}
      </div>
      <div class="side">${badge(healthOf(mailbox, alertSeconds))}</div>
    </li>`;
}

function summarise(
  { bills, expired, pending, troubles, quarantined, debits, mailboxes }: Attention,
  alertSeconds: number,
): string {
  const counts: readonly (readonly [number, string, string])[] = [
    [
      mailboxes.filter((mailbox) => healthOf(mailbox, alertSeconds) !== "healthy").length,
      "folder not being read",
      "folders not being read",
    ],
    [bills.count, "bill to pay", "bills to pay"],
    [expired.count, "expired bill", "expired bills"],
    [pending.count, "confirmation awaited", "confirmations awaited"],
    [troubles.count, "failure", "failures"],
    [quarantined.count, "held mail", "held mails"],
    [debits.length, "debit in doubt", "debits in doubt"],
  ];
  const phrases = counts
    .filter(([count]) => count > 0)
    .map(([count, one, many]) => `${count} ${count === 1 ? one : many}`);
  return phrases.length > 0 ? `${new Intl.ListFormat("en-GB").format(phrases)}.` : "Nothing needs you today.";
}

export function todayPage(attention: Attention, alertSeconds: number): Page {
  const { bills, totals, expired, pending, troubles, olderTroubles, quarantined, debits, mailboxes } =
    attention;
  const older =
    olderTroubles.length > 0 &&
    html`<details><summary>Older than ${RECENT_DAYS} days</summary>${list(olderTroubles.map(processRow))}</details>`;
  const body = html`<h1>What needs me today</h1>
    <p class="lead">${summarise(attention, alertSeconds)}</p>
    ${section(
      "To pay",
      shortList(
        bills,
        paymentRow,
        "/payments?status=open",
        "No open bills. A new one shows here as soon as its mail arrives.",
      ),
      totals.length > 0 &&
        totals.map(({ amount, currency }) => html` Total <strong>${money(amount, currency)}</strong>`),
    )}
    ${expired.count > 0 && section("Expired unpaid", shortList(expired, paymentRow, "/payments?status=expired"), `Last ${RECENT_DAYS} days`)}
    ${debits.length > 0 && section("Debits in doubt", list(debits.map(debitRow)))}
    ${section("Awaiting confirmation", shortList(pending, processRow, "/processes?status=pending", "No request waits for a confirmation."))}
    ${section("Failures", [shortList(troubles, processRow, "/processes?status=failed", `No request or name server test has failed in ${RECENT_DAYS} days.`), older])}
    ${section("Quarantine", shortList(quarantined, quarantineRow, "/quarantine", "No mail is held."))}
    ${section(
      "Mailboxes",
      list(
        mailboxes.map((mailbox) => mailboxRow(mailbox, alertSeconds)),
        "No mailbox has been read yet. Set IMAP_URL and run the poller role.",
      ),
    )}`;
  return { title: "Today", body };
}
