/**
 * A fast path for the two answers that a backlog consists of: a mail's size and sender, and the mail with its date.
 * Any other answer goes to ImapFlow's general parser as usual. This steps in front of an internal method, so it is
 * used only for a backlog, and package.json pins ImapFlow's version.
 */
import type { FetchMessageObject, ImapFlow } from "imapflow";

interface Response {
  /** The line, in which `{size}` and a line break stand for each literal. */
  readonly payload?: Buffer;
  readonly literals?: readonly Buffer[];
}

interface Internals {
  handleResponse?(response: Response): unknown;
}

const PLAIN_ROW =
  /^\* (\d{1,10}) FETCH \(UID (\d{1,10}) (?:INTERNALDATE "([\w :+-]{26})" BODY\[\]|RFC822\.SIZE (\d{1,10}) BODY\[HEADER\.FIELDS \(FROM SUBJECT\)\]) \{\d+\}\r\n\)$/i;
const LONGEST_ROW = 150;

/** Gives such rows to `take` in place of the caller of `fetch`. Returns the way to stop. */
export function takePlainRows(client: ImapFlow, take: (row: FetchMessageObject) => void): () => void {
  const internals = client as unknown as Internals;
  const usual = internals.handleResponse;
  internals.handleResponse = (response) => {
    const [, seq, uid, internalDate, size] =
      PLAIN_ROW.exec(response.payload?.toString("latin1", 0, LONGEST_ROW) ?? "") ?? [];
    const bytes = response.literals?.[0];
    if (!uid || !bytes) return usual?.call(client, response);
    take(
      internalDate
        ? { seq: Number(seq), uid: Number(uid), internalDate, source: bytes }
        : { seq: Number(seq), uid: Number(uid), size: Number(size), headers: bytes },
    );
    return true;
  };
  return () => {
    internals.handleResponse = usual;
  };
}
