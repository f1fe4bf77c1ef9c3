/** `domainpost/client`: the service over HTTP. It loads no driver and needs only `fetch`. */

import type { Notification, NotificationType } from "../state/notifications.js";
import type { TrackedRequest } from "../state/rows.js";
import { type Access, callApi, DomainpostError, WAIT_SECONDS } from "./call-api.js";
import type { RequestToTrack } from "./track.js";

export type { Notification, NotificationType, RequestToTrack, TrackedRequest };
export { DomainpostError };

export interface ClientOptions extends Access {
  /** Told of each failure that `events`, or a waiting `outcomeOf`, is about to try again after. */
  readonly onOutage?: (error: DomainpostError) => void;
}

interface Abortable {
  readonly signal?: AbortSignal | undefined;
}

export interface EventOptions<Type extends NotificationType> extends Abortable {
  /** The cursor of the last notification that you have dealt with. With 0, the default, it starts at the oldest that is kept. */
  readonly after?: number;
  /** By default all that the token may read. */
  readonly types?: readonly Type[];
}

export interface Client {
  /** Calling it again with the same values changes nothing, so it is safe to repeat after an error. */
  track(request: RequestToTrack, options?: Abortable): Promise<TrackedRequest>;
  /** The request as it stands, or with `wait` as it ends. */
  outcomeOf(reference: string, options?: Abortable & { readonly wait?: boolean }): Promise<TrackedRequest>;
  /** Says that the request was sent again, so that it waits anew. */
  retry(reference: string, options?: Abortable & { readonly within?: string }): Promise<TrackedRequest>;
  /** Each notification in order, on and on and through outages, until the signal ends it. */
  events<const Type extends NotificationType = NotificationType>(
    options?: EventOptions<Type>,
  ): AsyncGenerator<Notification<Type>>;
}

const LONGEST_DELAY_MS = 5000;

function sleep(ms: number, signal: AbortSignal | undefined): Promise<void> {
  return new Promise((resolve) => {
    const timer = setTimeout(wake, ms);
    function wake(): void {
      clearTimeout(timer);
      signal?.removeEventListener("abort", wake);
      resolve();
    }
    signal?.addEventListener("abort", wake);
  });
}

export function createClient(client: ClientOptions): Client {
  if (!/^https?:\/\/./.test(client.url ?? ""))
    throw new TypeError("url must be where the service is, such as http://127.0.0.1:8043.");
  const pathOf = (reference: string): string => `/tracked/${encodeURIComponent(reference)}`;

  async function getThroughOutages<Answer>(path: string, signal: AbortSignal | undefined): Promise<Answer> {
    for (let delay = 250; ; delay = Math.min(2 * delay, LONGEST_DELAY_MS)) {
      try {
        return await callApi<Answer>(client, "GET", path, undefined, signal);
      } catch (error) {
        if (!(error instanceof DomainpostError) || error.code !== "unreachable") throw error;
        client.onOutage?.(error);
        await sleep(delay, signal);
      }
    }
  }

  return {
    track: ({ reference, ...request }, { signal } = {}) =>
      callApi(client, "PUT", pathOf(reference), request, signal),

    retry: (reference, { within, signal } = {}) =>
      callApi(client, "POST", `${pathOf(reference)}/retry`, { within }, signal),

    async outcomeOf(reference, { wait, signal } = {}) {
      if (!wait) return callApi(client, "GET", pathOf(reference), undefined, signal);
      for (;;) {
        const request = await getThroughOutages<TrackedRequest>(
          `${pathOf(reference)}?wait=${WAIT_SECONDS}`,
          signal,
        );
        if (request.endedAt !== null) return request;
      }
    },

    async *events<Type extends NotificationType>({ after = 0, types, signal }: EventOptions<Type> = {}) {
      const filter = `wait=${WAIT_SECONDS}${types ? `&type=${encodeURIComponent(types.join())}` : ""}`;
      for (let cursor = after; !signal?.aborted; ) {
        const page = await getThroughOutages<{ items: Notification<Type>[]; missed: boolean }>(
          `/events?after=${cursor}&${filter}`,
          signal,
        ).catch((error: unknown) => {
          if (!signal?.aborted) throw error;
        });
        if (page?.missed)
          throw new DomainpostError(
            "cursor_too_old",
            `The cursor ${cursor} is older than the notifications that are kept, so some were missed. Ask outcomeOf() about each open order, and go on after 0.`,
          );
        for (const notification of page?.items ?? []) {
          if (signal?.aborted) return;
          cursor = notification.cursor;
          yield notification;
        }
      }
    },
  };
}
