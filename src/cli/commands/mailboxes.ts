import { loadSettings } from "../../config/settings.js";
import { NotFoundError, UsageError, UserError } from "../../runtime/errors.js";
import { createLogger } from "../../runtime/log.js";
import type { Mailbox } from "../../state/rows.js";
import { pragueTime } from "../../state/wording.js";
import { useEmbeddedPostgres } from "../../store/embedded/lease.js";
import { isRunning } from "../../store/embedded/server.js";
import { forgetFolders, listMailboxes } from "../../store/mailboxes/folders.js";
import { withDatabase } from "../context.js";
import { type FormatOptions, type Listing, printRows } from "../terminal/listing.js";
import { complain, count, print, printJson } from "../terminal/output.js";

export async function doctor({ json }: FormatOptions): Promise<void> {
  const settings = loadSettings();
  const { diagnose } = await import("../../service/doctor/diagnose.js");
  for await (const diagnosis of diagnose(settings, await createLogger("error"))) {
    await (json
      ? printJson([diagnosis])
      : print(`${diagnosis.result.padEnd(8)} ${diagnosis.check}: ${diagnosis.message}`));
    if (diagnosis.result === "failed") process.exitCode = 1;
  }
}

const MAILBOXES: Listing<Mailbox> = {
  columns: [
    ["account", ({ account }) => account],
    ["folder", ({ folder }) => folder],
    ["checked", ({ checkedAt }) => checkedAt && pragueTime(checkedAt)],
    ["backlog", ({ backlog }) => backlog, "right"],
    ["error", ({ lastError }) => lastError],
  ],
  whenEmpty: "No folder has been read yet.",
};

export function mailboxes(options: FormatOptions): Promise<void> {
  return withDatabase(async ({ pool }) => printRows(await listMailboxes(pool), MAILBOXES, options));
}

export function forget(account: string, folder: string | undefined): Promise<void> {
  return withDatabase(async ({ pool }) => {
    const forgotten = await forgetFolders(pool, account, folder);
    if (forgotten === 0)
      throw new NotFoundError("No such folder is known. `domainpost mailboxes` lists them.");
    await print(`Forgot ${count(forgotten, "folder")}. The stored mail stays.`);
  });
}

export function migrate(): Promise<void> {
  return withDatabase(({ database: { migrated } }) =>
    print(migrated.length > 0 ? `Applied ${migrated.join(", ")}.` : "The database is up to date."),
  );
}

export async function dbUrl(): Promise<void> {
  const { databaseUrl, dataDir } = loadSettings();
  if (databaseUrl) return print(databaseUrl);
  const wasRunning = isRunning(dataDir);
  await withDatabase(({ database }) => print(database.url), wasRunning ? "command" : "pin");
  if (!wasRunning)
    complain("The embedded Postgres was started for this address. `domainpost db-stop` stops it.");
}

export async function dbStop(): Promise<void> {
  const { databaseUrl, dataDir } = loadSettings();
  if (databaseUrl) throw new UsageError("DATABASE_URL is set, so there is no embedded database to stop.");
  if (isRunning(dataDir))
    await (await useEmbeddedPostgres(dataDir, "service", await createLogger("error"))).release();
  if (isRunning(dataDir))
    throw new UserError("Domainpost is using the embedded Postgres, and will stop it when it ends.");
  await print("The embedded Postgres is stopped.");
}
