import { describeFinding } from "../../protocol/findings.js";
import type { Release } from "../../store/ingest/quarantine.js";
import type { StoredMail } from "../../store/reads/stored-mail.js";
import { type Content, html } from "../../text/html.js";
import { describeEvent } from "../../words/describe.js";
import type { Words } from "../../words/words.js";
import type { Page } from "./layout.js";
import { badge, facts, list, section, when } from "./parts.js";

function heldSections({ id, problems, dismissedAt }: StoredMail, { events }: Release, words: Words): Content {
  const { mail } = words;
  const causes = problems.map(
    (problem) =>
      html`<li><div><p>${mail.problem(problem)}</p><p class="muted" lang="en">${mail.details(problem)}</p></div><code>${problem.code}</code></li>`,
  );
  const choice = html`<p class="advice">${mail.caution}</p>
    <form class="actions" method="post" action="/mail/${id}/release">
      <button>${mail.release}</button>
      ${dismissedAt === null ? html`<button formaction="/mail/${id}/dismiss">${mail.dismiss}</button>` : html`<button formaction="/mail/${id}/purge">${mail.purge}</button>`}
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
export function mailPage(stored: StoredMail, preview: Release | undefined, words: Words): Page {
  const { id, status, sender, sentAt, auth, forwardedBy, source, releasedAt, dismissedAt, warnings, text } =
    stored;
  const { mail } = words;
  const title = stored.subject ?? mail.noSubject;
  const dismissal = html`<form class="actions" method="post" action="/mail/${id}/dismiss"><button>${mail.dismiss}</button></form>`;
  const body = html`<h1>${title} ${badge(status, words)}</h1>
    <div class="card padded">
      ${facts([
        [mail.from, sender],
        [mail.forwardedBy, forwardedBy],
        [mail.sent, when(sentAt, words)],
        [mail.senderCheck, mail.verdicts[auth]],
        [mail.foundIn, source],
        [mail.released, releasedAt && when(releasedAt, words)],
        [mail.dismissed, dismissedAt && when(dismissedAt, words)],
      ])}
      ${status === "no_lines" && dismissedAt === null && releasedAt === null && dismissal}
    </div>
    ${preview && heldSections(stored, preview, words)}
    ${warnings.length > 0 && section(mail.warnings, list(warnings.map((warning) => html`<li><p lang="en">${describeFinding(warning)}</p><code>${warning.code}</code></li>`)))}
    ${section(mail.text, text.trim() === "" ? list([], mail.noText) : html`<pre class="card padded">${text}</pre>`)}`;
  return { title, body };
}
