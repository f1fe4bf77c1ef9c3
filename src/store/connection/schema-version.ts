/** Which migrations this release has, and how its connections tell that to a release that would upgrade. */
import { readdirSync } from "node:fs";
import { hostname } from "node:os";
import { fileURLToPath } from "node:url";
import { UserError } from "../../runtime/errors.js";

export const MIGRATIONS_DIR = fileURLToPath(new URL("../../../migrations", import.meta.url));

/** In order. */
export const KNOWN_MIGRATIONS: readonly string[] = readdirSync(MIGRATIONS_DIR)
  .map((file) => file.replace(/\.sql$/, ""))
  .sort();

/** Later releases read this form, so it stays. Up to 0.4.0 the name was only "domainpost". */
export const APPLICATION_NAME = `domainpost m${KNOWN_MIGRATIONS.length} pid ${process.pid} on ${hostname()}`;

export function parseApplicationName(name: string): { migrations: number; process: string } | undefined {
  const [, migrations, process] = /^domainpost m(\d{1,6}) (pid .*)$/.exec(name) ?? [];
  return process === undefined ? undefined : { migrations: Number(migrations), process };
}

export class SchemaTooNew extends UserError {}

export function refuseNewerSchema(applied: readonly string[]): void {
  const unknown = applied.find((name) => !KNOWN_MIGRATIONS.includes(name));
  if (unknown)
    throw new SchemaTooNew(`The database has migration ${unknown} of a newer Domainpost. Upgrade this one.`);
}
