import type { Command } from "commander";
import type { ChannelOutcome } from "../../app/actions/alerts.js";
import { loadSettings } from "../../config/settings.js";
import { jsonOption } from "../arguments.js";
import { withApp } from "../context.js";
import { type FormatOptions, printRows } from "../terminal/listing.js";
import type { Column } from "../terminal/table.js";

/** Reports each channel, and fails if any did. */
export async function printChannels(rows: readonly ChannelOutcome[], options: FormatOptions): Promise<void> {
  const columns = (["channel", "result", "error"] as const).map(
    (field): Column<ChannelOutcome> => [field, (row) => row[field]],
  );
  await printRows(rows, { columns, whenEmpty: "" }, options);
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
  command
    .command("test")
    .description("send a trial message on each channel, and report each")
    .addOption(jsonOption())
    .action(test);
}
