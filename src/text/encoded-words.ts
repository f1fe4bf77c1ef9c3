import { type Decoded, decodeText, tidy } from "./charset.js";
import { decodeQuotedPrintable } from "./quoted-printable.js";

const ENCODED_WORD = /=\?([\w.:-]{1,40})(?:\*[\w-]{1,20})?\?([bq])\?([^?]*)\?=/gi;

const ONE_WORD = new RegExp(`^${ENCODED_WORD.source}$`, "i");

function wordBytes(encoding: string, text: string): Buffer {
  return encoding === "b" || encoding === "B"
    ? Buffer.from(text, "base64")
    : decodeQuotedPrintable(Buffer.from(text.replaceAll("_", "=20"), "latin1"));
}

const asOneLine = (text: string): string => tidy(text).replaceAll("\n", " ").trim();

/** Decodes a header's raw bytes and RFC 2047 words with the same distrust of labels as for a body. */
export function decodeHeader(value: string): Decoded {
  if (!value.includes("=?") && /^[ -~]*$/.test(value)) return { text: value.trim(), warning: undefined };
  const only = ONE_WORD.exec(value);
  if (!only) return decodeWords(value);
  const { text, warning } = decodeText(wordBytes(only[2] ?? "", only[3] ?? ""), only[1]);
  return { text: asOneLine(text), warning };
}

function decodeWords(value: string): Decoded {
  const runs: { label: string; bytes: Buffer[] }[] = [];
  let end = 0;
  for (const { 0: word, 1: label = "", 2: encoding = "", 3: text = "", index } of value.matchAll(
    ENCODED_WORD,
  )) {
    const gap = value.slice(end, index);
    if (gap.trim() !== "") runs.push({ label: "", bytes: [Buffer.from(gap, "latin1")] });
    const bytes = wordBytes(encoding, text);
    // Some programs split one character between two words.
    const run = runs.at(-1);
    if (run?.label === label) run.bytes.push(bytes);
    else runs.push({ label, bytes: [bytes] });
    end = index + word.length;
  }
  if (end < value.length) runs.push({ label: "", bytes: [Buffer.from(value.slice(end), "latin1")] });
  const pieces = runs.map(({ label, bytes }) => decodeText(Buffer.concat(bytes), label));
  return {
    text: asOneLine(pieces.map(({ text }) => text).join("")),
    warning: pieces.find(({ warning }) => warning)?.warning,
  };
}

/** For text that may repeat a subject as it was sent. */
export const decodeSubject = (text: string): string =>
  text.includes("=?") ? decodeHeader(Buffer.from(text).toString("latin1")).text : text;
