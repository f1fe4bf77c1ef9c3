import { tempDir } from "../test/support/cleanup.js";
import { environment } from "../test/support/cli.js";
import { start } from "../test/support/processes.js";

export interface Measured {
  readonly seconds: number;
  readonly peakMb: number;
  readonly stdout: string;
}

const REPORT_MEMORY = new URL("report-memory.mjs", import.meta.url).href;

/** Runs a Node program as a whole process, start-up included. */
export async function measure(args: string[], settings: object): Promise<Measured> {
  const startedAt = performance.now();
  const { code, stdout, stderr } = await start(process.execPath, ["--import", REPORT_MEMORY, ...args], {
    cwd: tempDir(),
    env: environment(settings),
  }).exited;
  if (code !== 0) throw new Error(`${args.join(" ")} failed: ${stderr}`);
  return {
    seconds: (performance.now() - startedAt) / 1000,
    peakMb: Math.round(Number(/VmHWM:\s+(\d+)/.exec(stderr)?.[1]) / 1024),
    stdout,
  };
}

export function percentile(values: readonly number[], share: number): number {
  return values.toSorted((a, b) => a - b)[Math.ceil(share * values.length) - 1] ?? Number.NaN;
}

export const median = (values: readonly number[]): number => percentile(values, 0.5);

export function spread(seconds: readonly number[]): string {
  return `${median(seconds).toFixed(2)} s (${Math.min(...seconds).toFixed(2)} to ${Math.max(...seconds).toFixed(2)})`;
}

export function report(what: string, figure: string): void {
  console.log(`${what.padEnd(52)}${figure}`);
}

/** Reports a figure that has a bound. The bound is well clear of today's figure, so passing it is a real step back. */
export function judge(what: string, figure: string, isWithin: boolean, bound: string): void {
  report(what, `${figure}  [${isWithin ? "within" : "STEP BACK"}: ${bound}]`);
  if (!isWithin) process.exitCode = 1;
}

/** Machines differ and drift, so a time is bound in multiples of what Node takes to start just then. */
export async function judgeTime(what: string, figure: string, ms: number, mostStarts: number): Promise<void> {
  const starts: number[] = [];
  while (starts.length < 5) starts.push((await measure(["-e", "0"], {})).seconds * 1000);
  const ratio = ms / median(starts);
  judge(what, `${figure}, ${ratio.toFixed(1)} starts of Node`, ratio <= mostStarts, `at most ${mostStarts}`);
}
