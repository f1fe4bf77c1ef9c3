import type { SettingsReader } from "./environment.js";
import { parseLoginUrl } from "./login-url.js";
import type { AlertSettings, SmtpSettings } from "./types.js";
import { listOf, number, parsed, url } from "./values.js";

const ADDRESS = /^[^\s@<>",;]+@[^\s@<>",;]+$/;

function readSmtp(reader: SettingsReader): SmtpSettings | undefined {
  const address = reader.secret(
    "SMTP_URL",
    parsed(
      (input) => (parseLoginUrl(input, "smtp") ? input : null),
      "must look like smtps://user:password@host.",
    ),
  );
  const to = reader.read(
    "ALERT_TO",
    listOf((item) => (ADDRESS.test(item) ? item : null), "mail addresses"),
  );
  const from = reader.read(
    "ALERT_FROM",
    parsed(
      (input) => (ADDRESS.test(/^[^<>\r\n]*<(.*)>$/.exec(input)?.[1] ?? input) ? input : null),
      "must be a mail address.",
    ),
  );
  if (reader.has("SMTP_URL") && !reader.has("ALERT_TO")) reader.fault("ALERT_TO", "is needed with SMTP_URL.");
  if (reader.has("ALERT_TO") && !reader.has("SMTP_URL")) reader.fault("SMTP_URL", "is needed with ALERT_TO.");
  if (!address || !to?.[0]) return undefined;
  const user = parseLoginUrl(address, "smtp")?.user ?? "";
  return { url: address, to, from: from ?? (ADDRESS.test(user) ? user : to[0]) };
}

const timeOfDay = parsed(
  (input) =>
    /^off$/i.test(input) ? "off" : /^(?:[01]?\d|2[0-3]):[0-5]\d$/.test(input) ? input.padStart(5, "0") : null,
  "must be a time such as 08:00, or off.",
);

export function readAlerts(reader: SettingsReader): AlertSettings {
  const web = (example: string): ReturnType<typeof url> => url(["https", "http"], example);
  const ntfyUrl = reader.secret("NTFY_URL", web("https://ntfy.sh/topic"));
  if (ntfyUrl && !/\/[\w-]{1,64}\/?$/.test(new URL(ntfyUrl).pathname))
    reader.fault("NTFY_URL", "must end in the topic, as in https://ntfy.sh/topic.");
  const digestAt = reader.read("DIGEST_AT", timeOfDay) ?? "08:00";
  return {
    smtp: readSmtp(reader),
    slackUrl: reader.secret("SLACK_URL", web("https://hooks.slack.com/services/…")),
    teamsUrl: reader.secret("TEAMS_URL", web("the one that a Teams workflow shows")),
    ntfyUrl,
    digestAt: digestAt === "off" ? undefined : digestAt,
    gatherSeconds: reader.read("ALERT_GATHER_SECONDS", number(0, 3600)) ?? 45,
    heartbeatUrl: reader.secret("HEARTBEAT_URL", web("https://hc-ping.com/…")),
  };
}

export type ChannelName = "mail" | "slack" | "teams" | "ntfy";

export function channelNames(alerts: AlertSettings | undefined): ChannelName[] {
  const settings = {
    mail: alerts?.smtp,
    slack: alerts?.slackUrl,
    teams: alerts?.teamsUrl,
    ntfy: alerts?.ntfyUrl,
  };
  return (Object.keys(settings) as ChannelName[]).filter((name) => settings[name]);
}
