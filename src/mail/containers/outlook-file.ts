/** Outlook's `.msg` (MS-OXMSG). */

import { CannotOpen } from "../limits.js";
import type { UnpackBudget } from "./budget.js";
import { openCompoundFile, type Storage } from "./compound-file.js";
import { isOutlookFile } from "./kinds.js";
import { type MapiMessage, PROPERTY, type Properties, propertyValue, textOf, toMime } from "./mapi.js";

const WANTED = new Set<number>(Object.values(PROPERTY));
const EMBEDDED_MESSAGE = "__substg1.0_3701000D";

function propertiesOf({ streams }: Storage): Properties {
  const properties: Properties = new Map();
  for (const [name, read] of streams) {
    const [id = 0, type = 0] =
      /^__substg1\.0_(\w{4})(\w{4})$/
        .exec(name)
        ?.slice(1)
        .map((hex) => Number.parseInt(hex, 16)) ?? [];
    if (WANTED.has(id)) properties.set(id, propertyValue(type, read()));
  }
  return properties;
}

/** Values of fixed length stand together, sixteen bytes each, behind a header whose length varies. */
function readMessage(storage: Storage, headerBytes: number, budget: UnpackBudget): MapiMessage {
  const properties = propertiesOf(storage);
  const fixed = storage.streams.get("__properties_version1.0")?.() ?? Buffer.alloc(0);
  for (let at = headerBytes; at + 16 <= fixed.length; at += 16) {
    if (fixed.readUInt16LE(at + 2) === PROPERTY.submitTime)
      properties.set(PROPERTY.submitTime, fixed.subarray(at + 8, at + 16));
  }
  const attachments = [...storage.storages]
    .filter(([name]) => name.startsWith("__attach_"))
    .map(([, attachment]) => {
      budget.spend(0, 1);
      const own = propertiesOf(attachment);
      const embedded = attachment.storages.get(EMBEDDED_MESSAGE);
      return {
        name: textOf(own, PROPERTY.filename) || textOf(own, PROPERTY.shortFilename),
        content: embedded
          ? readMessage(embedded, 24, budget)
          : Buffer.from(own.get(PROPERTY.attachmentData) ?? ""),
      };
    });
  return { properties, attachments };
}

export function outlookFileToMime(bytes: Buffer, budget: UnpackBudget): Buffer {
  if (!isOutlookFile(bytes)) throw new CannotOpen("It is damaged.");
  return toMime(readMessage(openCompoundFile(bytes, budget), 32, budget), budget);
}
