import type { ChannelName } from "../../config/alerts.js";
import { describeError } from "../../runtime/errors.js";
import { type Answer, send } from "../../runtime/http.js";
import type { Message } from "../message.js";

/** Why a channel did not take a message. It never holds the channel's secret. */
export interface Failure {
  readonly error: string;
  readonly retryAfterSeconds?: number | undefined;
  /** The fault lies in this message, so the next may go through. */
  readonly isRefused?: boolean;
  /** What `init` can ask for, to mend it. */
  readonly lacks?: "password" | "tls";
  /** Some people have it. It is sent again only to these. */
  readonly stillOwedTo?: readonly string[];
}

export interface Channel {
  readonly name: ChannelName;
  /** What it logs in with. A pause after a refusal holds for that login alone, so a corrected one is tried at once. */
  readonly login?: string;
  /** Resolves to null once the channel has the message. A mail server may take minutes, unless `giveUp` comes first. */
  send(message: Message, giveUp: AbortSignal): Promise<Failure | null>;
}

/** Providers lock an account after a handful of failures in a quarter of an hour. */
export const AFTER_REFUSED_LOGIN_SECONDS = 900;
/** How long a person at a terminal is kept waiting for a trial message. */
export const TRIAL_MS = 60_000;

export function failureIn({ ok, status, retryAfterSeconds }: Answer): Failure | null {
  return ok
    ? null
    : { error: `It answered ${status}.`, retryAfterSeconds, isRefused: status === 400 || status === 413 };
}

/** The answer's body is left unread, since a server may repeat the secret address in it. */
export async function postJson(url: string | URL, payload: object): Promise<Failure | null> {
  try {
    const headers = { "content-type": "application/json" };
    return failureIn(await send(url, { method: "POST", headers, body: JSON.stringify(payload) }));
  } catch (error) {
    return { error: describeError(error) };
  }
}
