import type { Message } from "../message.js";
import { type Channel, postJson } from "./channel.js";
import { asText, cutToFit, jsonBytes } from "./plain-text.js";

const MAX_BYTES = 4096;
const [USUAL_PRIORITY, HIGH_PRIORITY] = [3, 4];

/** JSON goes to the server's root and names its topic. Unlike headers, it carries any text safely. */
export function ntfyChannel(topicUrl: string): Channel {
  const root = new URL(topicUrl);
  const [, base = "/", topic] = /^(.*\/)([^/]+)\/?$/.exec(root.pathname) ?? [];
  root.pathname = base;
  const render = (message: Message): object => ({
    topic,
    title: message.subject,
    message: asText(message),
    priority: message.isUrgent ? HIGH_PRIORITY : USUAL_PRIORITY,
    click: (message.total === 1 && message.entries[0]?.url) || message.url,
  });
  return {
    name: "ntfy",
    send: (message) =>
      postJson(
        root,
        cutToFit(message, render, (payload) => jsonBytes(payload) <= MAX_BYTES),
      ),
  };
}
