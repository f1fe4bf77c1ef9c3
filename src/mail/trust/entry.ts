/** Where a mail entered the receiving service. Servers add headers at the top, so all below that is the sender's word. */
import type { Headers } from "../mime/headers.js";
import { type Hop, organisationOf, readHop } from "./hops.js";

export interface PlacedHop extends Hop {
  /** Its place among all headers. */
  readonly index: number;
}

export interface Entry {
  /** The first hop that is not surely inside, or else the last. Null if the mail has no `Received` at all. */
  readonly near: PlacedHop | null;
  /** The first hop that is not even possibly inside, or else the last. Between the two may be a gateway, or a stranger. */
  readonly far: PlacedHop | null;
  /** The receiving organisation, by its hosts' domain. */
  readonly server: string | null;
}

const MAX_HOPS = 30;

export function findEntry({ inOrder }: Headers): Entry {
  const hops: PlacedHop[] = [];
  for (
    let index = 0;
    index < inOrder.length && hops.length < MAX_HOPS && hops.at(-1)?.inside !== "no";
    index++
  ) {
    const [name, value = ""] = inOrder[index] ?? [];
    if (name === "received") hops.push({ index, ...readHop(value) });
  }
  const far = hops.at(-1) ?? null;
  const near = hops.find(({ inside }) => inside !== "surely") ?? far;
  const named = hops.find(({ index, by }) => index <= (near?.index ?? 0) && organisationOf(by) !== null);
  return { near, far, server: named ? organisationOf(named.by) : null };
}
