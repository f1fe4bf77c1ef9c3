import { homedir } from "node:os";
import { join, resolve } from "node:path";
import { toAce, toDomain } from "../protocol/domain-name.js";
import { DEFAULT_POLICY, type MailPolicy, SENDER_AUTH_MODES } from "../protocol/mail-policy.js";
import { UsageError } from "../runtime/errors.js";
import { LOG_LEVELS } from "../runtime/log.js";
import { isLoopback } from "../runtime/loopback.js";
import { DEFAULT_THRESHOLDS } from "../state/domains/types.js";
import { LANGUAGES } from "../words/language.js";
import { readAlerts } from "./alerts.js";
import { readBank } from "./bank.js";
import { parseEndpoint } from "./endpoint.js";
import { readEnvironment, SettingsReader } from "./environment.js";
import { readImapAccounts } from "./imap-accounts.js";
import { readProxy } from "./proxy.js";
import { readRegistries } from "./registries.js";
import { STORED_SETTING_NAMES, USUAL } from "./stored-settings.js";
import type { Environment, HttpSettings, Settings } from "./types.js";
import { bearerToken, listOf, number, oneOf, parsed, text, url } from "./values.js";
import { readWebhook } from "./webhook.js";

/** `*.cz` would name nearly any server. */
const serverNames = listOf(
  (item) => (/^(?:\*\.[\w-]+\.)?[\w.-]+$/.test(item) ? item : null),
  "server names, such as mx.example.cz or *.example.cz",
);

function readPolicy(reader: SettingsReader): MailPolicy {
  const addresses = listOf((item) => (/^[^@<>"*]+@[^@<>"*]+$/.test(item) ? item : null), "mail addresses");
  return {
    billingSenders: reader.read("BILLING_SENDERS", addresses) ?? DEFAULT_POLICY.billingSenders,
    processSenders: reader.read("PROCESS_SENDERS", addresses) ?? DEFAULT_POLICY.processSenders,
    interfaceSenders: reader.read("INTERFACE_SENDERS", addresses) ?? DEFAULT_POLICY.interfaceSenders,
    trustedForwarders: reader.read("TRUSTED_FORWARDERS", addresses) ?? DEFAULT_POLICY.trustedForwarders,
    senderAuth: reader.read("SENDER_AUTH", oneOf(SENDER_AUTH_MODES)) ?? DEFAULT_POLICY.senderAuth,
    authServerIds:
      reader.read("AUTH_SERVER_ID", listOf(String, "server names")) ?? DEFAULT_POLICY.authServerIds,
    authVerdictBelow: reader.read("AUTH_VERDICT_BELOW", serverNames) ?? DEFAULT_POLICY.authVerdictBelow,
    trustedSealers:
      reader.read("TRUSTED_SEALERS", listOf(toDomain, "domains")) ?? DEFAULT_POLICY.trustedSealers,
    paymentHosts: reader.read("PAYMENT_HOSTS", listOf(toDomain, "host names")) ?? DEFAULT_POLICY.paymentHosts,
  };
}

const daysOrOff = parsed(
  (input) =>
    /^off$/i.test(input) ? "off" : /^\d{1,3}$/.test(input) && Number(input) <= 180 ? Number(input) : null,
  "must be a whole number of days up to 180, or off.",
);

export const isShortToken = (token: string | undefined): boolean => token !== undefined && token.length < 20;
export const SHORT_TOKEN = "HTTP_TOKEN is short, and could be guessed. Make one with `openssl rand -hex 24`.";

function readHttp(reader: SettingsReader): HttpSettings | undefined {
  const listen = reader.read(
    "HTTP_LISTEN",
    parsed(
      (input) => (/^off$/i.test(input) ? "off" : parseEndpoint(input)),
      "must be host:port, as in 127.0.0.1:8043, or off.",
    ),
  );
  const token = reader.secret("HTTP_TOKEN", bearerToken);
  const allowedHosts = reader.read("HTTP_HOSTS", listOf(toAce, "host names")) ?? [];
  if (listen === "off") return undefined;
  if (listen && !isLoopback(listen.host) && !reader.has("HTTP_TOKEN")) {
    reader.fault("HTTP_TOKEN", "is needed, since HTTP_LISTEN is not a loopback address.");
  }
  return {
    ...(listen ?? { host: "127.0.0.1", port: 8043 }),
    token,
    allowedHosts,
    isExplicit: listen !== undefined,
  };
}

const publicUrl = parsed((input) => {
  const address = /^https?:\/\//i.test(input) && URL.canParse(input) ? new URL(input) : null;
  const isPlain =
    address &&
    !address.username &&
    !address.search &&
    !address.hash &&
    /^(?:\/[\w.~%-]+)*\/?$/.test(address.pathname);
  return isPlain ? address.origin + address.pathname.replace(/\/$/, "") : null;
}, "must be where people reach the dashboard, such as https://example.cz/domainpost.");

function defaultDataDir(env: Environment): string {
  const home = env.HOME || homedir();
  if (process.platform === "darwin") return join(home, "Library", "Application Support", "domainpost");
  return join(env.XDG_DATA_HOME || env.LOCALAPPDATA || join(home, ".local", "share"), "domainpost");
}

/** Reads and checks every setting. Throws one error that names all that are wrong. */
export function loadSettings(env: Environment = readEnvironment(), { needsMailbox = false } = {}): Settings {
  const reader = new SettingsReader(env);
  const pollSeconds = reader.read("POLL_SECONDS", number(0.1, 86_400)) ?? 60;
  const address = reader.read("PUBLIC_URL", publicUrl);
  const settings: Settings = {
    accounts: readImapAccounts(reader, needsMailbox),
    pollSeconds,
    databaseUrl: reader.secret(
      "DATABASE_URL",
      url(["postgres", "postgresql"], "postgres://user:password@host/database"),
    ),
    databaseConnections: reader.read(
      "DATABASE_CONNECTIONS",
      parsed((input) => (/^[1-9]\d{0,3}$/.test(input) ? Number(input) : null), "must be a whole number."),
    ),
    redisUrl: reader.secret("REDIS_URL", url(["redis", "rediss"], "redis://:password@host:6379")),
    dataDir: resolve(reader.read("DATA_DIR", text)?.replace(/^~(?=\/|$)/, homedir()) ?? defaultDataDir(env)),
    isDefaultDataDir: !reader.has("DATA_DIR"),
    policy: readPolicy(reader),
    currency:
      reader.read(
        "CURRENCY",
        parsed((input) => /^[A-Z]{3}$/.exec(input.toUpperCase())?.[0], "must be a code such as CZK."),
      ) ?? USUAL.currency,
    ...readBank(reader),
    registrarHandles:
      reader.read(
        "REGISTRAR_HANDLES",
        listOf(
          (item) => /^[\w.:-]{1,64}$/.exec(item.toUpperCase())?.[0] ?? null,
          "handles such as REG-GENREG",
        ),
      ) ?? USUAL.registrarHandles,
    deadlines: {
      dueSoonDays: reader.read("DUE_SOON_DAYS", number(0, 365)) ?? DEFAULT_THRESHOLDS.dueSoonDays,
      stalledDays: reader.read("STALLED_DAYS", number(0, 365)) ?? DEFAULT_THRESHOLDS.stalledDays,
      expiryWarnDays: reader.read("EXPIRY_WARN_DAYS", number(0, 365)) ?? DEFAULT_THRESHOLDS.expiryWarnDays,
      autoRenewDays: reader.read("AUTO_RENEW_DAYS", daysOrOff) ?? USUAL.autoRenewDays,
      mailboxAlertSeconds:
        reader.read("MAILBOX_ALERT_SECONDS", number(1, 604_800)) ?? Math.max(15, 5 * pollSeconds),
      notificationDays: reader.read("NOTIFICATION_DAYS", number(1, 36_500)) ?? 90,
    },
    webhook: readWebhook(reader),
    http: readHttp(reader),
    isavail: {
      ...(reader.read(
        "ISAVAIL_SERVER",
        parsed((input) => parseEndpoint(input, 43), "must be host:port."),
      ) ?? { host: "avail.registro.br", port: 43 }),
      intervalMs: reader.read("ISAVAIL_INTERVAL_MS", number(0, 600_000)) ?? 2000,
    },
    logLevel: reader.read("LOG_LEVEL", oneOf(LOG_LEVELS)) ?? "info",
    ...readRegistries(reader),
    alerts: readAlerts(reader, address),
    proxy: readProxy(reader),
    postgresBin: reader.read(
      "POSTGRES_BIN",
      parsed((path) => resolve(path), "must be a folder."),
    ),
    language: reader.read("UI_LANGUAGE", oneOf(LANGUAGES)),
    publicUrl: address,
    named: Object.fromEntries(Object.values(STORED_SETTING_NAMES).map((name) => [name, env[name]?.trim()])),
  };
  if (reader.faults.length > 0) throw new UsageError(["Bad settings:", ...reader.faults].join("\n  "));
  return settings;
}
