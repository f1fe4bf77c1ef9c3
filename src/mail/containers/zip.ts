import { Unzip, UnzipInflate } from "fflate";
import { CannotOpen } from "../limits.js";
import type { UnpackBudget } from "./budget.js";
import { isBinaryFileName } from "./kinds.js";

export interface ZippedFile {
  readonly name: string;
  readonly bytes: Buffer;
}

/** Deflate expands a thousandfold at most, so one step passes the budget by little. */
const STEP = 4096;
const DIRECTORY_ENTRY = "PK\x01\x02";

/** Checks the archive's directory, which the streaming reader never looks at. */
function checkDirectory(zip: Buffer): void {
  const end = zip.lastIndexOf("PK\x05\x06", undefined, "latin1");
  if (end < 0 || end + 22 > zip.length) throw new CannotOpen("It is cut short.");
  for (let at = zip.readUInt32LE(end + 16); zip.toString("latin1", at, at + 4) === DIRECTORY_ENTRY; ) {
    if (zip.readUInt16LE(at + 8) & 1) throw new CannotOpen("It is encrypted.");
    at += 46 + zip.readUInt16LE(at + 28) + zip.readUInt16LE(at + 30) + zip.readUInt16LE(at + 32);
  }
}

/** The files that could hold machine lines. The sizes that an archive states are not believed. */
export function* unzip(zip: Buffer, budget: UnpackBudget): Generator<ZippedFile> {
  checkDirectory(zip);
  const finished: ZippedFile[] = [];
  let unfinished = 0;
  let failure: unknown;
  const reader = new Unzip((file) => {
    if (isBinaryFileName(file.name)) return;
    budget.spend(0, 1);
    const chunks: Uint8Array[] = [];
    unfinished++;
    file.ondata = (error, chunk, isLast) => {
      if (error) {
        failure ??= error;
        return;
      }
      budget.spend(chunk.length);
      chunks.push(chunk);
      if (isLast) unfinished--;
      if (isLast) finished.push({ name: file.name, bytes: Buffer.concat(chunks.splice(0)) });
    };
    file.start();
  });
  reader.register(UnzipInflate);
  for (let at = 0; at < zip.length; at += STEP) {
    reader.push(zip.subarray(at, at + STEP), at + STEP >= zip.length);
    if (failure) throw failure;
    yield* finished.splice(0);
  }
  if (unfinished > 0) throw new CannotOpen("It is damaged.");
}
