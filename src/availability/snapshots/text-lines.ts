/** A file's lines, a chunk's worth at a time, however it was compressed, encoded and ended. */
import { open } from "node:fs/promises";
import { pipeline, type Readable } from "node:stream";
import { createGunzip } from "node:zlib";
import { Malformed } from "../../protocol/findings.js";
import type { SnapshotOptions } from "../../state/snapshots.js";
import { detectUtf16 } from "../../text/charset.js";

const CHUNK_BYTES = 128 * 1024;
const MAX_LINE_LENGTH = 64 * 1024;

async function* readBytes(path: string, { strict, onProgress }: SnapshotOptions): AsyncGenerator<Buffer> {
  const file = await open(path);
  try {
    const { size } = await file.stat();
    const magic = size > 0 ? (await file.read(Buffer.alloc(4), 0, 4, 0)).buffer.toString("latin1") : "";
    if (magic === "PK\x03\x04") throw new Malformed("It is a spreadsheet or ZIP archive. Save it as CSV.");
    const stream = file.createReadStream({ highWaterMark: CHUNK_BYTES, autoClose: false });
    const isGzip = magic.startsWith("\x1f\x8b");
    if (isGzip && strict) throw new Malformed("It is compressed.");
    const bytes: Readable = isGzip
      ? pipeline(stream, createGunzip({ chunkSize: CHUNK_BYTES }), () => {})
      : stream;
    for await (const chunk of bytes) {
      yield chunk;
      onProgress?.(stream.bytesRead, size);
    }
  } finally {
    await file.close();
  }
}

/** Strictly read, a line ends only at CRLF and each byte is a character, so that any other shows in its line. */
export async function* readLines(path: string, options: SnapshotOptions): AsyncGenerator<string[]> {
  const lineEnd = options.strict ? "\r\n" : /\r{0,2}\n|\r/;
  let decoder: InstanceType<typeof TextDecoder> | undefined;
  let rest = "";
  for await (const chunk of readBytes(path, options)) {
    decoder ??= new TextDecoder(detectUtf16(chunk) ?? "utf-8");
    const text = rest + (options.strict ? chunk.toString("latin1") : decoder.decode(chunk, { stream: true }));
    // A final CR may be half of a CRLF.
    const end = text.length - (text.endsWith("\r\r") ? 2 : text.endsWith("\r") ? 1 : 0);
    const lines = text.slice(0, end).split(lineEnd);
    rest = (lines.pop() ?? "") + text.slice(end);
    yield rest.length > MAX_LINE_LENGTH ? [...lines, rest] : lines;
    if (rest.length > MAX_LINE_LENGTH) throw new Malformed("It has a line too long for a CSV of names.");
  }
  if (rest !== "") yield [options.strict ? rest : rest + (decoder?.decode() ?? "")];
}
