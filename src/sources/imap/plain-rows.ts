/**
 * A fast path for the one answer that a backlog consists of: a mail with its UID and date. ImapFlow's general
 * parser makes the whole run 8% longer over these. Any other answer goes to it as usual. This steps in front of an
 * internal method, so it is used only for a backlog, and package.json pins ImapFlow's version.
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
  /^\* (\d{1,10}) FETCH \(UID (\d{1,10}) INTERNALDATE "([\w :+-]{26})" BODY\[\] \{\d+\}\r\n\)$/;
const LONGEST_ROW = 120;

/** Gives such rows to `take` in place of the caller of `fetch`. Returns the way to stop. */
export function takePlainRows(client: ImapFlow, take: (row: FetchMessageObject) => void): () => void {
  const internals = client as unknown as Internals;
  const usual = internals.handleResponse;
  internals.handleResponse = (response) => {
    const [, seq, uid, internalDate] =
      PLAIN_ROW.exec(response.payload?.toString("latin1", 0, LONGEST_ROW) ?? "") ?? [];
    const source = response.literals?.[0];
    if (!uid || !source) return usual?.call(client, response);
    take({ seq: Number(seq), uid: Number(uid), internalDate, source });
    return true;
  };
  return () => {
    internals.handleResponse = usual;
  };
}
