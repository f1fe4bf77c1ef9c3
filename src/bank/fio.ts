/** Fio's API for statements. */
import { describeError, TimedOut, UserError } from "../runtime/errors.js";
import { type Answer, send } from "../runtime/http.js";

/** The bank allows one request in 30 seconds, and 90 days back. */
export const PAUSE_MS = 30_000;
export const DAYS_BACK = 89;
const MAX_BYTES = 16 * 1024 * 1024;

/** Waiting will not mend it, unless the token is new. */
export class TokenRefused extends UserError {}

const CAUSES: Readonly<Record<number, string>> = {
  409: "Another program has used the token in the last 30 seconds.",
  413: "One day has more items than it gives at once.",
  422: "It refuses the period as too old. Check this machine's clock.",
};

export function askForPeriod(
  { url, token }: { url: string; token: string },
  from: string,
  to: string,
  signal?: AbortSignal,
): Promise<Answer> {
  return send(`${url}/periods/${token}/${from}/${to}/transactions.gpc`, {
    maxBytes: MAX_BYTES,
    timeoutMs: 30_000,
    signal,
  });
}

export function explainSilence(error: unknown): UserError {
  const cause = describeError(error).replace(/\.$/, "");
  const hint =
    error instanceof TimedOut
      ? " It has been seen to hang on a wrong or expired token, so check FIO_TOKEN."
      : "";
  return new UserError(`The bank gave no statement: ${cause}.${hint}`);
}

export function explainRefusal(status: number): UserError {
  return [401, 403, 500].includes(status)
    ? new TokenRefused(
        `The bank answered ${status}, as it does to a wrong or expired token. A token lasts 180 days at most. Check FIO_TOKEN.`,
      )
    : new UserError(`The bank answered ${status}. ${CAUSES[status] ?? ""}`.trim());
}
