import type { Command } from "commander";
import { type Channel, type Failure, TRIAL_MS } from "../../alerts/channels/channel.js";
import { loadSettings } from "../../config/settings.js";
import type { Settings } from "../../config/types.js";
import { UsageError } from "../../runtime/errors.js";
import type { Pool } from "../../store/connection/postgres.js";
import { jsonOption } from "../arguments.js";
import { withDatabase } from "../context.js";
import { type FormatOptions, printRows } from "../terminal/listing.js";

/** Does something on all channels at once, reports each, and fails if any did. */
export async function onEachChannel(
  { alerts }: Settings,
  pool: Pool | undefined,
  options: FormatOptions,
  act: (channel: Channel, giveUp: AbortSignal) => Promise<Failure | null>,
): Promise<void> {
  const { channelsOf, NO_CHANNEL } = await import("../../alerts/channels/configured.js");
  const channels = await channelsOf(alerts, pool);
  if (channels.length === 0) throw new UsageError(NO_CHANNEL);
  const rows = await Promise.all(
    channels.map(async (channel) => {
      const failure = await act(channel, AbortSignal.timeout(TRIAL_MS));
      return { channel: channel.name, result: failure ? "failed" : "ok", error: failure?.error ?? null };
    }),
  );
  await printRows(
    rows,
    {
      columns: [
        ["channel", (row) => row.channel],
        ["result", (row) => row.result],
        ["error", (row) => row.error],
      ],
      whenEmpty: "",
    },
    options,
  );
  if (rows.some(({ error }) => error !== null)) process.exitCode = 1;
}

async function test(options: FormatOptions): Promise<void> {
  const { trialMessage } = await import("../../alerts/message.js");
  const settings = loadSettings();
  const tryAll = (pool?: Pool): Promise<void> =>
    onEachChannel(settings, pool, options, (channel, giveUp) => channel.send(trialMessage(settings), giveUp));
  await (settings.alerts?.graph?.oauth.refreshToken ? withDatabase(({ pool }) => tryAll(pool)) : tryAll());
}

export function declare(command: Command): void {
  command.description("tell people by mail, Graph, Slack, Teams or ntfy");
  command
    .command("test")
    .description("send a trial message on each channel, and report each")
    .addOption(jsonOption())
    .action(test);
}
