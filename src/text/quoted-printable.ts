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
