/** An Adaptive Card for a Teams workflow. */
import { ALERT_WORDS } from "../../words/alerts.js";
import type { Message } from "../message.js";
import { type Channel, postJson } from "./channel.js";
import { cutToFit, jsonBytes, restOf } from "./plain-text.js";

/** Teams takes 28 KB, and counts its own additions. */
const MAX_BYTES = 24_000;

/** A text run, unlike a text block, is never read as Markdown. */
const paragraph = (text: string, run: object = {}, spacing = "none"): object => ({
  type: "RichTextBlock",
  spacing,
  inlines: [{ type: "TextRun", text, ...run }],
});
const opening = (url: string): object => ({ type: "Action.OpenUrl", url });

function render(message: Message): object {
  const { subject, lead, entries, url, language } = message;
  const rest = restOf(message);
  const body = [
    { type: "TextBlock", text: "Domainpost", size: "small", isSubtle: true },
    paragraph(subject.replace(/^Domainpost: /, ""), { weight: "bolder", size: "medium" }),
    ...(lead ? [paragraph(lead)] : []),
    ...entries.flatMap((entry) => [
      ...(entry.section ? [paragraph(entry.section, { isSubtle: true }, "large")] : []),
      paragraph(entry.title, { weight: "bolder", selectAction: entry.url && opening(entry.url) }, "medium"),
      paragraph(entry.lines.join(" ")),
    ]),
    ...(rest ? [paragraph(rest, {}, "medium")] : []),
  ];
  const actions = url ? [{ ...opening(url), title: ALERT_WORDS[language].dashboard }] : [];
  const content = {
    $schema: "http://adaptivecards.io/schemas/adaptive-card.json",
    type: "AdaptiveCard",
    version: "1.4",
    body,
    actions,
  };
  return {
    type: "message",
    attachments: [{ contentType: "application/vnd.microsoft.card.adaptive", contentUrl: null, content }],
  };
}

export function teamsChannel(url: string): Channel {
  return {
    name: "teams",
    send: (message) =>
      postJson(
        url,
        cutToFit(message, render, (card) => jsonBytes(card) <= MAX_BYTES),
      ),
  };
}
