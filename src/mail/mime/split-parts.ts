/** Cuts a mail into the decoded bytes of each part. */

import type { MimeNode, SplitterChunk } from "@zone-eu/mailsplit";
import { MAX_HEADER_BYTES, MAX_NESTING, MAX_PARTS, TooLarge } from "../limits.js";
import { withoutTimeLimit } from "../readers/clock.js";
import type { Envelope, Part } from "./envelope.js";
import { decodeTransfer } from "./transfer-encoding.js";

export class UnreadableMime extends Error {}

function depthOf(node: MimeNode): number {
  return node.parentNode ? depthOf(node.parentNode) + 1 : 0;
}

/** mailparser's own splitter, used directly because mailparser would decode the parts by their labels. */
export async function splitParts({ bytes, headerBytes }: Envelope): Promise<Part[]> {
  if (headerBytes > MAX_HEADER_BYTES)
    throw new TooLarge(`The headers are over ${MAX_HEADER_BYTES / 1024} KB.`);
  const { Splitter } = await withoutTimeLimit(import("@zone-eu/mailsplit"));
  const splitter = new Splitter({
    ignoreEmbedded: true,
    maxChildNodes: MAX_PARTS + 1,
    maxHeadSize: 16 * MAX_HEADER_BYTES,
  });
  const bodies = new Map<MimeNode, Buffer[]>();
  try {
    for await (const chunk of splitter.end(bytes) as AsyncIterable<SplitterChunk>) {
      if (chunk.type === "body") bodies.get(chunk.node)?.push(chunk.value);
      if (chunk.type !== "node") continue;
      if (depthOf(chunk) > MAX_NESTING) throw new TooLarge(`The parts are nested over ${MAX_NESTING} deep.`);
      if (!chunk.multipart) bodies.set(chunk, []);
    }
  } catch (error) {
    if ((error as { code?: string }).code !== "EMAXLEN") throw error;
    throw new TooLarge(`The mail has over ${MAX_PARTS} parts, or a part with oversized headers.`);
  }
  if (bodies.size === 0) throw new UnreadableMime("The mail declares parts, but its boundary marks none.");
  return [...bodies].map(([node, chunks]) => asPart(node, Buffer.concat(chunks)));
}

function asPart(node: MimeNode, encoded: Buffer): Part {
  return {
    type: String(node.contentType).includes("/") ? String(node.contentType) : "text/plain",
    charset: node.charset || "",
    cutsWords: node.flowed && node.delSp,
    isAttachment: node.disposition === "attachment" && !node.root,
    filename: node.filename || "",
    bytes: decodeTransfer(encoded, node.encoding || ""),
    encoding: node.encoding || "",
    encoded,
  };
}
