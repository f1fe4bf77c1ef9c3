import { EventEmitter } from "node:events";
import type { Logger } from "../../runtime/log.js";
import { keepRunning } from "../../runtime/retry.js";
import { untilAborted } from "../../runtime/waiting.js";
import { withSession } from "./session.js";

/** New rows in the outbox. The payload is the newest cursor. */
export const EVENTS_CHANNEL = "domainpost_events";
/** A batch of mail is committed. The payload is its id. */
export const STORED_CHANNEL = "domainpost_stored";

/** A person wants the mail in a folder that is not watched to be read. */
export const STRAY_CHANNEL = "domainpost_stray";

/** Passes on Postgres's NOTIFY. It only shortens waits: whoever listens also looks now and then. */
export class Listener {
  readonly #emitter = new EventEmitter().setMaxListeners(0);
  /** When a batch was last committed, by `performance.now()`. */
  storedAt = -Infinity;

  /** The callback is also called after a reconnection, when anything may have been missed. */
  onNotification(callback: () => void): () => void {
    return this.#on(EVENTS_CHANNEL, callback);
  }

  /** After a reconnection the callback gets no id. */
  onStored(callback: (batchId?: string) => void): () => void {
    return this.#on(STORED_CHANNEL, callback);
  }

  onStrayWanted(callback: () => void): () => void {
    return this.#on(STRAY_CHANNEL, callback);
  }

  #on(channel: string, callback: (payload?: string) => void): () => void {
    this.#emitter.on(channel, callback);
    return () => this.#emitter.off(channel, callback);
  }

  run(url: string, log: Logger, signal: AbortSignal): Promise<void> {
    return keepRunning("listener", log, signal, () =>
      withSession(url, signal, async (client, lost) => {
        client.on("notification", ({ channel, payload }) => {
          if (channel === STORED_CHANNEL) this.storedAt = performance.now();
          this.#emitter.emit(channel, payload);
        });
        await client.query(`LISTEN ${EVENTS_CHANNEL}; LISTEN ${STORED_CHANNEL}; LISTEN ${STRAY_CHANNEL}`);
        for (const channel of [EVENTS_CHANNEL, STORED_CHANNEL]) this.#emitter.emit(channel);
        await untilAborted(lost);
      }),
    );
  }
}
