import { ALERT_WORDS } from "../../words/alerts.js";
import type { Message } from "../message.js";

/** What stands below the entries: the count of those left out, if any. */
export function restOf({ total, entries, language }: Message): string {
  const left = entries.reduce((rest, { count = 1 }) => rest - count, total);
  return left > 0 ? ALERT_WORDS[language].rest(left) : "";
}

/** The message without its subject. */
export function asText(message: Message): string {
  const { lead, entries, url, orderUrl } = message;
  const blocks = entries.map((entry) =>
    [entry.section && `${entry.section.toUpperCase()}\n`, entry.title, ...entry.lines, entry.url]
      .filter(Boolean)
      .join("\n"),
  );
  const rest = restOf(message);
  return [
    [lead, orderUrl].filter(Boolean).join(" "),
    ...blocks,
    [rest, (rest || entries.length === 0) && url].filter(Boolean).join(" "),
  ]
    .filter(Boolean)
    .join("\n\n");
}

/** The channel's form of the message, with as many of the first entries as fit. */
export function cutToFit<Payload>(
  message: Message,
  render: (message: Message) => Payload,
  fits: (payload: Payload) => boolean,
): Payload {
  const withFirst = (count: number): Payload =>
    render({ ...message, entries: message.entries.slice(0, count) });
  let count = 0;
  while (count < message.entries.length && fits(withFirst(count + 1))) count++;
  return withFirst(count);
}

export const jsonBytes = (payload: object): number => Buffer.byteLength(JSON.stringify(payload));
