/** Files that are read into memory have a limit, and one that is over it is refused before it is read. */
import { closeSync, fstatSync, openSync, readSync } from "node:fs";
import { UserError } from "./errors.js";

/** For a list of domains or a bank statement. Ten years of a large account are a tenth of this, as CSV or GPC. */
export const MAX_FILE_BYTES = 20 * 2 ** 20;
/** For `.env`, a secret and a bundle of certificates. */
export const MAX_SETTINGS_BYTES = 2 * 2 ** 20;

const CHUNK_BYTES = 64 * 1024;

export function tooLarge(name: string, maxBytes: number): UserError {
  return new UserError(`${name} is over the limit of ${maxBytes / 2 ** 20} MB.`);
}

/** A pipe or a device tells no size, so it is read up to the limit. */
export function readFileWithLimit(path: string, maxBytes: number): Buffer {
  const file = openSync(path, "r");
  try {
    const chunks: Buffer[] = [];
    for (let size = 0, expected = fstatSync(file).size; Math.max(size, expected) <= maxBytes; ) {
      const chunk = Buffer.allocUnsafe(Math.max(expected - size, CHUNK_BYTES));
      const length = readSync(file, chunk);
      if (length === 0) return Buffer.concat(chunks);
      chunks.push(chunk.subarray(0, length));
      size += length;
    }
    throw tooLarge(path, maxBytes);
  } finally {
    closeSync(file);
  }
}

export async function readStreamWithLimit(
  stream: AsyncIterable<Buffer>,
  name: string,
  maxBytes: number,
): Promise<Buffer> {
  const chunks: Buffer[] = [];
  let size = 0;
  for await (const chunk of stream) {
    size += chunk.length;
    if (size > maxBytes) throw tooLarge(name, maxBytes);
    chunks.push(chunk);
  }
  return Buffer.concat(chunks);
}
