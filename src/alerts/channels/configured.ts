import type { AlertSettings } from "../../config/types.js";
import type { Pool } from "../../store/connection/postgres.js";
import type { Channel } from "./channel.js";
import { ntfyChannel } from "./ntfy.js";
import { slackChannel } from "./slack.js";
import { teamsChannel } from "./teams.js";

export const NO_CHANNEL =
  "No channel is set, so nobody is told anything. Set ALERT_TO with SMTP_URL or GRAPH_SENDER, or SLACK_URL, TEAMS_URL or NTFY_URL.";

/** The database is needed for a refresh token of Graph, which the provider may replace. */
export async function channelsOf(alerts: AlertSettings | undefined, pool?: Pool): Promise<Channel[]> {
  const { smtp, graph, slackUrl, teamsUrl, ntfyUrl } = alerts ?? {};
  return [
    ...(smtp ? [(await import("./smtp.js")).smtpChannel(smtp)] : []),
    ...(graph ? [(await import("./graph.js")).graphChannel(graph, pool)] : []),
    ...(slackUrl ? [slackChannel(slackUrl)] : []),
    ...(teamsUrl ? [teamsChannel(teamsUrl)] : []),
    ...(ntfyUrl ? [ntfyChannel(ntfyUrl)] : []),
  ];
}
