import { UsageError } from "../runtime/errors.js";
import { NOTIFICATION_TYPES } from "../state/notifications.js";
import { type Registration, WEBHOOK } from "../store/outbox/subscribers.js";

export function subscriberQueueName(name: string): string {
  return `domainpost-events-${name}`;
}

export function checkRegistration({ name, types, after }: Registration): void {
  if (typeof name !== "string" || !/^[\w.-]{1,40}$/.test(name) || name === WEBHOOK) {
    throw new UsageError(
      `A subscriber's name is up to 40 letters, digits, dots, dashes or underscores, and not "${WEBHOOK}".`,
    );
  }
  const unknown = types?.find((type) => !NOTIFICATION_TYPES.some((known) => known === type));
  if (unknown !== undefined || types?.length === 0) {
    throw new UsageError(
      `"${unknown ?? ""}" is not a notification type. Choose from: ${NOTIFICATION_TYPES.join(", ")}.`,
    );
  }
  if (after !== undefined && !(Number.isSafeInteger(after) && after >= 0)) {
    throw new UsageError("replay is true, or the cursor to start after.");
  }
}
