import { createReadStream } from "node:fs";
import { pipeline } from "node:stream";
import { createGunzip } from "node:zlib";
import { z } from "zod";
import { errorCode, UserError, unreadableFile } from "../../runtime/errors.js";
import { END_OF_TABLE, FORMAT, type Header, VERSION } from "./format.js";

const MAX_HEADER_BYTES = 1024 * 1024;
const NEWLINE = Buffer.from("\n");
const AFTER_LAST_ROW = Buffer.from(`\n${END_OF_TABLE}`);

const MARK = z.object({ format: z.literal(FORMAT), version: z.number() });
const HEADER = MARK.extend({
  madeAt: z.string(),
  migrations: z.array(z.string()).nonempty(),
  tables: z.array(z.object({ name: z.string(), columns: z.array(z.string()) })),
  sequences: z.array(z.object({ name: z.string(), value: z.number() })),
});

/** Reads a backup from start to end, a piece at a time. */
export class BackupReader {
  readonly #path: string;
  readonly #chunks: AsyncIterator<Buffer>;
  #unread: Buffer = Buffer.alloc(0);

  constructor(path: string) {
    this.#path = path === "-" ? "Standard input" : path;
    const bytes = path === "-" ? process.stdin : createReadStream(path);
    this.#chunks = pipeline(bytes, createGunzip({ chunkSize: 256 * 1024 }), () => {})[Symbol.asyncIterator]();
  }

  async close(): Promise<void> {
    await this.#chunks.return?.();
  }

  async header(): Promise<Header> {
    while (
      !this.#unread.includes(NEWLINE) &&
      this.#unread.length < MAX_HEADER_BYTES &&
      (await this.#readMore())
    );
    const end = this.#unread.indexOf(NEWLINE);
    const json: unknown = await new Response(this.#unread.toString("utf8", 0, end)).json().catch(() => null);
    this.#unread = this.#unread.subarray(end);
    const version = MARK.safeParse(json).data?.version ?? VERSION;
    if (version > VERSION)
      throw this.fault(`is a backup of version ${version}, which a newer Domainpost made. Upgrade this one`);
    const { data } = HEADER.safeParse(json);
    if (!data) throw this.fault("was not made by `domainpost backup`");
    return data;
  }

  /** The next table's rows. Between tables, what is unread starts with the line break before it. */
  async *rows(): AsyncGenerator<Buffer> {
    for (let start = 1; ; ) {
      const end = this.#unread.indexOf(AFTER_LAST_ROW);
      if (end >= 0) {
        yield this.#unread.subarray(start, end + 1);
        this.#unread = this.#unread.subarray(end + END_OF_TABLE.length);
        return;
      }
      // The end mark may lie across two chunks.
      const safe = this.#unread.length - AFTER_LAST_ROW.length;
      if (safe > start) {
        yield this.#unread.subarray(start, safe);
        [this.#unread, start] = [this.#unread.subarray(safe), 0];
      }
      if (!(await this.#readMore())) throw this.fault("is cut short");
    }
  }

  /** Only here has the checksum been seen. */
  async end(): Promise<void> {
    if ((await this.#readMore()) || this.#unread.length > 1) throw this.fault("has more in it than it lists");
  }

  fault(what: string): UserError {
    return new UserError(`${this.#path} ${what}. Nothing was restored.`);
  }

  async #readMore(): Promise<boolean> {
    const { done, value } = await this.#chunks.next().catch((error: unknown) => {
      if (!errorCode(error)?.startsWith("Z_")) throw unreadableFile(this.#path, error);
      throw this.fault("is cut short, damaged, or not made by `domainpost backup`");
    });
    if (!done) this.#unread = Buffer.concat([this.#unread, value]);
    return !done;
  }
}
