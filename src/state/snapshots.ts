export const NAME_STATUSES = [
  "REGISTERED",
  "REGISTRY RESERVED",
  "POLICY RESERVED",
  "IDN VARIANT RESERVED",
] as const;
export type NameStatus = (typeof NAME_STATUSES)[number];

export const HEADINGS = ["TLD", "Domain Name", "Status"] as const;

export interface UnavailableName {
  /** Lower-case ACE, like `domain`. */
  readonly tld: string;
  readonly domain: string;
  readonly status: NameStatus;
  readonly line: number;
}

export interface SnapshotFile {
  readonly snapshotAt: Date;
  /** The TLD that the file's name gives, if it gives one. */
  readonly tld: string | null;
  /** The rows, some thousands at a time. Each loop reads the file anew. A bad row throws, naming its line. */
  readonly rows: AsyncIterable<readonly UnavailableName[]>;
}

export interface SnapshotOptions {
  /** When the registry made the file. Needed if its name does not say. */
  readonly asOf?: Date | undefined;
  /** Refuse whatever departs from the format. */
  readonly strict?: boolean | undefined;
  /** Replace a snapshot with an older one. */
  readonly force?: boolean | undefined;
  /** Told how many of the file's bytes have been read. */
  readonly onProgress?: (done: number, total: number) => void;
}

/** What an import did to one TLD. */
export interface SnapshotChange {
  readonly tld: string;
  readonly snapshotAt: string;
  readonly names: number;
  readonly added: number;
  readonly freed: number;
}
