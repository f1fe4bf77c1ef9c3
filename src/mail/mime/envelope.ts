import { withoutByteOrderMark } from "../../text/charset.js";
import { MAX_HEADER_BYTES } from "../limits.js";
import { type Headers, parseHeaders } from "./headers.js";

export interface Part {
  readonly type: string;
  readonly charset: string;
  /** `format=flowed; delsp=yes`, the one form of wrapping that cuts through words. */
  readonly cutsWords: boolean;
  readonly isAttachment: boolean;
  readonly filename: string;
  readonly bytes: Buffer;
}

export interface Envelope {
  readonly headers: Headers;
  readonly headerBytes: number;
  /** The whole mail, without what saving it to a file has added. */
  readonly bytes: Buffer;
  readonly body: Buffer;
}

function withoutFileMarks(raw: Buffer): Buffer {
  let bytes = withoutByteOrderMark(raw);
  if (!bytes.includes(0x0a)) bytes = Buffer.from(bytes.toString("latin1").replaceAll("\r", "\n"), "latin1");
  const [preamble = ""] = /^[\r\n]*(?:>?From (?! *:).*\r?\n)?/.exec(bytes.toString("latin1", 0, 1000)) ?? [];
  return bytes.subarray(preamble.length);
}

export function openEnvelope(raw: Buffer): Envelope {
  const bytes = withoutFileMarks(raw);
  const crlf = bytes.indexOf("\n\r\n");
  const lf = bytes.subarray(0, crlf < 0 ? undefined : crlf + 1).indexOf("\n\n");
  const [headerBytes, gap] = lf >= 0 ? [lf, 2] : crlf >= 0 ? [crlf, 3] : [bytes.length, 0];
  const headers = parseHeaders(bytes.toString("latin1", 0, Math.min(headerBytes, MAX_HEADER_BYTES)));
  return { headers, headerBytes, bytes, body: bytes.subarray(headerBytes + gap) };
}
