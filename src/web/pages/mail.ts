import { describeFinding } from "../../protocol/findings.js";
import type { StoredMail } from "../../store/reads/stored-mail.js";
import { html } from "../html.js";
import type { Page } from "./layout.js";
import { badge, facts, list, section, when } from "./parts.js";

const VERDICTS = {
  pass: "Confirmed by the receiving server",
  fail: "Failed",
  none: "No verdict from the receiving server",
};

export function mailPage(mail: StoredMail): Page {
  const {
    id,
    status,
    sender,
    sentAt,
    auth,
    forwardedBy,
    source,
    releasedAt,
    dismissedAt,
    problems,
    warnings,
    text,
  } = mail;
  const title = mail.subject ?? "No subject";
  const findings = (all: typeof problems | typeof warnings) =>
    list(all.map((finding) => html`<li><p>${describeFinding(finding)}</p><code>${finding.code}</code></li>`));
  const choice = html`<p class="advice">A false bill looks just like a real one. Release this mail only after checking with the registrar.</p>
    <form class="actions" method="post" action="/mail/${id}/release">
      <button>Release</button>
      ${dismissedAt === null && html`<button formaction="/mail/${id}/dismiss">Dismiss</button>`}
    </form>`;
  const body = html`<h1>${title} ${badge(status)}</h1>
    <div class="card padded">
      ${facts([
        ["From", sender],
        ["Forwarded by", forwardedBy],
        ["Sent", when(sentAt)],
        ["Sender check", VERDICTS[auth]],
        ["Found in", source],
        ["Released", releasedAt && when(releasedAt)],
        ["Dismissed", dismissedAt && when(dismissedAt)],
      ])}
    </div>
    ${status === "quarantined" && section("Why it is held", [findings(problems), choice])}
    ${warnings.length > 0 && section("Warnings", findings(warnings))}
    ${section("Text", text.trim() === "" ? list([], "This mail has no text.") : html`<pre class="card padded">${text}</pre>`)}`;
  return { title, body };
}
