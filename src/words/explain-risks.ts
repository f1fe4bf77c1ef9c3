import type { Grounds } from "../state/domains/types.js";
import type { Words } from "./words.js";

export interface Explanation {
  readonly evidence: string;
  readonly advice: string;
}

function evidenceOf(
  grounds: Grounds,
  { risks, format, code }: Words,
  foreign: (text: string) => string,
): string {
  const { cause, on, outage, next } = grounds;
  const sentence = risks.evidence[cause]({
    on: format.day(on),
    symbol: "variableSymbol" in grounds ? grounds.variableSymbol : "",
    from: cause === "moved" ? foreign(grounds.from) : "",
    to: cause === "moved" ? foreign(grounds.to) : "",
    failure: cause === "renewal_failed" ? `${code(grounds.code).meaning} (${grounds.code})` : "",
  });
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

/** What stands in the way of a renewal comes before the renewal itself. */
function adviceOn([first, ...more]: readonly [Grounds, ...Grounds[]], { risks, code }: Words): string {
  const { next = "order_renewal" } = first;
  const isLost = next === "restore" || next === "give_up";
  const isObstacle = ({ cause }: Grounds): boolean =>
    cause === "renewal_blocked" || cause === "renewal_failed";
  const leading = (first.cause === "expired" && !isLost && more.find(isObstacle)) || first;
  const own = leading.cause === "renewal_failed" ? code(leading.code).advice : risks.advice[leading.cause];
  if (!own) return risks.steps[next];
  const isDue = more.some(({ cause }) => cause === "bill_due" || cause === "expiry_due");
  if (isObstacle(leading) && next === "ask_registrar") return `${own} ${risks.notAgain}`;
  return isDue && next === "pay" ? `${own} ${risks.thenPay}` : own;
}

/** `foreign` is given each piece of text that a registry wrote. */
export function explainRisks(
  [first, ...more]: readonly Grounds[],
  words: Words,
  foreign: (text: string) => string = String,
): Explanation {
  if (!first) return { evidence: "", advice: "" };
  // After the expiry these two only repeat what has been said.
  const repeats = ({ cause }: Grounds): boolean =>
    first.cause === "expired" &&
    (cause === "expiring" || (cause === "out_of_zone" && first.outage?.hasBegun === true));
  const told = [first, ...more.filter((grounds) => !repeats(grounds))];
  return {
    evidence: told.map((grounds) => evidenceOf(grounds, words, foreign)).join(" "),
    advice: adviceOn([first, ...more], words),
  };
}
