import { isWithin } from "../../protocol/domain-name.js";
import type { Headers } from "../mime/headers.js";
import { judge, parseResults, type Result } from "./results.js";

const instanceOf = (value: string): number => Number(/(?:^|;) ?i ?= ?(\d+)/.exec(spaced(value))?.[1] ?? 0);
const spaced = (value: string): string => value.slice(0, 4000).replace(/\s+/g, " ");

/**
 * The server has verified the ARC chain, a trusted forwarding server sealed it last, and that one passed the sender.
 * `arc` is the server's result, and `below` the place among the headers where those that the mail came with begin.
 */
export function isSealedByTrusted(
  headers: Headers,
  arc: Result,
  below: number,
  senderDomain: string,
  sealers: readonly string[],
): boolean {
  const [seal] = headers.inOrder
    .flatMap(({ name, value }, index) => (name === "arc-seal" && index > below ? value : []))
    .sort((a, b) => instanceOf(b) - instanceOf(a));
  const sealer =
    seal === undefined ? arc.domain : /(?:^|;) ?d ?= ?([\w.-]+)/.exec(spaced(seal))?.[1]?.toLowerCase();
  if (!sealers.some((trusted) => isWithin(sealer ?? "", trusted))) return false;
  return (headers.get("arc-authentication-results") ?? [])
    .filter((value) => instanceOf(value) === instanceOf(seal ?? "i=1"))
    .every((value) => judge(parseResults(value).results, senderDomain) === "pass");
}
