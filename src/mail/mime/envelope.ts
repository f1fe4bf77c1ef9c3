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
  /** The transfer encoding, and the bytes as they were in it. */
  readonly encoding: string;
  readonly encoded: Buffer;
}

export interface Envelope {
  readonly headers: Headers;
  readonly headerBytes: number;
  /** The whole mail, without what saving it to a file has added. */
  readonly bytes: Buffer;
  readonly body: Buffer;
}

const MAY_START_PREAMBLE = [...Buffer.from("\r\n>F")];

function withoutFileMarks(raw: Buffer): Buffer {
  let bytes = withoutByteOrderMark(raw);
  if (!bytes.includes(0x0a)) bytes = Buffer.from(bytes.toString("latin1").replaceAll("\r", "\n"), "latin1");
  if (!MAY_START_PREAMBLE.includes(bytes[0] ?? 0)) return bytes;
  const [preamble = ""] = /^[\r\n]*(?:>?From (?! *:).*\r?\n)?/.exec(bytes.toString("latin1", 0, 1000)) ?? [];
  return bytes.subarray(preamble.length);
}

export function openEnvelope(raw: Buffer): Envelope {
  const bytes = withoutFileMarks(raw);
  const crlf = bytes.indexOf("\n\r\n");
  const lf = bytes.subarray(0, crlf < 0 ? undefined : crlf + 1).indexOf("\n\n");
  const headerBytes = lf >= 0 ? lf : crlf >= 0 ? crlf : bytes.length;
  const headers = parseHeaders(bytes.toString("latin1", 0, Math.min(headerBytes, MAX_HEADER_BYTES)));
  return { headers, headerBytes, bytes, body: bytes.subarray(headerBytes + (lf >= 0 ? 2 : 3)) };
}

/** A mail has each of these once. */
const SINGLE_HEADERS = [
  "from",
  "date",
  "subject",
  "message-id",
  "mime-version",
  "content-type",
  "content-transfer-encoding",
];
const HEADER_LINES = /^(?:\r?\n)*((?:(?:[\w-]+:|[ \t]+\S).*\r?\n)+)\r?\n/;
const MAX_GAPS = 5;

const startsWithHeader = (body: Buffer): boolean =>
  /^\s*(?:[\w-]+:|[ \t][\w-]+=)/.test(body.toString("latin1", 0, 80));

/** Joins headers that an empty line has cut off from the rest. A forward's quoted headers repeat, so they stay. */
export const withoutHeaderGaps = (envelope: Envelope): Envelope =>
  startsWithHeader(envelope.body) ? joinHeaders(envelope) : envelope;

function joinHeaders(envelope: Envelope): Envelope {
  let { bytes, body, headerBytes } = envelope;
  const names = envelope.headers.keys();
  let mended = envelope;
  for (let gap = 0; gap < MAX_GAPS && startsWithHeader(body); gap++) {
    const [cutOff = "", block = ""] = HEADER_LINES.exec(body.toString("latin1", 0, 32_768)) ?? [];
    const below = [...parseHeaders(block).keys()];
    const single = below.filter((name) => SINGLE_HEADERS.includes(name));
    if (block === "" || single.some((name) => names.has(name))) break;
    const head = Buffer.concat([bytes.subarray(0, headerBytes + 1), Buffer.from(block, "latin1")]);
    const joined = openEnvelope(Buffer.concat([head, Buffer.from("\r\n"), body.subarray(cutOff.length)]));
    ({ bytes, body, headerBytes } = joined);
    for (const name of below) names.add(name);
    if (single.some((name) => name !== "date" && name !== "subject")) mended = joined;
  }
  return mended;
}

export function headersOf(start: Buffer): Buffer {
  const { bytes, body } = openEnvelope(start);
  return bytes.subarray(0, bytes.length - body.length);
}
