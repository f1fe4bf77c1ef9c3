/** Bytes to text. Labels on Czech mail are often missing or wrong, so the bytes have the last word. */
import { isAscii, isUtf8 } from "node:buffer";
import { createRequire } from "node:module";
import type { Warning } from "../protocol/findings.js";
import { memoize } from "./memoize.js";

export interface Decoded {
  readonly text: string;
  readonly warning?: Warning;
}

let loaded: typeof import("iconv-lite") | undefined;
/** Only UTF-16 and foreign code pages need it, and it takes as long to load as all else that reads a mail. */
function iconv(): typeof import("iconv-lite") {
  loaded ??= createRequire(import.meta.url)("iconv-lite") as typeof import("iconv-lite");
  return loaded;
}

type Czech = "iso-8859-2" | "windows-1250";
/** `default` is what programs write when they know no better: nothing, ASCII or a Western code page. */
type Family = Czech | "utf-8" | "default" | "other";

const familyOf = memoize((label): Family => {
  const name = label
    .toLowerCase()
    .replace(/[^a-z0-9]/g, "")
    .replace(/^(?:x|cs)/, "");
  if (/^(?:unicode\d\d)?utf8|^cp65001$/.test(name)) return "utf-8";
  if (/^(?:(?:iso)?88592(?:1987)?|(?:iso)?latin2|l2|isoir101|cp28592)$/.test(name)) return "iso-8859-2";
  if (/^(?:windows|win|cp|ms|ansi)?1250$|^msee$/.test(name)) return "windows-1250";
  return /^$|ascii|^ansix3|unknown|^default|^iso88591(?:5|1987)?$|^latin1$|1252$/.test(name)
    ? "default"
    : "other";
});

const decoderOf = memoize((page) => new TextDecoder(page));

function decodePage(bytes: Buffer, page: Czech): string {
  const text = decoderOf(page).decode(bytes);
  // The five bytes that windows-1250 leaves undefined are damage, and must show as such.
  return page === "windows-1250" ? text.replace(/[\x80-\x9f]/g, "\ufffd") : text;
}

const CZECH_LETTERS_ONLY = /^[\0-\x7fáčďéěíňóřšťúůýžÁČĎÉĚÍŇÓŘŠŤÚŮÝŽ]*$/;
const LATIN_OR_SYMBOL = /[\u00a0-\u017f\u2000-\u2bff]|[\u0301\u030a\u030c]/u;

/** Capitals such as the "ŮŽ" of "MŮŽE" in ISO-8859-2 happen to be valid UTF-8 for another script. */
function readsAsUtf8(bytes: Buffer, family: Family): boolean {
  if (!isUtf8(bytes)) return false;
  if (family === "utf-8" || LATIN_OR_SYMBOL.test(bytes.toString())) return true;
  const isCzechIn = (page: Czech): boolean => CZECH_LETTERS_ONLY.test(decodePage(bytes, page));
  return !isCzechIn("iso-8859-2") && !isCzechIn("windows-1250");
}

/**
 * The two code pages agree on every Czech letter but Š, Ť, Ž and their lower case. windows-1250 has
 * those at 0x80 to 0x9F, which ISO-8859-2 never uses, and has ©, «, ®, ą, » and ľ where ISO has them.
 */
function pickCodePage(binary: string, family: Family): Czech {
  if (/[\x80-\x9f]/.test(binary)) return "windows-1250";
  if (family === "iso-8859-2") return family;
  const hasIsoLetter = /[\xb9\xbe]|[\xa9\xae][a-zA-Z\xc0-\xff]|[a-z\xe0-\xff]\xbb[a-z\xe0-\xff]/.test(binary);
  if (hasIsoLetter) return "iso-8859-2";
  return family === "windows-1250" || /(?:^|\s)\xa9\s/.test(binary) ? "windows-1250" : "iso-8859-2";
}

function guessed(label: string, charset: string): Warning {
  const given = label === "" ? "names no charset" : `is labelled ${label.slice(0, 40)}`;
  return { code: "charset_guessed", message: `The text ${given}, and was read as ${charset}.` };
}

function decodeCzech(bytes: Buffer, label: string, family: Family): Decoded {
  if (readsAsUtf8(bytes, family)) return { text: bytes.toString() };
  const binary = bytes.toString("latin1");
  if (!/[\xc2-\xc5][\x80-\xbf]/.test(binary)) {
    const page = pickCodePage(binary, family);
    return {
      text: decodePage(bytes, page),
      warning: page === family ? undefined : guessed(label, page),
    };
  }
  return decodeMixed(binary, label, family);
}

/** Line by line: a gateway may have added its UTF-8 banner to a legacy body, or the reverse. */
function decodeMixed(binary: string, label: string, family: Family): Decoded {
  const isMostlyUtf8 = memoize((line): boolean => {
    const lineBytes = Buffer.from(line, "latin1");
    return (
      readsAsUtf8(lineBytes, "default") || (family === "utf-8" && /[áčéěířšůýž]/.test(lineBytes.toString()))
    );
  });
  const lines = Array.from(binary.matchAll(/[\x80-\xff][^\n]*/g), ({ 0: tail, index }) => {
    const start = binary.lastIndexOf("\n", index) + 1;
    const line = binary.slice(start, index + tail.length);
    return { start, line, isLegacy: !isMostlyUtf8(line) };
  });
  const page = pickCodePage(lines.map(({ line, isLegacy }) => (isLegacy ? line : "")).join(""), family);
  let text = "";
  let end = 0;
  for (const { start, line, isLegacy } of lines) {
    const bytes = Buffer.from(line, "latin1");
    text += binary.slice(end, start) + (isLegacy ? decodePage(bytes, page) : bytes.toString());
    end = start + line.length;
  }
  text += binary.slice(end);
  return { text, warning: guessed(label, `a mix of UTF-8 and ${page}`) };
}

/** The encoding that a UTF-16 text shows by its byte-order mark, or by the NULs in its ASCII start. */
export function detectUtf16(bytes: Buffer): "utf-16le" | "utf-16be" | null {
  if (bytes[0] !== 0 && bytes[1] !== 0 && (bytes[0] ?? 0) < 0xfe) return null;
  const start = bytes.toString("latin1", 0, 8).replaceAll("\0", "_");
  if (/^\xff\xfe/.test(start) || (bytes[1] === 0 && /^(?:[^_]_){4}/.test(start))) return "utf-16le";
  return /^\xfe\xff/.test(start) || (bytes[0] === 0 && /^(?:_[^_]){4}/.test(start)) ? "utf-16be" : null;
}

function decodeOther(bytes: Buffer, label: string): Decoded | null {
  const isWide = /^(?:utf-?(?:16|32)|ucs|unicode)/i.test(label);
  // A saved file keeps its old label after an editor has turned it into UTF-8.
  if (isWide ? !bytes.includes(0) : !isAscii(bytes) && isUtf8(bytes)) return null;
  if (iconv().encodingExists(label) && !/^(?:hex|base64|binary)$/i.test(label))
    return { text: iconv().decode(bytes, label) };
  try {
    return { text: new TextDecoder(label).decode(bytes) };
  } catch {
    return null;
  }
}

function decodeByLabel(bytes: Buffer, label: string): Decoded {
  const utf16 = detectUtf16(bytes);
  if (utf16) return { text: iconv().decode(bytes, utf16) };
  const family = familyOf(label);
  const other = family === "other" ? decodeOther(bytes, label) : null;
  return other ?? (isAscii(bytes) ? { text: bytes.toString("latin1") } : decodeCzech(bytes, label, family));
}

/** The replacement mark, or Czech UTF-8 that someone upstream has already read as a legacy code page. */
const GARBLED = /\ufffd|[ÃĂ][¡ˇĄ©Š½˝\u00ad]|[ÅĹ][¡ˇĄ¾ľž½˝™¯Ż\u0099]|Ä[›\u008d\u009b]/;

export function decodeText(bytes: Buffer, label = ""): Decoded {
  const decoded = decodeByLabel(bytes, label.trim());
  if (!GARBLED.test(decoded.text)) return decoded;
  return {
    ...decoded,
    warning: { code: "garbled_text", message: "Some characters arrived damaged and cannot be restored." },
  };
}

const MAY_BE_UNTIDY = /[^\n\x20-\x7e\xa1-\xac\xae-\u1fff\u2010-\u2027]/;

/** Drops what is invisible or what Postgres refuses, and makes every kind of space and line end plain. */
export function tidy(text: string): string {
  const plain = text.replace(/\r\n/g, "\n");
  if (!MAY_BE_UNTIDY.test(plain)) return plain;
  return text
    .toWellFormed()
    .replace(/\r{0,2}\n|[\r\u2028\u2029]/g, "\n")
    .replace(/[\t\u00a0\u2000-\u200a\u202f\u3000]/g, " ")
    .replace(/[^\n\x20-\x7e\xa1-\uffff]|[\u00ad\u200b-\u200f\u202a-\u202e\u2060-\u2069\ufeff]/g, "");
}

/** The content of a file as UTF-8 or a legacy code page, without a byte-order mark. */
export function withoutByteOrderMark(bytes: Buffer): Buffer {
  const utf16 = detectUtf16(bytes);
  if (utf16) return Buffer.from(iconv().decode(bytes, utf16));
  return bytes[0] === 0xef && bytes[1] === 0xbb && bytes[2] === 0xbf ? bytes.subarray(3) : bytes;
}
