import { memoize } from "../../text/memoize.js";
import { decodeQuotedPrintable } from "../../text/quoted-printable.js";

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

const decoderOf = memoize((encoding): ((body: Buffer) => Buffer) => {
  const name = encoding.toLowerCase().replace(/[^a-z0-9]/g, "");
  if (name === "quotedprintable") return decodeQuotedPrintable;
  if (name === "base64") return decodeBase64;
  return /^x?uue/.test(name) ? decodeUuencode : (body) => body;
});

export const decodeTransfer = (body: Buffer, encoding: string): Buffer => decoderOf(encoding)(body);
