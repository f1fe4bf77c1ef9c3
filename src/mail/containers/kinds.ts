/** What a file is, by its first bytes where it has a mark, since names and types are often wrong. */
import { detectUtf16 } from "../../text/charset.js";
import type { Part } from "../mime/envelope.js";

export type Kind =
  "mail" | "outlook" | "tnef" | "zip" | "gzip" | "smime" | "pgp" | "archive" | "text" | "harmless";

const OFFICE_FILE = /\.(?:doc|xls|ppt|vsd)[xm]?$|\.od[tspg]$|\.(?:epub|jar|apk|pages|numbers|key|isdocx)$/i;
const OUTLOOK_STREAM = Buffer.from("__substg1.0_", "utf16le");

export const isOutlookFile = (bytes: Buffer): boolean =>
  bytes[0] === 0xd0 && bytes.toString("hex", 0, 8) === "d0cf11e0a1b11ae1" && bytes.includes(OUTLOOK_STREAM);

const isZip = (bytes: Buffer): boolean =>
  bytes[0] === 0x50 && bytes.toString("latin1", 0, 4) === "PK\x03\x04";

/** Pictures, PDFs and office documents hold no machine lines. */
export const isBinaryFileName = (name: string): boolean =>
  OFFICE_FILE.test(name) ||
  /\.(?:pdf|png|jpe?g|gif|webp|heic|tiff?|bmp|svg|mp[34]|mov|avi)$|\/$|^__MACOSX\//i.test(name);

/** A saved mail has headers that only a mail server or program writes. A pasted forward has none. */
export function startsLikeMail(bytes: Buffer): boolean {
  const head = bytes.toString("latin1", 0, 30_000).split(/\n\r?\n/, 1)[0] ?? "";
  return (
    /^(?:\xef\xbb\xbf)?(?:From |[\w-]+:)/.test(head) &&
    /^from:/im.test(head) &&
    /^(?:message-id|mime-version|received|content-type):/im.test(head)
  );
}

export function kindOf({ type, filename, bytes }: Part): Kind {
  const start = bytes.toString("latin1", 0, 300);
  const isNamed = (types: RegExp, names: RegExp): boolean => types.test(type) || names.test(filename);
  if (bytes.length === 0 || start.startsWith("%PDF") || /pkcs7-signature|pgp-signature/.test(type))
    return "harmless";
  if (start.startsWith("\x78\x9f\x3e\x22")) return "tnef";
  if (isOutlookFile(bytes)) return "outlook";
  if (isZip(bytes))
    return OFFICE_FILE.test(filename) || /officedocument|opendocument/.test(type) ? "harmless" : "zip";
  if (start.startsWith("\x1f\x8b")) return "gzip";
  if (startsLikeMail(bytes)) return "mail";
  if (isNamed(/ms-tnef/, /^winmail\.dat$/i)) return "tnef";
  if (isNamed(/ms-outlook/, /\.msg$/i)) return "outlook";
  if (isNamed(/pkcs7-mime/, /\.p7m$/i)) return "smime";
  if (isNamed(/pgp-encrypted/, /\.(?:pgp|gpg|rpmsg)$/i)) return "pgp";
  if (
    /^(?:7z\xbc\xaf|Rar!|BZh\d|\xfd7zXZ|!BDN|MSCF)|^.{257}ustar/s.test(start) ||
    /\.(?:zip|7z|rar)$/i.test(filename)
  )
    return "archive";
  const isBinary = start.includes("\0") && detectUtf16(bytes) === null;
  return isBinary || /^(?:image|audio|video)\/|pdf/.test(type) || isBinaryFileName(filename)
    ? "harmless"
    : "text";
}
