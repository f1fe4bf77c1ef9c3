import type { AlertSettings } from "../../config/types.js";
import type { Channel } from "./channel.js";
import { ntfyChannel } from "./ntfy.js";
import { slackChannel } from "./slack.js";
import { teamsChannel } from "./teams.js";

export const NO_CHANNEL =
  "No channel is set, so nobody is told anything. Set SMTP_URL and ALERT_TO, SLACK_URL, TEAMS_URL or NTFY_URL.";

export async function channelsOf(alerts: AlertSettings | undefined): Promise<Channel[]> {
  const { smtp, slackUrl, teamsUrl, ntfyUrl } = alerts ?? {};
  return [
    ...(smtp ? [(await import("./smtp.js")).smtpChannel(smtp)] : []),
    ...(slackUrl ? [slackChannel(slackUrl)] : []),
    ...(teamsUrl ? [teamsChannel(teamsUrl)] : []),
    ...(ntfyUrl ? [ntfyChannel(ntfyUrl)] : []),
  ];
}
