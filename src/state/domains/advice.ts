/** What to do about a domain's risks, as codes. Domains with the same codes get the same words, and are shown together. */
import type { NextStep, RiskEvidence } from "./types.js";

/** The causes that paying does not end, each with the advice that it takes. */
const OWN_ADVICE = {
  auction: "auction",
  unregistered: "unregistered",
  registered_anew: "registered_anew",
  moved: "moved",
  unlisted: "moved",
  leaving: "leaving",
  hold: "hold",
  out_of_zone: "out_of_zone",
  renewal_blocked: "renewal_blocked",
  paid_registration: "paid_registration",
  paid_transfer: "paid_transfer",
  auto_renewed: "auto_renewed",
  expiring_elsewhere: "elsewhere",
  expired_elsewhere: "elsewhere",
  may_expire: "may_expire",
  bill_late: "may_expire",
} as const;

export type AdviceStep = NextStep | (typeof OWN_ADVICE)[keyof typeof OWN_ADVICE];

/** A number is the result code of a failed renewal, which has advice of its own. */
export type Advice = readonly [step: AdviceStep | number, reminder?: "notAgain" | "thenPay" | "seeCredit"];

const isObstacle = ({ cause }: RiskEvidence): boolean =>
  cause === "renewal_blocked" || cause === "renewal_failed";

/** What stands in the way of a renewal comes before the renewal itself. */
export function adviceOn(first: RiskEvidence, more: readonly RiskEvidence[]): Advice {
  const { next = "order_renewal" } = first;
  const isLost = next === "restore" || next === "give_up";
  const leading = (first.cause === "expired" && !isLost && more.find(isObstacle)) || first;
  const byCause: Partial<Record<RiskEvidence["cause"], AdviceStep>> = OWN_ADVICE;
  const own = leading.cause === "renewal_failed" ? leading.code : byCause[leading.cause];
  if (own === undefined || (own === "may_expire" && next === "ask_payer")) return [next];
  if (leading.cause === "renewal_failed" && next === "check_credit") return [own, "seeCredit"];
  if (isObstacle(leading) && next === "ask_registrar") return [own, "notAgain"];
  const isDue = more.some(({ cause }) => cause === "bill_due" || cause === "expiry_due");
  return isDue && next === "pay" ? [own, "thenPay"] : [own];
}
