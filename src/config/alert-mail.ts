/** The two ways of sending alerts by mail: SMTP, and Microsoft Graph. */
import { isIP } from "node:net";
import { toAce } from "../protocol/domain-name.js";
import { isLoopback } from "../runtime/loopback.js";
import type { SettingsReader } from "./environment.js";
import { parseLoginUrl } from "./login-url.js";
import { readOAuth } from "./oauth.js";
import type { AlertSettings, GraphSettings, SmtpSettings } from "./types.js";
import { certificates, flag, listOf, parsed, url } from "./values.js";

const ADDRESS = /^[^\s@<>",;]+@[^\s@<>",;]+$/;
const GRAPH_URL = "https://graph.microsoft.com/v1.0";

const isHostName = (name: string | null | undefined): name is string =>
  Boolean(name?.includes(".") && !isIP(name));

/** Servers refuse a greeting or a Message-ID whose name has no dot. */
export function domainOfSender(from: string): string {
  const domain = toAce(from.slice(from.lastIndexOf("@") + 1).replace(">", ""));
  return isHostName(domain) ? domain : "domainpost.invalid";
}

function readSmtp(
  reader: SettingsReader,
  to: readonly string[],
  publicUrl: string | undefined,
): SmtpSettings | undefined {
  const address = reader.secret(
    "SMTP_URL",
    parsed(
      (input) => (parseLoginUrl(input, "smtp") ? input : null),
      "must look like smtps://user:password@host.",
    ),
  );
  const given = reader.read(
    "ALERT_FROM",
    parsed(
      (input) => (ADDRESS.test(/^[^<>\r\n]*<(.*)>$/.exec(input)?.[1] ?? input) ? input : null),
      "must be a mail address.",
    ),
  );
  const name = reader.read("SMTP_NAME", parsed(toAce, "must be a host name."));
  const ca = reader.read("SMTP_CA_FILE", certificates);
  const allowsPlaintext = reader.read("SMTP_ALLOW_PLAINTEXT", flag);
  if (!address || !to[0]) return undefined;
  const user = parseLoginUrl(address, "smtp")?.user ?? "";
  const from = given ?? (ADDRESS.test(user) ? user : to[0]);
  const publicHost = publicUrl && new URL(publicUrl).hostname;
  return {
    url: address,
    to,
    from,
    ca,
    allowsPlaintext,
    name: name ?? (isHostName(publicHost) ? publicHost : domainOfSender(from)),
  };
}

function readGraph(reader: SettingsReader, to: readonly string[]): GraphSettings | undefined {
  const sender = reader.read(
    "GRAPH_SENDER",
    parsed((input) => ADDRESS.exec(input)?.[0], "must be a mail address."),
  );
  const base = reader.read("GRAPH_URL", url(["https", "http"], GRAPH_URL)) ?? GRAPH_URL;
  if (base.startsWith("http:") && !isLoopback(new URL(base).hostname))
    reader.fault("GRAPH_URL", "must use https: it is sent a token.");
  if (!reader.has("GRAPH_SENDER") && reader.names.some((name) => name.startsWith("GRAPH_OAUTH_")))
    reader.fault("GRAPH_SENDER", "is needed with the GRAPH_OAUTH_* settings.");
  const oauth = sender && readOAuth(reader, "GRAPH_OAUTH");
  if (!sender || !oauth) return undefined;
  const scope =
    oauth.scope ??
    `https://graph.microsoft.com/${oauth.refreshToken ? "Mail.Send offline_access" : ".default"}`;
  return { url: base.replace(/\/$/, ""), sender, to, oauth: { ...oauth, scope } };
}

export function readAlertMail(
  reader: SettingsReader,
  publicUrl: string | undefined,
): Pick<AlertSettings, "smtp" | "graph"> {
  const to =
    reader.read(
      "ALERT_TO",
      listOf((item) => (ADDRESS.test(item) ? item : null), "mail addresses"),
    ) ?? [];
  const way = ["SMTP_URL", "GRAPH_SENDER"].find((name) => reader.has(name));
  if (way && !reader.has("ALERT_TO")) reader.fault("ALERT_TO", `is needed with ${way}.`);
  if (!way && reader.has("ALERT_TO"))
    reader.fault("SMTP_URL", "is needed with ALERT_TO, or else GRAPH_SENDER.");
  return { smtp: readSmtp(reader, to, publicUrl), graph: readGraph(reader, to) };
}
