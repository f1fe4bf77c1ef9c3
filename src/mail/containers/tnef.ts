/** Outlook's `winmail.dat` (MS-OXTNEF): a list of attributes, two of which hold lists of MAPI properties. */

import { CannotOpen, MAX_FORWARD_DEPTH, TooLarge } from "../limits.js";
import type { UnpackBudget } from "./budget.js";
import { type MapiMessage, PROPERTY, type Properties, propertyValue, textOf } from "./mapi.js";

const SIGNATURE = 0x223e9f78;
const NEW_ATTACHMENT = 0x9002;
const PROPERTY_LISTS = [0x9003, 0x9005];
const AS_PROPERTY = new Map<number, number>([
  [0x8004, PROPERTY.subject],
  [0x800c, PROPERTY.body],
  [0x800f, PROPERTY.attachmentData],
  [0x8010, PROPERTY.shortFilename],
]);

const MULTIPLE = 0x1000;
const GUID_BYTES = 16;
const OF_VARIABLE_LENGTH = [0x000d, 0x001e, 0x001f, 0x0102];
const OF_EIGHT_BYTES = [0x0005, 0x0006, 0x0007, 0x0014, 0x0040];

class Cursor {
  readonly #bytes: Buffer;
  #at = 0;

  constructor(bytes: Buffer) {
    this.#bytes = bytes;
  }

  get left(): number {
    return this.#bytes.length - this.#at;
  }

  take(length: number): Buffer {
    if (length > this.left) throw new CannotOpen("It is cut short.");
    this.#at += length;
    return this.#bytes.subarray(this.#at - length, this.#at);
  }

  number(bytes: 2 | 4): number {
    return this.take(bytes).readUIntLE(0, bytes);
  }

  /** A length, and that many bytes padded to four. */
  sized(): Buffer {
    const bytes = this.take(this.number(4));
    this.take(Math.min(-bytes.length & 3, this.left));
    return bytes;
  }
}

function readProperties(cursor: Cursor, properties: Properties): void {
  for (let count = cursor.number(4); count > 0; count--) {
    const [flaggedType, id] = [cursor.number(2), cursor.number(2)];
    const type = flaggedType & ~MULTIPLE;
    if (id >= 0x8000) {
      cursor.take(GUID_BYTES);
      if (cursor.number(4) === 0) cursor.take(4);
      else cursor.sized();
    }
    const isSized = OF_VARIABLE_LENGTH.includes(type);
    const length = type === 0x0048 ? GUID_BYTES : OF_EIGHT_BYTES.includes(type) ? 8 : 4;
    for (let values = isSized || flaggedType & MULTIPLE ? cursor.number(4) : 1; values > 0; values--)
      properties.set(id, propertyValue(type, isSized ? cursor.sized() : cursor.take(length)));
  }
}

export function readTnef(bytes: Buffer, budget: UnpackBudget, depth = 0): MapiMessage {
  if (depth > MAX_FORWARD_DEPTH) throw new TooLarge(`It is nested over ${MAX_FORWARD_DEPTH} deep.`);
  const cursor = new Cursor(bytes);
  if (cursor.number(4) !== SIGNATURE) throw new CannotOpen("It is damaged.");
  cursor.take(2);
  const properties: Properties = new Map();
  const attached: Properties[] = [];
  // Some programs leave a line end behind the last attribute.
  while (cursor.left > 2) {
    const [isOfAttachment, name] = [cursor.take(1)[0] === 2, cursor.number(4) & 0xffff];
    const data = cursor.take(cursor.number(4));
    // The checksum is not used, so a file that lacks only the last one is whole.
    cursor.take(Math.min(2, cursor.left));
    if (name === NEW_ATTACHMENT || (isOfAttachment && attached.length === 0)) {
      budget.spend(0, 1);
      attached.push(new Map());
    }
    const owner = (isOfAttachment && attached.at(-1)) || properties;
    const id = AS_PROPERTY.get(name);
    if (id !== undefined) owner.set(id, data);
    if (PROPERTY_LISTS.includes(name)) readProperties(new Cursor(data), owner);
  }
  const attachments = attached.map((own) => {
    const data = Buffer.from(own.get(PROPERTY.attachmentData) ?? "");
    const isMessage = data.length > GUID_BYTES + 4 && data.readUInt32LE(GUID_BYTES) === SIGNATURE;
    return {
      name: textOf(own, PROPERTY.filename) || textOf(own, PROPERTY.shortFilename),
      content: isMessage ? readTnef(data.subarray(GUID_BYTES), budget, depth + 1) : data,
    };
  });
  return { properties, attachments };
}
