/** A message as Outlook keeps it, in `.msg` and in `winmail.dat` alike, and its way back to MIME. */
import { decodeText } from "../../text/charset.js";
import { plainPart } from "../mime/content.js";
import type { Part } from "../mime/envelope.js";
import type { UnpackBudget } from "./budget.js";
import { compressedRtfToText } from "./rtf.js";

/** By property id. Unicode text is a string, and all else its bytes. */
export type Properties = Map<number, string | Buffer>;

export interface MapiMessage {
  readonly properties: Properties;
  readonly attachments: { readonly name: string; readonly content: Buffer | MapiMessage }[];
}

export const PROPERTY = {
  subject: 0x0037,
  submitTime: 0x0039,
  representedAddress: 0x0065,
  transportHeaders: 0x007d,
  senderAddress: 0x0c1f,
  body: 0x1000,
  rtf: 0x1009,
  html: 0x1013,
  messageId: 0x1035,
  attachmentData: 0x3701,
  shortFilename: 0x3704,
  filename: 0x3707,
  senderSmtpAddress: 0x5d01,
  representedSmtpAddress: 0x5d02,
} as const;

const UNICODE = 0x001f;

export function propertyValue(type: number, bytes: Buffer): string | Buffer {
  return type === UNICODE ? bytes.toString("utf16le") : bytes;
}

export function textOf(properties: Properties, id: number): string {
  const value = properties.get(id) ?? "";
  return (typeof value === "string" ? value : decodeText(value).text).replace(/(?<!\0)\0+$/, "");
}

function bodyOf(properties: Properties, budget: UnpackBudget): Part[] {
  const text = (type: string, content: string): Part =>
    plainPart(Buffer.from(content), { type, charset: "utf-8" });
  const [plain, html] = [textOf(properties, PROPERTY.body), textOf(properties, PROPERTY.html)];
  const rtf = properties.get(PROPERTY.rtf);
  if (!plain && !html && Buffer.isBuffer(rtf)) return [text("text/plain", compressedRtfToText(rtf, budget))];
  return [...(plain ? [text("text/plain", plain)] : []), ...(html ? [text("text/html", html)] : [])];
}

export function partsOfMapi({ properties, attachments }: MapiMessage, budget: UnpackBudget): Part[] {
  const files = attachments.map(({ name, content }) =>
    Buffer.isBuffer(content)
      ? plainPart(content, { type: "application/octet-stream", filename: name, isAttachment: true })
      : plainPart(toMime(content, budget), { type: "message/rfc822", isAttachment: true }),
  );
  return [...bodyOf(properties, budget), ...files];
}

const encodedWord = (text: string): string => `=?utf-8?B?${Buffer.from(text).toString("base64")}?=`;

/** The headers that the mail came with, where Outlook kept them. Those on encoding describe a body that is gone. */
function headersOf(properties: Properties): string {
  const kept = (
    textOf(properties, PROPERTY.transportHeaders)
      .replace(/^Microsoft Mail Internet Headers.*\s+/, "")
      .split(/\r?\n\r?\n/, 1)[0] ?? ""
  )
    .split(/\r?\n(?![ \t])/)
    .filter((line) => line !== "" && !/^(?:content-|mime-version)/i.test(line));
  const { representedSmtpAddress, representedAddress, senderSmtpAddress, senderAddress } = PROPERTY;
  const time = properties.get(PROPERTY.submitTime);
  // Windows counts tenths of a microsecond from 1601.
  const sentAt =
    Buffer.isBuffer(time) &&
    time.length >= 8 &&
    Number(time.readBigUInt64LE() / 10_000n) - 11_644_473_600_000;
  const stated = {
    From: [representedSmtpAddress, representedAddress, senderSmtpAddress, senderAddress]
      .map((id) => textOf(properties, id))
      .find((address) => /^\S[^\s@]*@\S+$/.test(address)),
    Subject: encodedWord(textOf(properties, PROPERTY.subject)),
    Date: sentAt && new Date(sentAt).toUTCString(),
    "Message-ID": textOf(properties, PROPERTY.messageId).replace(/\s/g, ""),
  };
  const lacking = Object.entries(stated).filter(
    ([name, value]) => value && !kept.some((line) => line.toLowerCase().startsWith(`${name.toLowerCase()}:`)),
  );
  return [...kept, ...lacking.map(([name, value]) => `${name}: ${value}`)].join("\r\n");
}

export function toMime(message: MapiMessage, budget: UnpackBudget): Buffer {
  const parts = partsOfMapi(message, budget).map(({ type, filename, isAttachment, bytes }) => {
    budget.spend(bytes.length);
    const disposition = isAttachment
      ? `Content-Disposition: attachment; filename="${encodedWord(filename)}"\r\n`
      : "";
    return `--=_\r\nContent-Type: ${type}; charset=utf-8\r\n${disposition}Content-Transfer-Encoding: base64\r\n\r\n${bytes.toString("base64")}\r\n`;
  });
  const content =
    parts.length > 0
      ? `Content-Type: multipart/mixed; boundary="=_"\r\n\r\n${parts.join("")}--=_--\r\n`
      : "\r\n";
  return Buffer.from(`${headersOf(message.properties)}\r\nMIME-Version: 1.0\r\n${content}`);
}
