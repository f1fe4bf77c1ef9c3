import { NOTIFICATION_TYPES } from "../state/notifications.js";
import type { SettingsReader } from "./environment.js";
import type { WebhookSettings } from "./types.js";
import { bearerToken, flag, listOf, oneOf, parsed, url } from "./values.js";

/** What Standard Webhooks asks for. */
const LEAST_SECRET_BYTES = 24;

/** A new secret and the old one may stand side by side while the receiver changes over. */
export const secretsIn = (setting: string): string[] => setting.split(",").map((secret) => secret.trim());

const isSecret = (secret: string): boolean =>
  /^whsec_(?:[A-Za-z0-9+/]{4}){2,}(?:[A-Za-z0-9+/]{2}==|[A-Za-z0-9+/]{3}=)?$/.test(secret);

const webhookSecret = parsed(
  (input) => (secretsIn(input).length <= 2 && secretsIn(input).every(isSecret) ? input : null),
  "must be whsec_ followed by base64, such as the output of `openssl rand -base64 32`, or two of those with a comma.",
);

export function remarksOnSecrets({ secret }: WebhookSettings): string[] {
  return secretsIn(secret)
    .map((each) => Buffer.from(each.replace("whsec_", ""), "base64").length)
    .filter((bytes) => bytes < LEAST_SECRET_BYTES)
    .map(
      (bytes) =>
        `WEBHOOK_SECRET is short: ${bytes} bytes, where Standard Webhooks asks for ${LEAST_SECRET_BYTES}. Make one with \`openssl rand -base64 32\`.`,
    );
}

export function readWebhook(reader: SettingsReader): WebhookSettings | undefined {
  const endpoint = reader.secret(
    "WEBHOOK_URL",
    url(["https", "http"], "https://example.cz/hooks/domainpost"),
  );
  const secret = reader.secret("WEBHOOK_SECRET", webhookSecret);
  const token = reader.secret("WEBHOOK_TOKEN", bearerToken);
  const types = reader.read(
    "WEBHOOK_TYPES",
    listOf((item) => NOTIFICATION_TYPES.find((type) => type === item), "notification types"),
  );
  const historical = reader.read("WEBHOOK_HISTORICAL", flag) ?? false;
  const contentType = reader.read(
    "WEBHOOK_CONTENT_TYPE",
    oneOf(["application/json", "application/cloudevents+json"]),
  );
  if (reader.has("WEBHOOK_URL") && !reader.has("WEBHOOK_SECRET"))
    reader.fault("WEBHOOK_SECRET", "is needed with WEBHOOK_URL.");
  return endpoint && secret ? { url: endpoint, secret, token, types, historical, contentType } : undefined;
}
