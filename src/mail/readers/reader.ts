import { type ChildProcess, fork } from "node:child_process";
import type { Socket } from "node:net";
import { MAX_READING_MB } from "../limits.js";
import type { Answer, ReaderJob } from "./tasks.js";

/** The compiled program, also when this file is run from the source. */
const PROGRAM = new URL("../../../dist/mail/readers/process.js", import.meta.url);
/** Below the limit, so that garbage is collected before it can count. */
const HEAP_MB = MAX_READING_MB * 0.75;
/** Next to nothing outlives its mail, so half of Node's usual room for new objects is as fast. */
const YOUNG_MB = 8;

export interface PendingJob extends ReaderJob {
  answer(answer: Answer): void;
}

export interface Ending<Pending> {
  readonly unanswered: readonly Pending[];
  readonly cause:
    | { readonly kind: "time" | "memory"; readonly job: Pending }
    | { readonly kind: "crash" }
    | { readonly kind: "no_start"; readonly message: string };
}

export interface ReaderEvents<Pending> {
  onAnswers(): void;
  onEnd(ending: Ending<Pending>): void;
}

/** One process that reads mail. A thread would not do: its limits leave out Buffers, and it has no clock of its own. */
export class Reader<Pending extends PendingJob> {
  readonly #child: ChildProcess;
  readonly #unanswered: Pending[] = [];
  #answered = 0;
  #hasStarted = false;
  #lastWords = "";
  #complaint = "";

  constructor({ onAnswers, onEnd }: ReaderEvents<Pending>) {
    this.#child = fork(PROGRAM, {
      execArgv: [`--max-old-space-size=${HEAP_MB}`, `--max-semi-space-size=${YOUNG_MB}`],
      serialization: "advanced",
      stdio: ["ignore", "pipe", "pipe", "ipc"],
    });
    this.#child.stdout?.on("data", (chunk: Buffer) => {
      this.#lastWords += chunk;
    });
    this.#child.stderr?.on("data", (chunk: Buffer) => {
      this.#complaint ||= /^\w*Error\b.*/m.exec(chunk.toString())?.[0] ?? "";
    });
    this.#child.on("error", ({ message }) => {
      this.#complaint ||= message;
    });
    this.#child.on("message", (json: string) => {
      this.#take(JSON.parse(json) as Answer[]);
      onAnswers();
    });
    this.#child.on("close", () => onEnd({ unanswered: this.#unanswered, cause: this.#causeOfEnd() }));
    this.#keepNodeAlive(false);
  }

  get backlog(): number {
    return this.#unanswered.length;
  }

  get answered(): number {
    return this.#answered;
  }

  give(jobs: readonly Pending[]): void {
    this.#unanswered.push(...jobs);
    this.#keepNodeAlive(true);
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
    this.#answered += answers.length;
    const jobs = this.#unanswered.splice(0, answers.length);
    for (const [index, answer] of answers.entries()) jobs[index]?.answer(answer);
    if (this.backlog === 0) this.#keepNodeAlive(false);
  }

  #causeOfEnd(): Ending<Pending>["cause"] {
    const [, number, kind] = /(\d{1,10}) (time|memory)$/.exec(this.#lastWords) ?? [];
    const job = this.#unanswered[Number(number) - this.#answered - 1];
    if (job && (kind === "time" || kind === "memory")) return { kind, job };
    return this.#hasStarted ? { kind: "crash" } : { kind: "no_start", message: this.#complaint };
  }

  #keepNodeAlive(isNeeded: boolean): void {
    const { channel, stdout, stderr } = this.#child;
    for (const handle of [this.#child, channel, stdout as Socket | null, stderr as Socket | null])
      handle?.[isNeeded ? "ref" : "unref"]();
  }
}
