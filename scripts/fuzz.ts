/** `npm run fuzz -- [minutes] [first seed]`: feeds damaged input to every parser, and saves each input that fails. */
import { mkdtempSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { feed, inputFor, TARGETS } from "../test/support/fuzz.js";

/** At this size, work that grows with the square of the input takes far longer than the cap, and linear work far less. */
const SIZES = [100, 100, 3000, 200_000];
const CAP_MS = 1000;
/** The CSV library makes an error, with its stack, for each row of another width. */
const LIST_MS_A_LINE = 0.08;

const [minutes = 30, firstSeed = Date.now() % 1e9] = process.argv.slice(2).map(Number);
const endAt = Date.now() + minutes * 60_000;
const folder = mkdtempSync(join(tmpdir(), "domainpost-fuzz-"));
let [inputs, faults] = [0, 0];

async function faultIn(target: string, input: Buffer) {
  const before = process.cpuUsage();
  const error = await feed(target, input, CAP_MS).catch(String);
  const ms = process.cpuUsage(before).user / 1000;
  return (
    error ??
    (ms > CAP_MS + LIST_MS_A_LINE * input.toString().split(/[\r\n]/).length
      ? `It took ${Math.round(ms)} ms.`
      : undefined)
  );
}

for (let seed = firstSeed; Date.now() < endAt; seed++) {
  for (const target of TARGETS) {
    const input = inputFor(target, seed, SIZES[seed % SIZES.length]);
    const fault = await faultIn(target, input);
    inputs++;
    if (!fault) continue;
    faults++;
    writeFileSync(join(folder, `${target}-${seed}`), input);
    console.log(`${join(folder, `${target}-${seed}`)} (${input.length} bytes): ${fault.slice(0, 200)}`);
  }
}
console.log(`${inputs} inputs from seed ${firstSeed}, ${faults} faults`);
process.exitCode = faults > 0 ? 1 : 0;
