/** Results go to standard output, and all else to standard error. Nothing a terminal would obey gets out. */
import { errorCode, UsageError } from "../../runtime/errors.js";

function printable(text: string): string {
  return text.replace(/[^\P{Cc}\n\t]|[\u202a-\u202e\u2066-\u2069]/gu, "\ufffd");
}

/** The reader of a pipe, such as `head`, has seen enough. That ends a command, and is no failure. */
export class OutputClosed extends Error {}

export function write(text: string | Buffer): Promise<void> {
  return new Promise((resolve, reject) =>
    process.stdout.write(text, (error) =>
      error ? reject(errorCode(error) === "EPIPE" ? new OutputClosed() : error) : resolve(),
    ),
  );
}

export function print(text: string): Promise<void> {
  return write(`${printable(text)}\n`);
}

export function printWarning(text: string): void {
  process.stderr.write(`${printable(text)}\n`);
}

export function printJson(rows: readonly object[]): Promise<void> {
  const asEscape = (character: string): string =>
    `\\u${character.charCodeAt(0).toString(16).padStart(4, "0")}`;
  return write(rows.map((row) => `${JSON.stringify(row).replace(/\p{Cc}/gu, asEscape)}\n`).join(""));
}

export function count(amount: number, singular: string, plural = `${singular}s`): string {
  return `${amount} ${amount === 1 ? singular : plural}`;
}

/** For a file that is written to standard output. */
export function refuseTerminal(): void {
  if (process.stdout.isTTY)
    throw new UsageError(
      "Standard output is a terminal. Send it to a file, and under `docker compose exec` add -T.",
    );
}
