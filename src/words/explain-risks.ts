import { adviceOn } from "../state/domains/advice.js";
import type { Domain, RiskEvidence } from "../state/domains/types.js";
import type { Words } from "./words.js";

export interface Explanation {
  readonly evidence: string;
  readonly advice: string;
}

/** A name that renews from credit, or at another payer's cost, misses no bill of ours. */
export function riskName({ risk, grounds }: Pick<Domain, "risk" | "grounds">, { risks }: Words): string {
  const isUnbilled = grounds?.next === "check_credit" || grounds?.next === "ask_payer";
  return risk === "no_bill" && isUnbilled ? risks.notRenewed : risks.names[risk ?? "no_bill"];
}

function evidenceOf(
  grounds: RiskEvidence,
  { risks, format, code }: Words,
  foreign: (text: string) => string,
): string {
  const { cause, on, outage, next, deletedOn, payer } = grounds;
  const why = risks.evidence[cause]({
    on: format.day(on),
    symbol: "variableSymbol" in grounds ? grounds.variableSymbol : "",
    from: cause === "moved" ? foreign(grounds.from) : "",
    to: cause === "moved" ? foreign(grounds.to) : "",
    failure: cause === "renewal_failed" ? `${code(grounds.code).meaning} (${grounds.code})` : "",
  });
  const sentence = [
    why,
    payer && risks.paidBy(foreign(payer)),
    deletedOn && risks.willBeDeleted(format.day(deletedOn)),
  ]
    .filter(Boolean)
    .join(" ");
  if (!outage) return sentence;
  const darkness = outage.hasBegun ? (outage.isCertain ? risks.isDark : risks.mayBeDark) : risks.willGoDark;
  return [
    sentence,
    darkness(format.day(outage.on)),
    outage.lastDay &&
      risks.renewableUntil(format.day(outage.lastDay), next === "restore" || next === "give_up"),
  ]
    .filter(Boolean)
    .join(" ");
}

/** `foreign` is given each piece of text that a registry wrote. */
export function explainRisks(
  [first, ...more]: readonly RiskEvidence[],
  words: Words,
  foreign: (text: string) => string = String,
): Explanation {
  if (!first) return { evidence: "", advice: "" };
  // After the expiry these two only repeat what has been said.
  const repeats = ({ cause }: RiskEvidence): boolean =>
    first.cause === "expired" &&
    (cause === "expiring" || (cause === "out_of_zone" && first.outage?.hasBegun === true));
  const told = [first, ...more.filter((grounds) => !repeats(grounds))];
  const [step, reminder] = adviceOn(first, more);
  const advice = typeof step === "number" ? words.code(step).advice : words.risks.advice[step];
  return {
    evidence: told.map((grounds) => evidenceOf(grounds, words, foreign)).join(" "),
    advice: [advice, reminder && words.risks[reminder]].filter(Boolean).join(" "),
  };
}
