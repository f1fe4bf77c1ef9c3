import { Webhook } from "standardwebhooks";
import type { WebhookSettings } from "../config/types.js";
import { describeError } from "../runtime/errors.js";
import type { Logger } from "../runtime/log.js";
import type { Notification } from "../state/notifications.js";
import type { Pool } from "../store/connection/postgres.js";
import { claimDue, fanOut, markDelivered, markFailure } from "../store/outbox/deliveries.js";
import { WEBHOOK } from "../store/outbox/subscribers.js";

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

/** Returns why the delivery failed, or null. */
async function post({ url, secret }: WebhookSettings, notification: Notification): Promise<string | null> {
  const body = JSON.stringify(notification);
  const now = new Date();
  const target = new URL(url);
  const headers = new Headers({
    "content-type": "application/json",
    "user-agent": "Domainpost",
    "webhook-id": notification.id,
    "webhook-timestamp": String(Math.floor(now.getTime() / 1000)),
    "webhook-signature": new Webhook(secret).sign(notification.id, now, body),
  });
  try {
    if (target.username) {
      headers.set(
        "authorization",
        `Basic ${Buffer.from(decodeURIComponent(`${target.username}:${target.password}`)).toString("base64")}`,
      );
      [target.username, target.password] = ["", ""];
    }
    const response = await fetch(target, {
      method: "POST",
      headers,
      body,
      redirect: "manual",
      signal: AbortSignal.timeout(TIMEOUT_SECONDS * 1000),
    });
    await response.body?.cancel();
    return response.ok ? null : `The endpoint answered ${response.status}.`;
  } catch (error) {
    return describeError(error);
  }
}

/** Sends what is due. Returns whether another pass would be likely to deliver more at once. */
export async function webhookPass(pool: Pool, webhook: WebhookSettings, log: Logger): Promise<boolean> {
  const hasMore = await fanOut(pool, WEBHOOK);
  const due = await claimDue(pool, WEBHOOK, AT_ONCE, LEASE_SECONDS);
  const outcomes = await Promise.all(
    due.map(async ({ attempts, ...notification }) => {
      const { id, cursor } = notification;
      const error = await post(webhook, notification);
      if (error === null) await markDelivered(pool, WEBHOOK, [notification]);
      else
        await markFailure(pool, WEBHOOK, {
          cursor,
          attempts,
          error,
          retryInSeconds: RETRY_SECONDS[attempts - 1],
        });
      if (error !== null) log.warn({ notification: id, attempts, error }, "webhook delivery failed");
      return error === null;
    }),
  );
  return hasMore || outcomes.includes(true);
}
