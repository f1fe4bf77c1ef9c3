/** A message as HTML. Mail programs drop style sheets, so styles are inline, and nothing is loaded from outside. */
import { type Html, html } from "../../text/html.js";
import { wordsIn } from "../../words/words.js";
import type { Message, Paragraph } from "../message.js";
import { cutToFit, restOf } from "./plain-text.js";

export const qrContentId = ({ id }: Message, index: number): string => `qr-${index}.${id}@domainpost.invalid`;

/** Gmail clips a mail at about 102 KB. */
const MAX_HTML_BYTES = 90_000;

/** The message with as many of its first entries as a mail can show. */
export function cutForMail(message: Message): Message {
  return cutToFit(
    message,
    (shorter) => shorter,
    (shorter) => Buffer.byteLength(asHtml(shorter)) <= MAX_HTML_BYTES,
  );
}

export function asHtml(message: Message): string {
  const { subject, lead, entries, url, orderUrl, language } = message;
  const { alerts, payments } = wordsIn(language);

  function card({ title, lines, url: href, spayd, section }: Paragraph, index: number): Html {
    return html`${section && html`<h2 style="margin:24px 0 0;font-size:17px">${section}</h2>`}<div style="margin:12px 0;padding:14px 16px;border:1px solid #e3e1db;border-radius:10px;background:#fff">
      <div style="font-weight:600">${href ? html`<a href="${href}" style="color:#1f5f8b">${title}</a>` : title}</div>
      ${lines.map((line) => html`<div style="margin-top:4px">${line}</div>`)}
      ${spayd && html`<img src="cid:${qrContentId(message, index)}" alt="${payments.qr}" width="180" height="180" style="display:block;margin-top:8px">`}
    </div>`;
  }

  return html`<!doctype html>
<html lang="${language}">
<head><meta charset="utf-8"><meta name="viewport" content="width=device-width, initial-scale=1"><title>${subject}</title></head>
<body style="margin:0;background:#f6f5f2;color:#1e2227;font:16px/1.5 system-ui,Segoe UI,Arial,sans-serif">
  <div style="max-width:600px;margin:0 auto;padding:16px;word-break:break-word">
    <h1 style="margin:8px 0;font-size:20px;line-height:1.3">${subject}</h1>
    ${lead && html`<p style="margin:0;color:#5d646d">${lead}</p>`}
    ${orderUrl && html`<p><a href="${orderUrl}" style="display:inline-block;padding:8px 16px;border-radius:8px;background:#1f5f8b;color:#fff;font-weight:600;text-decoration:none">${alerts.order}</a></p>`}
    ${entries.map(card)}
    <p>${restOf(message)} ${url && html`<a href="${url}" style="color:#1f5f8b">${alerts.dashboard}</a>`}</p>
  </div>
</body>
</html>`.markup;
}
