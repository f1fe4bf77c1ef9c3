import { type ChildProcess, fork } from "node:child_process";
import type { Socket } from "node:net";
import { V8_FLAGS } from "../../runtime/v8-flags.js";
import { timeLimit } from "../../runtime/waiting.js";
import { MAX_READING_MB } from "../limits.js";
import { findProgram } from "./program.js";
import type { Answer, ReaderJob } from "./tasks.js";

/** Below the limit, so that garbage is collected before it can count. */
const HEAP_MB = MAX_READING_MB * 0.75;
/** Next to nothing outlives its mail, so half of Node's usual room for new objects is as fast. */
const YOUNG_MB = 8;
/** A reader at work gives a sign of life twice a second. Checks are counted, since time also passes in a suspended machine. */
const CHECK_MS = timeLimit(1000);
const SILENT_CHECKS = { started: 8, starting: 20 };
/** V8's words for a heap that has reached our limit. For memory that the machine refuses, it has others. */
const HEAP_IS_FULL = /heap limit|invalid (?:array length|table size|size error)/i;

export interface PendingJob extends ReaderJob {
  answer(answer: Answer): void;
}

export interface Ending<Pending> {
  readonly unanswered: readonly Pending[];
  /** Only time and memory can be the fault of a mail. A full heap does not show whose. */
  readonly cause:
    | { readonly kind: "time" | "memory"; readonly job?: Pending }
    | { readonly kind: "machine"; readonly message: string };
}

export interface ReaderEvents<Pending> {
  onAnswers(): void;
  onEnd(ending: Ending<Pending>): void;
}

/** One process that reads mail or an upload. A thread would not do: its limits leave out Buffers, and it has no clock of its own. */
export class Reader<Pending extends PendingJob> {
  readonly #child: ChildProcess;
  readonly #unanswered: Pending[] = [];
  #answered = 0;
  #hasStarted = false;
  #lastWords = "";
  #complaints = "";
  #silentChecks = 0;
  #checks: NodeJS.Timeout | undefined;

  constructor({ onAnswers, onEnd }: ReaderEvents<Pending>, program = findProgram(), heapMb = HEAP_MB) {
    this.#child = fork(program, {
      execArgv: [`--max-old-space-size=${heapMb}`, `--max-semi-space-size=${YOUNG_MB}`, ...V8_FLAGS],
      // Under `node --watch`, this would make the reader report each module that it loads.
      env: { ...process.env, WATCH_REPORT_DEPENDENCIES: undefined },
      serialization: "advanced",
      stdio: ["ignore", "pipe", "pipe", "ipc"],
    });
    this.#child.stdout?.on("data", (chunk: Buffer) => {
      this.#silentChecks = 0;
      this.#lastWords = (this.#lastWords + chunk).slice(-100);
    });
    this.#child.stderr?.on("data", (chunk: Buffer) => this.#complain(chunk.toString()));
    this.#child.on("error", ({ message }) => this.#complain(`Error: ${message}`));
    this.#child.on("message", (json) => {
      if (typeof json !== "string") return;
      this.#take(JSON.parse(json) as Answer[]);
      onAnswers();
    });
    this.#child.on("close", (code, signal) => {
      this.#setBusy(false);
      onEnd({ unanswered: this.#unanswered, cause: this.#causeOfEnd(signal ?? `status ${code}`) });
    });
    this.#setBusy(false);
  }

  get unanswered(): readonly Pending[] {
    return this.#unanswered;
  }

  get answered(): number {
    return this.#answered;
  }

  give(jobs: readonly Pending[]): void {
    this.#unanswered.push(...jobs);
    this.#setBusy(true);
    // A failure to send shows as the end of the process.
    if (this.#child.connected)
      this.#child.send(
        jobs.map(({ task, input, limitMs }): ReaderJob => ({ task, input, limitMs })),
        () => {},
      );
  }

  kill(): void {
    this.#child.kill("SIGKILL");
  }

  #take(answers: readonly Answer[]): void {
    this.#hasStarted = true;
    this.#silentChecks = 0;
    this.#answered += answers.length;
    const jobs = this.#unanswered.splice(0, answers.length);
    for (const [index, answer] of answers.entries()) jobs[index]?.answer(answer);
    if (this.#unanswered.length === 0) this.#setBusy(false);
  }

  #complain(text: string): void {
    this.#complaints = (this.#complaints + text).slice(0, 10_000);
  }

  get #isFrozen(): boolean {
    return this.#silentChecks >= SILENT_CHECKS[this.#hasStarted ? "started" : "starting"];
  }

  #causeOfEnd(how: string): Ending<Pending>["cause"] {
    const [, number, kind] = /(\d{1,10}) (time|memory|stuck)$/.exec(this.#lastWords) ?? [];
    const job = this.#unanswered[Number(number) - this.#answered - 1];
    if (job && (kind === "time" || kind === "memory")) return { kind, job };
    if (this.#hasStarted && HEAP_IS_FULL.test(this.#complaints)) return { kind: "memory" };
    const complaint = /^(?:\w{0,40}(?:Error|Fault)\b|FATAL ERROR|# Fatal).{0,200}/m.exec(
      this.#complaints,
    )?.[0];
    const isSilent = kind === "stuck" || this.#isFrozen;
    return {
      kind: "machine",
      message: isSilent ? "it stopped answering" : (complaint ?? `it ended with ${how}`),
    };
  }

  /** While it has work it is watched, and keeps Node alive. */
  #setBusy(isBusy: boolean): void {
    clearInterval(this.#checks);
    if (isBusy)
      this.#checks = setInterval(() => {
        this.#silentChecks++;
        if (this.#isFrozen) this.kill();
      }, CHECK_MS);
    const { channel, stdout, stderr } = this.#child;
    for (const handle of [this.#child, channel, stdout as Socket | null, stderr as Socket | null])
      handle?.[isBusy ? "ref" : "unref"]();
  }
}
