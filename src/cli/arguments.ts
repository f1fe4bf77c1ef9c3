import { InvalidArgumentError } from "commander";
import { parseEndpoint } from "../config/endpoint.js";
import type { Endpoint } from "../config/types.js";
import { UserError, unreadableFile } from "../runtime/errors.js";
import { MAX_FILE_BYTES, readFileWithLimit, readStreamWithLimit } from "../runtime/read-with-limit.js";

export function wholeNumber(text: string): number {
  if (!/^\d{1,15}$/.test(text)) throw new InvalidArgumentError("Give a whole number.");
  return Number(text);
}

export function endpoint(text: string): Endpoint {
  const parsed = parseEndpoint(text);
  if (!parsed) throw new InvalidArgumentError("Give host:port, as in 127.0.0.1:4343.");
  return parsed;
}

/** ISO 8601, or the form in a snapshot's file name. Without a zone it is UTC. */
export function instant(text: string): Date {
  const [, day, h = "00", m = "00", s = "00", zone = "Z"] =
    /^(\d{4}-\d\d-\d\d)(?:[T ](\d\d):?(\d\d)(?::?(\d\d)(?:\.\d+)?)?(Z|[+-]\d\d:?\d\d)?)?$/.exec(text) ?? [];
  const date = new Date(`${day}T${h}:${m}:${s}${zone}`);
  if (Number.isNaN(date.getTime()) || !new Date(`${day}`).toJSON()?.startsWith(`${day}`)) {
    throw new InvalidArgumentError("Give a time such as 2026-03-02 or 2026-03-02T01:00:00Z.");
  }
  return date;
}

/** A whole file, or standard input for `-`. */
export async function readInput(path: string): Promise<Buffer> {
  try {
    return path === "-"
      ? await readStreamWithLimit(process.stdin, "Standard input", MAX_FILE_BYTES)
      : readFileWithLimit(path, MAX_FILE_BYTES);
  } catch (error) {
    throw error instanceof UserError
      ? new UserError(`${error.message} Split it into smaller files.`)
      : unreadableFile(path, error);
  }
}

export async function readInputs(paths: readonly string[]): Promise<{ name: string; bytes: Buffer }[]> {
  const files = [];
  for (const name of paths) files.push({ name, bytes: await readInput(name) });
  return files;
}
