/**
 * Microsoft's compound file (MS-CFB): a small file system of streams. It is read here because the libraries
 * for it follow a chain of sectors for ever if it leads in a circle. Every sector read is paid from the budget.
 */

import { CannotOpen, MAX_NESTING, TooLarge } from "../limits.js";
import type { UnpackBudget } from "./budget.js";

export interface Storage {
  readonly streams: Map<string, () => Buffer>;
  readonly storages: Map<string, Storage>;
}

const FIRST_SPECIAL = 0xfffffffa;
const SMALL_SECTOR = 64;
const SMALL_STREAM = 4096;
const ENTRY_BYTES = 128;
const STORAGE = 1;

export function openCompoundFile(file: Buffer, budget: UnpackBudget): Storage {
  const size = file.readUInt16LE(30) === 12 ? 4096 : 512;

  function take(source: Buffer, start: number, length: number): Buffer {
    if (start >= source.length) throw new CannotOpen("It is cut short.");
    budget.spend(length);
    return source.subarray(start, start + length);
  }
  const sector = (index: number): Buffer => take(file, (index + 1) * size, size);

  function chain(first: number, table: Buffer, read: (index: number) => Buffer): Buffer {
    const pieces: Buffer[] = [];
    for (let index = first; index < FIRST_SPECIAL; index = table.readUInt32LE(index * 4)) {
      if (pieces.push(read(index)) > table.length / 4) throw new CannotOpen("It is damaged.");
    }
    return Buffer.concat(pieces);
  }

  const lists = [file.subarray(76, 512)];
  for (let index = file.readUInt32LE(68); index < FIRST_SPECIAL; ) {
    const list = sector(index);
    lists.push(list.subarray(0, -4));
    index = list.readUInt32LE(size - 4);
  }
  const list = Buffer.concat(lists);
  const count = Math.min(file.readUInt32LE(44), list.length / 4);
  const table = Buffer.concat(Array.from({ length: count }, (_, at) => sector(list.readUInt32LE(at * 4))));
  const directory = chain(file.readUInt32LE(48), table, sector);
  const smallTable = chain(file.readUInt32LE(60), table, sector);
  const smallSectors = chain(directory.readUInt32LE(116), table, sector);
  const smallSector = (index: number): Buffer => take(smallSectors, index * SMALL_SECTOR, SMALL_SECTOR);

  function stream(entry: Buffer): Buffer {
    const [first, length] = [entry.readUInt32LE(116), entry.readUInt32LE(120)];
    if (length === 0) return Buffer.alloc(0);
    const bytes = length < SMALL_STREAM ? chain(first, smallTable, smallSector) : chain(first, table, sector);
    if (bytes.length < length) throw new CannotOpen("It is cut short.");
    return bytes.subarray(0, length);
  }

  const visited = new Set<number>();
  function storageAt(parent: Buffer, depth: number): Storage {
    if (depth > MAX_NESTING) throw new TooLarge(`It is nested over ${MAX_NESTING} deep.`);
    const storage: Storage = { streams: new Map(), storages: new Map() };
    const waiting = [parent.readUInt32LE(76)];
    for (const index of waiting) {
      if (index >= FIRST_SPECIAL) continue;
      if (visited.size === visited.add(index).size) throw new CannotOpen("It is damaged.");
      const entry = directory.subarray(index * ENTRY_BYTES, (index + 1) * ENTRY_BYTES);
      const name = entry.toString("utf16le", 0, Math.min(entry.readUInt16LE(64), 64) - 2);
      if (entry[66] === STORAGE) storage.storages.set(name, storageAt(entry, depth + 1));
      else storage.streams.set(name, () => stream(entry));
      waiting.push(entry.readUInt32LE(68), entry.readUInt32LE(72));
    }
    return storage;
  }
  return storageAt(directory, 0);
}
