import type { ChannelOutcome } from "../../app/actions/alerts.js";
import { loadSettings } from "../../config/settings.js";
import type { Command } from "../command.js";
import { withApp } from "../context.js";
import { type FormatOptions, printRows } from "../terminal/listing.js";

/** Reports each channel, and fails if any did. */
export async function printChannels(rows: readonly ChannelOutcome[], options: FormatOptions): Promise<void> {
  await printRows(rows, { columns: ["channel", "result", "error"], whenEmpty: "" }, options);
  if (rows.some(({ error }) => error !== null)) process.exitCode = 1;
}

async function test(options: FormatOptions): Promise<void> {
  const { sendTrial } = await import("../../app/actions/alerts.js");
  const settings = loadSettings();
  const needsDatabase = settings.alerts?.graph?.oauth.refreshToken;
  await printChannels(await (needsDatabase ? withApp(sendTrial) : sendTrial({ settings })), options);
}

export function declare(command: Command): void {
  command.description("tell people by mail, Graph, Slack, Teams or ntfy");
  command.sub("test", "send a trial message on each channel, and report each").json().action(test);
}
