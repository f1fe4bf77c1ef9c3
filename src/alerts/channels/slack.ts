/** Slack's incoming webhook, which Mattermost and Discord also take. */
import type { Message } from "../message.js";
import { type Channel, postJson } from "./channel.js";
import { asText, cutToFit } from "./plain-text.js";

const MAX_CHARACTERS = 3900;
const MAX_CHARACTERS_AT_DISCORD = 2000;

function render(message: Message): { text: string } {
  const text = `*${message.subject}*\n\n${asText(message)}`;
  return { text: text.replaceAll("&", "&amp;").replaceAll("<", "&lt;").replaceAll(">", "&gt;") };
}

export function slackChannel(address: string): Channel {
  const url = new URL(address);
  // Discord shows its URL without the ending at which it takes Slack's form.
  url.pathname = url.pathname.replace(/^(\/api(?:\/v\d+)?\/webhooks\/\d+\/[\w-]+)\/?$/, "$1/slack");
  const limit = /\/slack\/?$/.test(url.pathname) ? MAX_CHARACTERS_AT_DISCORD : MAX_CHARACTERS;
  return {
    name: "slack",
    send: (message) =>
      postJson(
        url,
        cutToFit(message, render, ({ text }) => text.length <= limit),
      ),
  };
}
