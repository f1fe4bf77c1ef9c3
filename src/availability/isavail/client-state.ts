import { mkdirSync, readFileSync, renameSync, writeFileSync } from "node:fs";
import { dirname } from "node:path";

/** What a client keeps between runs. */
export interface ClientState {
  cookie: string;
  /** When it last sent a packet, so that pacing also holds across runs. */
  sentAt: number;
}

/** A first query may carry any twenty characters. */
const NO_COOKIE = "0".repeat(20);

export function loadClientState(file: string | undefined): ClientState {
  try {
    const { cookie, sentAt } = JSON.parse(file ? readFileSync(file, "utf8") : "{}") as ClientState;
    return {
      cookie: /^[\da-f]{20}$/i.test(cookie) ? cookie : NO_COOKIE,
      sentAt: Math.min(Number(sentAt) || 0, Date.now()),
    };
  } catch {
    return { cookie: NO_COOKIE, sentAt: 0 };
  }
}

export function saveClientState(file: string, memory: ClientState): void {
  try {
    mkdirSync(dirname(file), { recursive: true, mode: 0o700 });
    writeFileSync(`${file}.${process.pid}`, JSON.stringify(memory), { mode: 0o600 });
    renameSync(`${file}.${process.pid}`, file);
  } catch {
    // Without the file the next run costs one more packet, which is no reason to fail this one.
  }
}
