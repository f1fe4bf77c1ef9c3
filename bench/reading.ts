/** The processor time that a new process needs to load the mail reader and read 10,000 mails. */
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { serialize } from "node:v8";
import { tempDir } from "../test/support/cleanup.js";
import { corpus } from "../test/support/corpus.js";
import { judge, measure, median, spread } from "./measure.js";

const PROGRAM = fileURLToPath(new URL("read-mails.mjs", import.meta.url));

export async function reading(): Promise<void> {
  const path = join(tempDir(), "mails");
  writeFileSync(path, serialize(corpus(10_000).mails));
  const seconds: number[] = [];
  for (let round = 0; round < 5; round++) seconds.push(Number((await measure([PROGRAM, path], {})).stdout));
  judge("10,000 mails read, processor time", spread(seconds), median(seconds) <= 1.5, "1.5 s");
}
