import { remembering } from "../../text/remembering.js";

const EQUALS = 0x3d;
const SPACE = 0x20;
const TAB = 0x09;
const CR = 0x0d;
const LF = 0x0a;
const HEX = Int8Array.from({ length: 256 }, (_, byte) =>
  "0123456789ABCDEF".indexOf(String.fromCharCode(byte).toUpperCase()),
);

/** Negative unless two hexadecimal digits stand there. */
const hexAt = (bytes: Buffer, at: number): number =>
  ((HEX[bytes[at] ?? 0] ?? -1) << 4) | (HEX[bytes[at + 1] ?? 0] ?? -1);

/** One pass over the bytes, several times faster than mailparser's decoder, whose result it gives. */
export function decodeQuotedPrintable(body: Buffer): Buffer {
  const decoded = Buffer.allocUnsafe(body.length);
  let length = 0;
  for (let at = 0; at < body.length; at++) {
    let byte = body[at] ?? 0;
    const escaped = byte === EQUALS && at + 2 < body.length ? hexAt(body, at + 1) : -1;
    if (escaped >= 0) {
      byte = escaped;
      at += 2;
    } else if (byte === EQUALS || byte === SPACE || byte === TAB) {
      let end = at + 1;
      while (end < body.length && (body[end] === SPACE || body[end] === TAB)) end++;
      const endsLine = end === body.length || body[end] === LF || body[end] === CR;
      if (endsLine) {
        // Spaces at the end of a line are padding, and "=" there takes the line break with it.
        at = byte !== EQUALS ? end - 1 : body[end] === CR && body[end + 1] === LF ? end + 1 : end;
        continue;
      }
      for (; at < end - 1; byte = body[++at] ?? 0) decoded[length++] = byte;
    }
    decoded[length++] = byte;
  }
  return decoded.subarray(0, length);
}

function decodeBase64(body: Buffer): Buffer {
  // Node stops at the first padding, and some programs pad every line.
  const pieces = body
    .toString("latin1")
    .split("=")
    .filter((piece) => piece.length > 1);
  return Buffer.concat(pieces.map((piece) => Buffer.from(piece, "base64")));
}

function decodeUuencode(body: Buffer): Buffer {
  const lines = body.toString("latin1").split(/\r?\n/);
  const data = lines
    .slice(lines.findIndex((line) => line.startsWith("begin ")) + 1)
    .filter((line) => line !== "end");
  const alphabet = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
  const sixBits = (character: string): number => (character.charCodeAt(0) - 32) & 63;
  return Buffer.concat(
    data.map((line) => {
      const base64 = line
        .slice(1)
        .padEnd(60)
        .replace(/./gs, (character) => alphabet.charAt(sixBits(character)));
      return Buffer.from(base64, "base64").subarray(0, sixBits(line));
    }),
  );
}

const decoderOf = remembering((encoding): ((body: Buffer) => Buffer) => {
  const name = encoding.toLowerCase().replace(/[^a-z0-9]/g, "");
  if (name === "quotedprintable") return decodeQuotedPrintable;
  if (name === "base64") return decodeBase64;
  return /^x?uue/.test(name) ? decodeUuencode : (body) => body;
});

export const decodeTransfer = (body: Buffer, encoding: string): Buffer => decoderOf(encoding)(body);
