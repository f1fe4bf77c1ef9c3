import { Webhook } from "standardwebhooks";
import type { WebhookSettings } from "../config/types.js";
import { remarksOnSecrets, secretsIn } from "../config/webhook.js";
import { describeError } from "../runtime/errors.js";
import { send } from "../runtime/http.js";
import type { Logger } from "../runtime/log.js";
import type { Notification } from "../state/notifications.js";
import type { Pool } from "../store/connection/postgres.js";
import { endPause, isPaused, pauseServer } from "../store/connection/rate-limit.js";
import { claimDue, fanOut, markDelivered, markFailures } from "../store/outbox/deliveries.js";
import { registerSubscriber, selectSubscriberCursor, WEBHOOK } from "../store/outbox/subscribers.js";

const MINUTE = 60;
const HOUR = 3600;
/** Seconds before each retry: about three days in all. */
export const RETRY_SECONDS = [
  2,
  5,
  15,
  MINUTE,
  5 * MINUTE,
  30 * MINUTE,
  HOUR,
  2 * HOUR,
  4 * HOUR,
  8 * HOUR,
  12 * HOUR,
  20 * HOUR,
  24 * HOUR,
];

const TIMEOUT_SECONDS = 10;
const LEASE_SECONDS = 2 * TIMEOUT_SECONDS;
const AT_ONCE = 16;
/** One wrong header must not silence the webhook for a day. */
const LONGEST_PAUSE_SECONDS = HOUR;

interface Refusal {
  readonly error: string;
  readonly isAnswer: boolean;
  readonly retryAfterSeconds?: number | undefined;
}

async function post(
  { url, secret, token, contentType = "application/json" }: WebhookSettings,
  notification: Notification,
): Promise<Refusal | null> {
  const body = JSON.stringify(notification);
  const now = new Date();
  const headers = {
    "content-type": contentType,
    "webhook-id": notification.id,
    "webhook-timestamp": String(Math.floor(now.getTime() / 1000)),
    "webhook-signature": secretsIn(secret)
      .map((each) => new Webhook(each).sign(notification.id, now, body))
      .join(" "),
    ...(token && { authorization: `Bearer ${token}` }),
  };
  try {
    const { ok, status, retryAfterSeconds } = await send(url, {
      method: "POST",
      headers,
      body,
      timeoutMs: TIMEOUT_SECONDS * 1000,
    });
    const pause = retryAfterSeconds ? `, and asked for a pause of ${retryAfterSeconds} s` : "";
    return ok
      ? null
      : { error: `The endpoint answered ${status}${pause}.`, isAnswer: true, retryAfterSeconds };
  } catch (error) {
    return { error: describeError(error), isAnswer: false };
  }
}

/** Sends what is due. Returns whether another pass would be likely to deliver more at once. */
export async function webhookPass(pool: Pool, webhook: WebhookSettings, log: Logger): Promise<boolean> {
  const hasMore = await fanOut(pool, WEBHOOK);
  const due = (await isPaused(pool, WEBHOOK)) ? [] : await claimDue(pool, WEBHOOK, AT_ONCE, LEASE_SECONDS);
  const outcomes = await Promise.all(
    due.map(async ({ attempts, ...notification }) => {
      const { id, cursor } = notification;
      const refusal = await post(webhook, notification);
      if (refusal === null) {
        await markDelivered(pool, WEBHOOK, [notification]);
        return true;
      }
      const { error, retryAfterSeconds = 0 } = refusal;
      // The endpoint asks it of all deliveries, not of this one alone.
      if (retryAfterSeconds > 0)
        await pauseServer(pool, WEBHOOK, Math.min(retryAfterSeconds, LONGEST_PAUSE_SECONDS));
      const retryInSeconds = RETRY_SECONDS[attempts - 1];
      await markFailures(pool, WEBHOOK, [{ cursor, attempts, error, retryInSeconds }]);
      log.warn({ notification: id, attempts, error }, "webhook delivery failed");
      // An endpoint that answers may be refusing only this one, so those that it has not yet seen follow at once.
      return attempts === 1 && refusal.isAnswer;
    }),
  );
  return hasMore || outcomes.includes(true);
}

/**
 * Gives the pass that a running service repeats. Its settings ask for the webhook, so a subscriber that someone has
 * removed meanwhile is registered again where it stood. A start ends any pause, since the endpoint may have been fixed.
 */
export function webhookRelay(
  pool: Pool,
  webhook: WebhookSettings,
  log: Logger,
  endsPause: boolean,
): () => Promise<boolean> {
  let after: number | undefined;
  return async () => {
    if (after === undefined) {
      for (const remark of remarksOnSecrets(webhook)) log.warn({}, remark);
      if (endsPause) await endPause(pool, WEBHOOK);
    }
    const cursor = await selectSubscriberCursor(pool, WEBHOOK);
    if (cursor === undefined) await registerSubscriber(pool, { ...webhook, name: WEBHOOK, after });
    after = cursor ?? after;
    return webhookPass(pool, webhook, log);
  };
}
