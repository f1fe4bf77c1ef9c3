/** Where a mail entered the receiving service. Servers add headers at the top, so all below that is the sender's word. */
import type { Headers } from "../mime/headers.js";
import { type Hop, organisationOf, readHop } from "./hops.js";

export interface PlacedHop extends Hop {
  /** Its place among all headers. */
  readonly index: number;
}

export interface EntryHops {
  /** The first hop that is not surely inside, or else the last. Null if the mail has no `Received` at all. */
  readonly near: PlacedHop | null;
  /** The first hop that is not even possibly inside, or else the last. Between the two may be a gateway, or a stranger. */
  readonly far: PlacedHop | null;
  /** The receiving organisation, by its hosts' domain. */
  readonly server: string | null;
}

const MAX_HOPS = 30;

export function findEntry({ inOrder }: Headers): EntryHops {
  let near: PlacedHop | null = null;
  let far: PlacedHop | null = null;
  let server: string | null = null;
  for (let index = 0, hops = 0; index < inOrder.length && hops < MAX_HOPS && far?.inside !== "no"; index++) {
    const header = inOrder[index];
    if (header?.name !== "received") continue;
    const { by, inside, isFromMailbox } = readHop(header.value);
    far = { index, by, inside, isFromMailbox };
    hops++;
    if (near && near.inside !== "surely") continue;
    near = far;
    server ??= organisationOf(by);
  }
  return { near, far, server };
}
