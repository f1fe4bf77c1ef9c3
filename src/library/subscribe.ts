import type { Notification, NotificationType } from "../state/notifications.js";
import type { SubscribeOptions, Subscription } from "./subscription.js";

/**
 * Calls `handler` for each notification, at least once. If it throws, it is called again with growing
 * delays for three days. Resolves once the subscriber is registered: nothing after that is missed.
 *
 * ```ts
 * await subscribe({ name: "billing", types: ["payment.requested"] }, async ({ id, data }) => {
 *   if (data.payable) await bookBill(id, data.domain, data.amountDue);
 * });
 * ```
 */
export async function subscribe<const Type extends NotificationType = NotificationType>(
  options: SubscribeOptions<Type>,
  handler: (notification: Notification<Type>) => unknown,
): Promise<Subscription> {
  const { startSubscriber } = await import("./subscriber.js");
  return startSubscriber(options, handler as (notification: Notification) => unknown);
}
