import { describeError, UserError } from "../runtime/errors.js";
import { withTimeout } from "../runtime/waiting.js";
import { isOutOfConnections } from "../store/connection/budget.js";
import { explainDatabaseError, SILENCE_TIMEOUT_MS } from "../store/database.js";
import { type AnyQueue, type Backend, type OpenQueue, openQueue } from "./backend.js";
import { clusterRefused, isClusterError } from "./redis-cluster.js";

type Connection<Data> = OpenQueue<Data> & { readonly ready: Promise<unknown> };

/** A queue that connects when first used and again after any failure. No call on it hangs. */
export class QueueClient<Data> {
  readonly #backend: Backend;
  readonly #name: string;
  #open: Connection<Data> | undefined;

  constructor(backend: Backend, name: string) {
    this.#backend = backend;
    this.#name = name;
  }

  async use<Result>(work: (queue: AnyQueue<Data>) => Promise<Result>): Promise<Result> {
    this.#open ??= this.#connect();
    const open = this.#open;
    try {
      return await withTimeout(
        open.ready.then(() => work(open.queue)),
        SILENCE_TIMEOUT_MS,
        "The server",
      );
    } catch (error) {
      if (this.#open === open) await this.close();
      if (isClusterError(error)) throw clusterRefused();
      if (this.#backend.kind === "postgres" && isOutOfConnections(error)) throw explainDatabaseError(error);
      const [server, setting] =
        this.#backend.kind === "redis" ? ["Redis", "REDIS_URL"] : ["Postgres", "DATABASE_URL"];
      throw new UserError(
        (thenDoctor) =>
          `The queue in ${server} cannot be used: ${describeError(error)}. Check ${setting}${thenDoctor}.`,
      );
    }
  }

  async close(): Promise<void> {
    const open = this.#open;
    this.#open = undefined;
    await open?.close();
  }

  #connect(): Connection<Data> {
    const open = openQueue<Data>(this.#backend, this.#name);
    // Later errors also fail the call that meets them.
    const refused = new Promise((_, reject) => open.queue.on("error", reject));
    return { ...open, ready: Promise.race([open.queue.waitUntilReady(), refused]) };
  }
}
