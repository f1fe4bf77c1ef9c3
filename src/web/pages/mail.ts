import type { Release } from "../../app/queries/mail.js";
import type { StoredMail } from "../../mail/record.js";
import type { Activity } from "../../state/activity.js";
import type { OrderedBill } from "../../state/money/orders.js";
import { type Content, html } from "../../text/html.js";
import { describeEvent, describeReplacement } from "../../words/describe.js";
import { warnOfStake } from "../../words/orders.js";
import type { Words } from "../../words/words.js";
import { activitySection } from "./activity.js";
import type { Page } from "./layout.js";
import type { MailBills } from "./money/proposals.js";
import { billSection } from "./money/proposals.js";
import { badge, facts, inEnglish, list, returnField, section, when } from "./parts.js";

/** Codes are English words, for those who also read the manual. */
const codeOf = ({ code }: { code: string }, { language }: Words): Content =>
  language === "en" && html`<code>${code}</code>`;

function heldSections(
  { id, problems, dismissedAt }: StoredMail,
  { events, replaces = [] }: Release,
  back: string | undefined,
  words: Words,
): Content {
  const { mail } = words;
  const causes = problems.map(
    (problem) =>
      html`<li><div><p>${mail.problem(problem)}</p>${inEnglish(mail.details(problem), words)}</div>${codeOf(problem, words)}</li>`,
  );
  const choice = html`${replaces.map((replacement) => html`<p class="error">${describeReplacement(replacement, words)}</p>`)}<p class="advice">${mail.caution}</p>
    <form class="actions" method="post" action="/mail/${id}/release">
      ${returnField(back)}<button>${mail.release}</button>
      ${dismissedAt === null ? html`<button formaction="/mail/${id}/dismiss">${mail.dismiss}</button>` : html`<button formmethod="get" formaction="/mail/${id}/purge">${mail.purge}…</button>`}
    </form>`;
  return [
    section(mail.whyHeld, list(causes)),
    section(mail.wouldAccept, [
      list(
        events.map((event) => html`<li>${describeEvent(event, words)}</li>`),
        mail.acceptsNothing,
      ),
      choice,
    ]),
  ];
}

/** `preview` is given for a held mail. */
export function mailPage(
  stored: StoredMail &
    MailBills & { readonly atStake: readonly OrderedBill[]; readonly activity: readonly Activity[] },
  preview: Release | undefined,
  back: string | undefined,
  words: Words,
): Page {
  const { id, status, sender, sentAt, auth, forwardedBy, source, releasedAt, dismissedAt, warnings, text } =
    stored;
  const { mail } = words;
  const title = stored.subject ?? mail.noSubject;
  const dismissal = html`<form class="actions" method="post" action="/mail/${id}/dismiss"><button>${mail.dismiss}</button></form>`;
  const files = stored.attachments.map(
    ({ number, name, size }) =>
      html`<li><div><a href="/mail/${id}/attachment?number=${number}">${name}</a></div><span class="muted">${Math.ceil(size / 1024)} KB</span></li>`,
  );
  const content = [
    section(
      mail.text,
      text.trim() === "" ? list([], mail.noText) : html`<pre class="card padded">${text}</pre>`,
    ),
    files.length > 0 && section(words.proposals.attachments, list(files)),
  ];
  const body = html`<h1>${title} ${badge(status, words)}</h1>
    <div class="card padded">
      ${facts([
        [mail.from, sender],
        [mail.forwardedBy, forwardedBy],
        [mail.sent, when(sentAt, words)],
        [mail.senderCheck, mail.verdicts[auth]],
        [mail.foundIn, source],
        [mail.released, releasedAt && html`${when(releasedAt, words)}, ${stored.releasedBy}`],
        [mail.dismissed, dismissedAt && when(dismissedAt, words)],
      ])}
      ${status === "no_lines" && !stored.reading?.isWaiting && dismissedAt === null && releasedAt === null && dismissal}
      ${dismissedAt && html`<form class="actions" method="post" action="/today/${id}/undo">${returnField(`/mail/${id}`)}<button>${words.pages.bringBack}</button></form>`}
      ${stored.atStake.map((bill) => html`<p class="error">${warnOfStake(bill, words)}</p>`)}
      ${releasedAt && html`<form class="actions" method="post" action="/mail/${id}/undo"><button>${mail.undoRelease}</button></form>`}
    </div>
    ${preview && heldSections(stored, preview, back, words)}
    ${warnings.length > 0 && section(mail.warnings, list(warnings.map((warning) => html`<li><div><p>${mail.warning(warning)}</p>${inEnglish(mail.details(warning), words)}</div>${codeOf(warning, words)}</li>`)))}
    ${status === "no_lines" ? html`<div class="beside"><div>${content}</div>${billSection(stored, words)}</div>` : content}
    ${activitySection(stored.activity, words)}`;
  return { title, body };
}
