/** Tracking as the package exports it. Database code is loaded only when it is called. */
import type { Settings } from "../config/types.js";
import type { Operation } from "../protocol/events.js";
import type { TrackedRequest } from "../state/rows.js";

export interface RequestToTrack {
  /** Your own name for it. The subject of the request must hold it as a whole word. */
  readonly reference: string;
  readonly operation: Operation;
  /** The domain, or the id of a contact or holder. */
  readonly object: string;
  /** By default now. */
  readonly sentAt?: Date | string;
  /** How long it may take before it is overdue, such as `30m`, `12h` or `3d`. By default `1d`. */
  readonly within?: string;
  /** Whose the name will be. */
  readonly customer?: string;
}

export interface TrackOptions {
  /** The default is `loadSettings()`, which reads `DATABASE_URL` and `DATA_DIR`. */
  readonly settings?: Pick<Settings, "databaseUrl" | "redisUrl" | "dataDir">;
}

export interface OutcomeOptions extends TrackOptions {
  /** Resolve only once it has succeeded or failed. */
  readonly wait?: boolean;
  /** Ends the wait, and rejects with its reason. */
  readonly signal?: AbortSignal;
}

/**
 * Tracks a request that was sent to the registrar, and returns it as it stands. Calling it again with the same
 * values changes nothing. How it ends is announced as `tracked.succeeded` or `tracked.failed`.
 */
export async function track(request: RequestToTrack, options: TrackOptions = {}): Promise<TrackedRequest> {
  const [{ withSharedApp }, { trackRequest }] = await Promise.all([
    import("./shared-app.js"),
    import("../app/actions/requests.js"),
  ]);
  const sentAt = request.sentAt instanceof Date ? (request.sentAt.toJSON() ?? "") : request.sentAt;
  return withSharedApp(options.settings, ({ app }) => trackRequest(app, { ...request, sentAt }));
}

/** A tracked request as it stands, or with `wait` as it ends. It rejects if the reference is not tracked. */
export async function outcomeOf(
  reference: string,
  { wait, signal, settings }: OutcomeOptions = {},
): Promise<TrackedRequest> {
  const [{ withSharedApp }, { findTracked }] = await Promise.all([
    import("./shared-app.js"),
    import("../app/queries/requests.js"),
  ]);
  return withSharedApp(settings, async ({ app, outcomes }) => {
    const request = await (wait ? outcomes.waitFor(reference, signal) : findTracked(app, reference));
    if (wait && request.endedAt === null) signal?.throwIfAborted();
    return request;
  });
}
