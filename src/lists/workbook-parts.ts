/** The parts of an `.xlsx` package and their XML. It is unpacked under a budget, and no XML is held as a tree. */

import { posix } from "node:path";
import querystring from "node:querystring";
import { StringDecoder } from "node:string_decoder";
import { Parser } from "htmlparser2";
import { UnpackBudget } from "../mail/containers/budget.js";
import { unzip } from "../mail/containers/zip.js";
import { withoutByteOrderMark } from "../text/charset.js";

const MAX_UNPACKED_BYTES = 50 * 1024 * 1024;
const MAX_FILES = 2000;
const MAX_DEPTH = 50;
const CHUNK_BYTES = 256 * 1024;

export type Attributes = Readonly<Record<string, string>>;

export interface Listener {
  open?(tag: string, attributes: Attributes, parent: string | undefined): void;
  /** Of a value (`v`), or of a string (`t`) without its phonetic guide. */
  text?(text: string, tag: string): void;
  close?(tag: string): void;
}

export interface Relationship {
  readonly id: string;
  /** The last word of its URI, such as "worksheet". */
  readonly type: string;
  readonly part: string;
}

/** A part's name has no letter case, and some programs write it with backslashes. */
const partName = (path: string): string =>
  posix.join("/", querystring.unescape(path).replaceAll("\\", "/")).toLowerCase();

export class Parts {
  readonly #files = new Map<string, Buffer>();

  constructor(zip: Buffer) {
    for (const { name, bytes } of unzip(zip, new UnpackBudget(MAX_UNPACKED_BYTES, MAX_FILES)))
      this.#files.set(partName(name), bytes);
  }

  has(part: string): boolean {
    return this.#files.has(part);
  }

  /** Those of "/" are the package's own. */
  relationshipsOf(part: string): Relationship[] {
    const found: Relationship[] = [];
    const folder = posix.dirname(part);
    this.walk(posix.join(folder, "_rels", `${posix.basename(part)}.rels`), {
      open(_, { Id: id, Type = "", Target = "" }) {
        const path = /^[\\/]/.test(Target) ? Target : `${folder}/${Target}`;
        if (id) found.push({ id, type: Type.slice(Type.lastIndexOf("/") + 1), part: partName(path) });
      },
    });
    return found;
  }

  walk(part: string, { open, text, close }: Listener): void {
    const path: string[] = [];
    const parser = new Parser(
      {
        onopentag(name, attributes) {
          const tag = name.slice(name.indexOf(":") + 1);
          open?.(tag, attributes, path.at(-1));
          if (path.push(tag) > MAX_DEPTH) throw new Error("Its XML is nested too deep.");
        },
        ontext(piece) {
          const tag = path.at(-1);
          if ((tag === "t" || tag === "v") && !path.includes("rPh")) text?.(piece, tag);
        },
        onclosetag() {
          const tag = path.pop();
          if (tag) close?.(tag);
        },
      },
      { xmlMode: true },
    );
    const xml = withoutByteOrderMark(this.#files.get(part) ?? Buffer.alloc(0));
    const decoder = new StringDecoder();
    for (let at = 0; at < xml.length; at += CHUNK_BYTES)
      parser.write(decoder.write(xml.subarray(at, at + CHUNK_BYTES)));
    parser.end();
  }
}
