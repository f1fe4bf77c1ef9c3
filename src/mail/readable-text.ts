import { decodeText, tidy } from "../text/charset.js";
import { MAX_FORWARD_DEPTH } from "./limits.js";
import { readContent } from "./mime/content.js";
import { type Envelope, openEnvelope } from "./mime/envelope.js";
import { decodeHeader, firstHeader } from "./mime/headers.js";

const MAX_LENGTH = 200_000;
const MAX_ATTACHED = 20;

async function textOf(envelope: Envelope, depth: number): Promise<string> {
  const { texts, mails } = await readContent(envelope);
  const plain = texts.filter(({ source }) => source === "plain");
  const sections = (plain.some(({ text }) => text.includes("|")) ? plain : texts).map(({ text }) =>
    text.trimEnd(),
  );
  for (const attached of depth < MAX_FORWARD_DEPTH ? mails.slice(0, MAX_ATTACHED).map(openEnvelope) : []) {
    const heading = ["From", "Date", "Subject"].map(
      (name) => `${name}: ${decodeHeader(firstHeader(attached.headers, name.toLowerCase())).text}`,
    );
    sections.push(["--- Attached mail ---", ...heading, "", await textOf(attached, depth + 1)].join("\n"));
  }
  return sections.join("\n\n");
}

/** A stored mail as plain text for a person. One that cannot be taken apart is shown as it came. */
export async function readableText(raw: Buffer): Promise<string> {
  const envelope = openEnvelope(raw);
  const text = await textOf(envelope, 0).catch(() =>
    tidy(decodeText(envelope.body.subarray(0, MAX_LENGTH)).text),
  );
  return text.length > MAX_LENGTH ? `${text.slice(0, MAX_LENGTH).toWellFormed()}\n[cut short]` : text;
}
