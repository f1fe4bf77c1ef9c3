/** How a request to the registry ended, from its reports. Processes, tracked requests and bills all go by this rule. */
import type { ProcessReported } from "../../protocol/events.js";
import { ACTION_PENDING, isNameserverTest, isSuccess } from "../../protocol/result-codes.js";
import type { StoredEvent } from "../events.js";
import type { ProcessStatus } from "../rows.js";

export type Report = StoredEvent<ProcessReported>;

export interface Outcome {
  readonly status: ProcessStatus;
  readonly decidedBy: Report;
  /** When it was first shown to be done. Null unless it has succeeded. */
  readonly succeededAt: number | null;
  /** It rests on a name server test alone, so a result may still overrule it. */
  readonly provisional: boolean;
}

/** A success stands, whatever is reported after it. Short of one, the latest report decides. */
function decideBy(
  reports: readonly Report[],
  showsSuccess: (code: number) => boolean,
  provisional: boolean,
): Outcome | undefined {
  const successes = reports.filter(({ event }) => showsSuccess(event.code));
  const decidedBy = successes.at(-1) ?? reports.at(-1);
  const succeededAt = successes[0]?.at ?? null;
  return (
    decidedBy && {
      status: succeededAt === null ? "failed" : "succeeded",
      decidedBy,
      succeededAt,
      provisional,
    }
  );
}

/**
 * `reports` is oldest first. A result counts before a name server test. The registry tests a new name only once it has
 * registered it, so there even a failed test shows a success.
 */
export function outcomeOf(reports: readonly [Report, ...Report[]]): Outcome {
  const tests = reports.filter(({ event }) => isNameserverTest(event.code));
  const results = reports.filter(
    ({ event }) => event.code !== ACTION_PENDING && !isNameserverTest(event.code),
  );
  const pending = reports.findLast(({ event }) => event.code === ACTION_PENDING);
  const isRegistration = reports[0].event.operation === "DOMAINREG";
  return (
    decideBy(results, isSuccess, false) ??
    decideBy(isRegistration || !pending ? tests : [], (code) => isRegistration || isSuccess(code), true) ?? {
      status: "pending",
      decidedBy: pending ?? reports[0],
      succeededAt: null,
      provisional: false,
    }
  );
}
