import { serveIsavail } from "../../availability/isavail/server.js";
import { exportSnapshots } from "../../availability/snapshots/export-files.js";
import { readUnavailableNames } from "../../availability/snapshots/read-file.js";
import { toIsavailAnswer } from "../../availability/snapshots/verdict.js";
import { formatEndpoint } from "../../config/endpoint.js";
import type { Endpoint } from "../../config/types.js";
import { DAY_MS } from "../../protocol/calendar.js";
import { describeError, errorCode, UserError } from "../../runtime/errors.js";
import { createLogger } from "../../runtime/log.js";
import { untilAborted } from "../../runtime/waiting.js";
import type { SnapshotOptions } from "../../state/snapshots.js";
import { lookUpName } from "../../store/snapshots/read-snapshots.js";
import { replaceSnapshots } from "../../store/snapshots/replace-snapshots.js";
import { withDatabase } from "../context.js";
import { stopSignal } from "../signals.js";
import { complain, count, print, printJson } from "../terminal/output.js";
import { withProgress } from "../terminal/progress.js";

/** Each file stands or falls by itself. */
export function importSnapshots(
  paths: string[],
  options: SnapshotOptions & { json?: boolean },
): Promise<void> {
  return withDatabase(async ({ database }) => {
    for (const path of paths) {
      try {
        const changes = await withProgress("Importing", (onProgress) =>
          replaceSnapshots(
            database.url,
            path,
            readUnavailableNames(path, { ...options, onProgress }),
            options.force ?? false,
          ),
        );
        const lines = changes.map(
          ({ tld, names, snapshotAt, added, freed }) =>
            `${tld}: ${count(names, "name")} as of ${snapshotAt}, ${added} added, ${freed} freed.`,
        );
        await (options.json ? printJson(changes) : print(lines.join("\n")));
        if (changes.some(({ snapshotAt }) => Date.parse(snapshotAt) > Date.now() + DAY_MS)) {
          complain(`${path} is dated in the future, so the next real snapshot will need --force.`);
        }
      } catch (error) {
        if (!(error instanceof UserError)) throw error;
        complain(`${error.message} Nothing of it was imported.`);
        process.exitCode = 1;
      }
    }
  });
}

export function exportFiles(folder: string, { tld }: { tld?: string }): Promise<void> {
  return withDatabase(async ({ database }) =>
    print((await exportSnapshots(database.url, folder, tld)).join("\n")),
  );
}

export function serve({
  listen,
  proxy,
  rate,
}: {
  listen: Endpoint;
  proxy?: string[];
  rate?: number;
}): Promise<void> {
  return withDatabase(async ({ pool, settings }) => {
    const signal = stopSignal();
    const log = await createLogger(settings.logLevel);
    const server = await serveIsavail({
      ...listen,
      proxies: proxy?.flatMap((list) => list.split(",")),
      queriesPerSecond: rate,
      lookup: async ({ domain, language }) =>
        toIsavailAnswer(domain, await lookUpName(pool, domain), language),
      onError: (error) => log.warn({ error: describeError(error) }, "lookup failed"),
    }).catch((error: unknown) => {
      throw error instanceof UserError
        ? error
        : new UserError(`Cannot listen on ${formatEndpoint(listen)} (${errorCode(error)}). Change --listen.`);
    });
    log.info({ address: formatEndpoint({ ...listen, port: server.port }) }, "answering ISAVAIL queries");
    await untilAborted(signal);
    await server.close();
  });
}
