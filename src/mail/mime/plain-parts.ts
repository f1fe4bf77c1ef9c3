/**
 * The fast path for the two shapes that nearly all registrar mail has: one part, or a flat multipart
 * written by the book. Anything else is left to mailparser's splitter, whose result this must equal.
 */
import { memoize } from "../../text/memoize.js";
import { MAX_HEADER_BYTES } from "../limits.js";
import type { Envelope, Part } from "./envelope.js";
import { firstHeader, type Headers, parseHeaders } from "./headers.js";
import { decodeTransfer } from "./transfer-encoding.js";

const LEAF_TYPE =
  /^(text\/plain|text\/html|application\/pdf)(?:;\s*charset=("?)([\w-]+)\2)?(?:;\s*name=("?)([\w.-]+)\4)?$/i;
const DISPOSITION = /^(inline|attachment)(?:;\s*filename=("?)([\w.-]+)\2)?$/i;
const MULTIPART = /^multipart\/(?:mixed|alternative);\s*boundary=(?:"([\w=+./-]+)"|([\w.-]+))$/i;
const MAX_PLAIN_PARTS = 10;
const MAX_PLAIN_HEADER_BYTES = 2000;

/** Null unless it is the type of a plain leaf. */
const readType = memoize((value) => {
  const [, type, , charset = "", , name = ""] = LEAF_TYPE.exec(value) ?? [];
  return type ? { type: type.toLowerCase(), charset, name } : null;
});

const readDisposition = memoize((value) => {
  const [, disposition, , filename] = DISPOSITION.exec(value) ?? [];
  return disposition ? { isAttachment: disposition.toLowerCase() === "attachment", filename } : null;
});

function asLeaf(headers: Headers, body: Buffer, isRoot: boolean): Part | null {
  const leaf = readType(firstHeader(headers, "content-type"));
  const disposition = readDisposition(headers.get("content-disposition")?.[0] ?? "inline");
  const encoding = firstHeader(headers, "content-transfer-encoding");
  if (!leaf || !disposition || encoding.includes("(")) return null;
  return {
    type: leaf.type,
    charset: leaf.charset,
    cutsWords: false,
    isAttachment: !isRoot && disposition.isAttachment,
    filename: disposition.filename ?? leaf.name,
    bytes: decodeTransfer(body, encoding),
    encoding: encoding.trim().toLowerCase(),
    encoded: body,
  };
}

function asFlatMultipart(body: Buffer, boundary: string): Part[] | null {
  const delimiter = `--${boundary}`;
  const parts: Part[] = [];
  for (let at = body.indexOf(delimiter); at >= 0 && parts.length <= MAX_PLAIN_PARTS; ) {
    const start = at + delimiter.length;
    if (at > 0 && body.toString("latin1", at - 2, at) !== "\r\n") return null;
    if (/^--(?:\r\n|$)/.test(body.toString("latin1", start, start + 4)))
      return parts.length > 0 ? parts : null;
    at = body.indexOf(delimiter, start);
    const [head] =
      /^\r\n(?:[^\r\n]+\r\n)+\r\n/.exec(
        body.toString("latin1", start, Math.min(at - 2, start + MAX_PLAIN_HEADER_BYTES)),
      ) ?? [];
    const part = head && asLeaf(parseHeaders(head), body.subarray(start + head.length, at - 2), false);
    if (!part) return null;
    parts.push(part);
  }
  return null;
}

/** Null if the mail is not of a plain shape. */
export function plainParts({ headers, headerBytes, body }: Envelope): Part[] | null {
  if (headerBytes > MAX_HEADER_BYTES) return null;
  const leaf = asLeaf(headers, body, true);
  if (leaf) return [leaf];
  const [, quoted, bare] = MULTIPART.exec(firstHeader(headers, "content-type")) ?? [];
  const boundary = quoted ?? bare;
  return boundary ? asFlatMultipart(body, boundary) : null;
}
