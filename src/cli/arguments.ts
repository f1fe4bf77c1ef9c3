import { readFileSync } from "node:fs";
import { InvalidArgumentError, Option } from "commander";
import { parseEndpoint } from "../config/endpoint.js";
import type { Endpoint } from "../config/types.js";
import { unreadableFile } from "../runtime/errors.js";

/** Takes `--flag a,b` as well as `--flag a --flag b`. */
export function listOption<Choice extends string>(
  flags: string,
  description: string,
  choices: readonly Choice[],
): Option {
  return new Option(flags, `${description}: ${choices.join(", ")}`).argParser(
    (text, earlier: Choice[] = []) => [
      ...earlier,
      ...text.split(",").map((item) => {
        const choice = choices.find((candidate) => candidate.toLowerCase() === item.trim().toLowerCase());
        if (choice === undefined) throw new InvalidArgumentError(`Choose from: ${choices.join(", ")}.`);
        return choice;
      }),
    ],
  );
}

export function wholeNumber(text: string): number {
  if (!/^\d{1,15}$/.test(text)) throw new InvalidArgumentError("Give a whole number.");
  return Number(text);
}

export const jsonOption = (): Option => new Option("--json", "one JSON object a line");
export const csvOption = (): Option => new Option("--csv", "CSV with a header row").conflicts("json");
export const limitOption = (): Option =>
  new Option("--limit <n>", "only the newest n").argParser(wholeNumber);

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
export function readInput(path: string): Buffer {
  try {
    return readFileSync(path === "-" ? 0 : path);
  } catch (error) {
    throw unreadableFile(path, error);
  }
}
