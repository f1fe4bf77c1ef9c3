/** Anyone can send forged mail, so only so much of it is kept whole. The mailbox still has all of it. */
import type { Problem } from "../protocol/findings.js";
import { headersOf } from "./mime/envelope.js";
import type { Mail } from "./record.js";

/** By the day of arrival, in UTC. */
export const FORGED_BYTES_A_DAY = 100 * 2 ** 20;
const KEPT_BYTES = 4096;

export const ONE_OF_A_FLOOD: Problem = {
  code: "too_large",
  message: `Over ${FORGED_BYTES_A_DAY / 2 ** 20} MB of forged mail came that day, so only its headers are kept. The mailbox has the rest.`,
};

export const isForged = ({ record }: Mail): boolean =>
  record.status === "quarantined" && record.auth === "fail";

export function truncateMail({ record, raw }: Mail): Mail {
  const problems = [...record.problems.slice(0, 1), ONE_OF_A_FLOOD];
  return {
    record: { ...record, problems, warnings: [], heldEvents: null, words: "" },
    raw: headersOf(raw.subarray(0, KEPT_BYTES)),
  };
}
