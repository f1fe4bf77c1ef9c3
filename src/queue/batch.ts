import { promisify } from "node:util";
import { brotliCompress, brotliDecompress, constants } from "node:zlib";
import type { Mail, MailRecord } from "../mail/record.js";
import type { Progress } from "../store/mailboxes/folders.js";

/** A batch closes at whichever of these it reaches first. */
export const BATCH_MAILS = 500;
export const BATCH_BYTES = 3 * 1024 * 1024;

export interface Batch {
  /** Neither a number nor with a colon, which BullMQ refuses. */
  readonly id: string;
  readonly mails: readonly Mail[];
  readonly progress: Progress | null;
  /** The source, if more of its mail follows. */
  readonly backlogOf?: string | undefined;
}

/** A job is named by its batch's id and says how the payload is laid out. Later releases must read every version. */
export interface BatchJob {
  readonly version: 1;
}

/** Version 1 is Brotli over: the length of this index, the index as JSON, and the raw mails end to end. */
interface Index {
  readonly progress: Progress | null;
  readonly records: readonly MailRecord[];
  readonly lengths: readonly number[];
  readonly backlogOf?: string | undefined;
}

/** Named after the database, so that installations that share a Redis never take each other's mail. */
export function mailQueueName(installationId: string): string {
  return `domainpost-mail-${installationId}`;
}

const compress = promisify(brotliCompress);
const decompress = promisify(brotliDecompress);

/** Each chunk of output costs a trip to the thread pool, so chunks are sized to the batch. */
function chunkSizeFor(bytes: number): number {
  return Math.max(constants.Z_MIN_CHUNK, Math.ceil(bytes));
}

export function packBatch({ mails, progress, backlogOf }: Batch): Promise<Buffer> {
  const index: Index = {
    backlogOf,
    progress,
    records: mails.map(({ record }) => record),
    lengths: mails.map(({ raw }) => raw.length),
  };
  const json = Buffer.from(JSON.stringify(index));
  const bytes = Buffer.concat([Buffer.alloc(4), json, ...mails.map(({ raw }) => raw)]);
  bytes.writeUInt32BE(json.length);
  return compress(bytes, {
    chunkSize: chunkSizeFor(bytes.length / 2),
    params: { [constants.BROTLI_PARAM_QUALITY]: 1 },
  });
}

export async function unpackBatch(id: string, payload: Buffer): Promise<Batch> {
  const bytes = await decompress(payload, { chunkSize: chunkSizeFor(payload.length * 4) });
  let end = 4 + bytes.readUInt32BE();
  const { progress, records, lengths, backlogOf } = JSON.parse(bytes.toString("utf8", 4, end)) as Index;
  const mails = records.map((record, index) => {
    const start = end;
    end += lengths[index] ?? 0;
    return { record, raw: bytes.subarray(start, end) };
  });
  return { id, mails, progress, backlogOf };
}
