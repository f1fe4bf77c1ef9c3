/** Cuts a stream of bytes into mails: many if it is an mbox, and otherwise one. Memory stays bounded. */
import iconv from "iconv-lite";
import { MAX_HEADER_BYTES, MAX_MAIL_BYTES } from "../mail/limits.js";
import { readMailTime } from "../mail/mime/dates.js";
import { headersOf } from "../mail/mime/envelope.js";
import type { RawDelivery } from "../mail/parse-result.js";
import { detectUtf16 } from "../text/charset.js";

/** Gathers one mail. Past the size limit it keeps counting but holds only the headers. */
class MailAccumulator {
  #chunks: Buffer[] = [];
  #size = 0;

  add(chunk: Buffer): void {
    if (this.#size <= MAX_MAIL_BYTES) this.#chunks.push(chunk);
    this.#size += chunk.length;
  }

  take(): RawDelivery {
    const size = this.#size;
    const raw =
      size > MAX_MAIL_BYTES
        ? headersOf(Buffer.concat(this.#chunks, MAX_HEADER_BYTES))
        : Buffer.concat(this.#chunks);
    this.#chunks = [];
    this.#size = 0;
    return { raw, size, arrivedAt: null };
  }
}

/** A `From ` line with a time, with a sender alone or bare, and a header below it. Prose has neither. */
function mboxDateOf(text: string): { readonly length: number; readonly date: string } | null {
  const [line, rest = ""] = /^From (.*)\r?\n(?=[!-9;-~]+ *:)/.exec(text) ?? [];
  const date = rest.replace(/^\S* */, "");
  const isPostmark = date === "" || (!rest.startsWith(" ") && /\d:\d\d/.test(date));
  return line !== undefined && isPostmark ? { length: line.length, date } : null;
}

const LOOKAHEAD = 1000;

function withoutMboxMarks({ raw, size }: RawDelivery): RawDelivery {
  const text = raw.toString("latin1");
  const { length = 0, date = "" } = mboxDateOf(text.slice(0, LOOKAHEAD)) ?? {};
  const mail = text
    .slice(length)
    .replace(/^>(>*From )/gm, "$1")
    .replace(/(?<=\n)\r?\n$/, "");
  const bytes = Buffer.from(mail, "latin1");
  // "Mon Mar  2 09:00:00 2026" names no zone, and is meant as UTC.
  const arrivedAt = readMailTime(date.replace(/(:\d\d) +(?=\d{4}$)/, "$1 GMT "));
  return { raw: bytes, size: size > MAX_MAIL_BYTES ? size : bytes.length, arrivedAt };
}

async function* splitMbox(chunks: AsyncIterable<Buffer>): AsyncGenerator<RawDelivery> {
  const gatherer = new MailAccumulator();
  let pending: Buffer = Buffer.alloc(0);

  function* cutUpTo(end: number): Generator<RawDelivery> {
    let start = 0;
    for (let at = pending.indexOf("\nFrom "); at >= 0 && at < end; at = pending.indexOf("\nFrom ", at + 1)) {
      if (!mboxDateOf(pending.toString("latin1", at + 1, at + LOOKAHEAD))) continue;
      gatherer.add(pending.subarray(start, at + 1));
      yield withoutMboxMarks(gatherer.take());
      start = at + 1;
    }
    gatherer.add(pending.subarray(start, end));
    pending = pending.subarray(end);
  }

  for await (const chunk of chunks) {
    pending = Buffer.concat([pending, chunk]);
    yield* cutUpTo(Math.max(0, pending.length - LOOKAHEAD));
  }
  yield* cutUpTo(pending.length);
  yield withoutMboxMarks(gatherer.take());
}

export async function* readMailStream(stream: AsyncIterable<Buffer>): AsyncGenerator<RawDelivery> {
  const iterator = stream[Symbol.asyncIterator]();
  let head: Buffer = Buffer.alloc(0);
  for (let next = await iterator.next(); !next.done; next = await iterator.next()) {
    head = Buffer.concat([head, next.value]);
    if (head.length >= LOOKAHEAD) break;
  }
  const rest = { [Symbol.asyncIterator]: () => iterator };
  const utf16 = detectUtf16(head);
  const decoder = utf16 && iconv.getDecoder(utf16);
  const toBytes = (chunk: Buffer): Buffer => (decoder ? Buffer.from(decoder.write(chunk)) : chunk);
  const start = toBytes(head);
  const marks = /^(?:\xef\xbb\xbf)?[\r\n]*(?=From (?! *:))/.exec(start.toString("latin1", 0, LOOKAHEAD));

  if (marks) {
    async function* mbox(): AsyncGenerator<Buffer> {
      yield start.subarray(marks?.[0].length);
      for await (const chunk of rest) yield toBytes(chunk);
    }
    return yield* splitMbox(mbox());
  }
  const gatherer = new MailAccumulator();
  gatherer.add(head);
  for await (const chunk of rest) gatherer.add(chunk);
  yield gatherer.take();
}
