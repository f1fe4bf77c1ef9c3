/** A mail's parts as what a reader sees: texts, attached mails, and other files. */
import type { Warning } from "../../protocol/findings.js";
import { keywordOf } from "../../protocol/unwrap-lines.js";
import { decodeText, tidy } from "../../text/charset.js";
import { MAX_LINE_LENGTH, TooLarge } from "../limits.js";
import type { Envelope, Part } from "./envelope.js";
import { partsOf, UnreadableMime } from "./split-parts.js";

export interface Text {
  readonly source: "plain" | "html" | "attachment";
  readonly text: string;
}

export interface Content {
  readonly texts: Text[];
  readonly mails: Buffer[];
  readonly files: Buffer[];
  readonly warnings: Warning[];
}

/** Undoes soft line breaks, except before a machine line: the registrar's own lines may end in spaces. */
function joinCutWords(text: string): string {
  return text
    .replace(/^ /gm, "")
    .replace(/ \n(?=([^\n>][^\n]{0,80}))/g, (soft, next: string) => (keywordOf(next.trim()) ? soft : ""));
}

function checkLineLengths(text: string): void {
  for (let start = 0; start + MAX_LINE_LENGTH < text.length; ) {
    const end = text.lastIndexOf("\n", start + MAX_LINE_LENGTH);
    if (end < start) throw new TooLarge(`A line of the text is over ${MAX_LINE_LENGTH} characters long.`);
    start = end + 1;
  }
}

function charsetOf({ type, charset, bytes }: Part): string {
  if (charset !== "" || type !== "text/html") return charset;
  return /charset=["']?([\w-]+)/i.exec(bytes.toString("latin1", 0, 2000))?.[1] ?? "";
}

async function readText(part: Part, content: Content): Promise<void> {
  const decoded = decodeText(part.bytes, charsetOf(part));
  const isHtml = part.type === "text/html";
  const text = tidy(isHtml ? (await import("./html.js")).htmlToText(decoded.text) : decoded.text);
  const source = part.isAttachment ? "attachment" : isHtml ? "html" : "plain";
  if (source !== "attachment") checkLineLengths(text);
  if (source !== "attachment" && decoded.warning) content.warnings.push(decoded.warning);
  content.texts.push({ source, text: part.cutsWords ? joinCutWords(text) : text });
}

async function partsOrBody(envelope: Envelope): Promise<Part[]> {
  try {
    return await partsOf(envelope);
  } catch (error) {
    // Without a single pipe, raw or encoded, the broken structure can hide no machine line.
    if (!(error instanceof UnreadableMime) || /\||=7C|base64/i.test(envelope.body.toString("latin1")))
      throw error;
    return [
      {
        type: "text/plain",
        charset: "",
        cutsWords: false,
        isAttachment: false,
        filename: "",
        bytes: envelope.body,
      },
    ];
  }
}

export async function readContent(envelope: Envelope): Promise<Content> {
  const content: Content = { texts: [], mails: [], files: [], warnings: [] };
  for (const part of await partsOrBody(envelope)) {
    if (/^message\/(?:rfc822|global)$/.test(part.type) || /\.eml$/i.test(part.filename))
      content.mails.push(part.bytes);
    else if (part.type === "text/plain" || part.type === "text/html") await readText(part, content);
    else content.files.push(part.bytes);
  }
  return content;
}
