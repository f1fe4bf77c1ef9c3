import type { Command } from "commander";
import { describeError } from "../../runtime/errors.js";
import { TaskGroup } from "../../runtime/task-group.js";
import { Bell } from "../../runtime/waiting.js";
import type { NotificationType } from "../../state/notifications.js";
import { NOTIFICATION_TYPES } from "../../state/notifications.js";
import { jsonOption, listOption, wholeNumber } from "../arguments.js";
import { withDatabase } from "../context.js";
import { stopSignal } from "../signals.js";
import { printJson } from "../terminal/output.js";

export interface StreamOptions {
  readonly after?: number;
  readonly type?: NotificationType[];
}

const PAGE_SIZE = 1000;

async function events({
  after = 0,
  type: types,
  follow,
}: StreamOptions & { follow?: boolean }): Promise<void> {
  const { listNotifications } = await import("../../store/outbox/notifications.js");
  const { EVENTS_CHANNEL, Listener } = await import("../../store/connection/listener.js");
  return withDatabase(async ({ database, pool, log }) => {
    const group = new TaskGroup(follow ? stopSignal() : undefined);
    const listener = new Listener();
    const news = new Bell();
    listener.on(EVENTS_CHANNEL, news.ring);
    if (follow) group.start((signal) => listener.run(database.url, log, signal));
    try {
      for (let cursor = after; !group.signal.aborted; ) {
        const page = await listNotifications(pool, { after: cursor, types, limit: PAGE_SIZE }).catch(
          (error: unknown) => {
            if (!follow) throw error;
            log.warn({ error: describeError(error) }, "waiting for Postgres");
            return [];
          },
        );
        await printJson(page);
        cursor = page.at(-1)?.cursor ?? cursor;
        if (page.length === PAGE_SIZE) continue;
        if (!follow) return;
        await news.wait(5000, group.signal);
      }
    } finally {
      await group.stop();
    }
  });
}

export function declare(command: Command): void {
  command
    .description("print notifications as JSON lines, oldest first")
    .option("--after <cursor>", "only those after this cursor", wholeNumber)
    .option("--follow", "go on printing new ones")
    .addOption(listOption("--type <types>", "only these", NOTIFICATION_TYPES))
    .addOption(jsonOption().hideHelp())
    .action(events);
}
