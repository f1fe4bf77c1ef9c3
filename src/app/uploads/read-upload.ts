/** Reads a list or a statement away from the service's thread, under limits of time and memory. */

import type { ReversalCode } from "../../bank/gpc.js";
import { readStatement } from "../../bank/statement.js";
import type { Choice, DomainList } from "../../lists/domain-list.js";
import { findProgram } from "../../mail/readers/program.js";
import { type Ending, type PendingJob, Reader } from "../../mail/readers/reader.js";
import type { Answer } from "../../mail/readers/tasks.js";
import { ResourceError, UserError } from "../../runtime/errors.js";
import type { BankEntry } from "../../state/money/statements.js";
import { errorText } from "../../words/refusals.js";
import type { Outcome, TASKS } from "./tasks.js";

const MAX_MS = 30_000;
const HEAP_MB = 256;
/** Text of this size is read in less time than a process needs to start. */
const SMALL_BYTES = 32 * 1024;

const isSmall = (bytes: Buffer): boolean =>
  bytes.length <= SMALL_BYTES && bytes.toString("latin1", 0, 2) !== "PK";

function inNewReader(task: keyof typeof TASKS, input: readonly unknown[]): Promise<unknown> {
  return new Promise((resolve, reject) => {
    const onEnd = ({ cause }: Ending<PendingJob>): void =>
      reject(
        cause.kind === "machine"
          ? new ResourceError(`The process that reads files fails: ${cause.message}. Nothing was imported.`)
          : new UserError(errorText("tooCostly")),
      );
    const reader = new Reader<PendingJob>(
      { onAnswers() {}, onEnd },
      findProgram("dist/app/uploads/process.js"),
      HEAP_MB,
    );
    function answer(given: Answer): void {
      reader.kill();
      if ("error" in given) reject(new Error(given.error));
      else resolve(given.result);
    }
    reader.give([{ task, input, limitMs: MAX_MS, answer }]);
  });
}

let turn: Promise<unknown> = Promise.resolve();

/** One at a time, so that a crowd of uploads takes the memory of one. */
async function readInSubprocess<Result>(
  task: keyof typeof TASKS,
  input: readonly unknown[],
): Promise<Result> {
  const reading = turn.then(() => inNewReader(task, input));
  turn = reading.then(
    () => {},
    () => {},
  );
  const outcome = (await reading) as Outcome<Result>;
  if ("refusal" in outcome) throw new UserError(outcome.refusal);
  return outcome.result;
}

export async function readListFile(bytes: Buffer, choice?: Choice): Promise<DomainList> {
  if (!isSmall(bytes)) return readInSubprocess("readDomainList", [bytes, choice]);
  return (await import("../../lists/domain-list.js")).readDomainList(bytes, choice);
}

export async function readStatementFile(
  name: string,
  bytes: Buffer,
  reversalCode?: ReversalCode,
): Promise<BankEntry[][]> {
  return isSmall(bytes)
    ? readStatement(name, bytes, reversalCode)
    : readInSubprocess("readStatement", [name, bytes, reversalCode]);
}
