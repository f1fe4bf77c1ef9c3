import { readAlertMail } from "./alert-mail.js";
import type { SettingsReader } from "./environment.js";
import type { AlertSettings } from "./types.js";
import { number, parsed, url } from "./values.js";

const timeOfDay = parsed(
  (input) =>
    /^off$/i.test(input) ? "off" : /^(?:[01]?\d|2[0-3]):[0-5]\d$/.test(input) ? input.padStart(5, "0") : null,
  "must be a time such as 08:00, or off.",
);

export function readAlerts(reader: SettingsReader, publicUrl: string | undefined): AlertSettings {
  const web = (example: string): ReturnType<typeof url> => url(["https", "http"], example);
  const ntfyUrl = reader.secret("NTFY_URL", web("https://ntfy.sh/topic"));
  if (ntfyUrl && !/\/[\w-]{1,64}\/?$/.test(new URL(ntfyUrl).pathname))
    reader.fault("NTFY_URL", "must end in the topic, as in https://ntfy.sh/topic.");
  const digestAt = reader.read("DIGEST_AT", timeOfDay) ?? "08:00";
  return {
    ...readAlertMail(reader, publicUrl),
    slackUrl: reader.secret("SLACK_URL", web("https://hooks.slack.com/services/…")),
    teamsUrl: reader.secret("TEAMS_URL", web("the one that a Teams workflow shows")),
    ntfyUrl,
    digestAt: digestAt === "off" ? undefined : digestAt,
    gatherSeconds: reader.read("ALERT_GATHER_SECONDS", number(0, 3600)) ?? 45,
    heartbeatUrl: reader.secret("HEARTBEAT_URL", web("https://hc-ping.com/…")),
  };
}

export type ChannelName = "mail" | "graph" | "slack" | "teams" | "ntfy";

export function channelNames(alerts: AlertSettings | undefined): ChannelName[] {
  const settings = {
    mail: alerts?.smtp,
    graph: alerts?.graph,
    slack: alerts?.slackUrl,
    teams: alerts?.teamsUrl,
    ntfy: alerts?.ntfyUrl,
  };
  return (Object.keys(settings) as ChannelName[]).filter((name) => settings[name]);
}
