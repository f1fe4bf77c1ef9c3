import type { ChannelName } from "../../config/alerts.js";
import { describeError } from "../../runtime/errors.js";
import { send } from "../../runtime/http.js";
import type { Message } from "../message.js";

/** Why a channel did not take a message. It never holds the channel's secret. */
export interface Failure {
  readonly error: string;
  readonly retryAfterSeconds?: number | undefined;
  /** The fault lies in this message, so the next may go through. */
  readonly isRefused?: boolean;
  /** Some people have it, so it is not sent again. */
  readonly isPartial?: boolean;
}

export interface Channel {
  readonly name: ChannelName;
  /** Resolves to null once the channel has the message. */
  send(message: Message): Promise<Failure | null>;
}

/** The answer's body is left unread, since a server may repeat the secret address in it. */
export async function postJson(url: string | URL, payload: object): Promise<Failure | null> {
  try {
    const { ok, status, retryAfterSeconds } = await send(url, {
      method: "POST",
      headers: { "content-type": "application/json" },
      body: JSON.stringify(payload),
    });
    return ok
      ? null
      : { error: `It answered ${status}.`, retryAfterSeconds, isRefused: status === 400 || status === 413 };
  } catch (error) {
    return { error: describeError(error) };
  }
}
