import { readFileSync } from "node:fs";
import { isLoopback } from "../runtime/loopback.js";
import { formatEndpoint } from "./endpoint.js";
import type { SettingsReader } from "./environment.js";
import { parseLoginUrl } from "./login-url.js";
import type { ImapAccount, OAuthSettings } from "./types.js";
import { flag, number, parsed, text, url } from "./values.js";

const imapUrl = parsed(
  (input) => parseLoginUrl(input, "imap"),
  "must look like imaps://user:password@host/INBOX.",
);

const certificates = parsed((path) => {
  try {
    const pem = readFileSync(path, "utf8");
    return pem.includes("BEGIN CERTIFICATE") ? pem : null;
  } catch {
    return null;
  }
}, "must name a readable file of PEM certificates.");

function readOAuth(reader: SettingsReader, prefix: string): OAuthSettings | undefined {
  const tokenUrl = reader.read(
    `${prefix}_TOKEN_URL`,
    url(["https", "http"], "https://oauth2.googleapis.com/token"),
  );
  const clientId = reader.read(`${prefix}_CLIENT_ID`, text);
  const clientSecret = reader.secret(`${prefix}_CLIENT_SECRET`, text);
  const refreshToken = reader.secret(`${prefix}_REFRESH_TOKEN`, text);
  for (const name of [`${prefix}_TOKEN_URL`, `${prefix}_CLIENT_ID`]) {
    if (!reader.has(name)) reader.fault(name, "is needed for OAuth.");
  }
  if (!reader.has(`${prefix}_CLIENT_SECRET`) && !reader.has(`${prefix}_REFRESH_TOKEN`)) {
    reader.fault(`${prefix}_REFRESH_TOKEN`, `or ${prefix}_CLIENT_SECRET is needed for OAuth.`);
  }
  if (tokenUrl?.startsWith("http:") && !isLoopback(new URL(tokenUrl).hostname)) {
    reader.fault(`${prefix}_TOKEN_URL`, "must use https: it is sent secrets.");
  }
  const scope = reader.read(`${prefix}_SCOPE`, text);
  return tokenUrl && clientId ? { tokenUrl, clientId, clientSecret, refreshToken, scope } : undefined;
}

function readFolders(reader: SettingsReader, prefix: string, inUrl: string | undefined): string[] {
  const names = [inUrl ?? "", ...(reader.read(`${prefix}_FOLDERS`, text)?.split(",") ?? [])]
    .map((name) =>
      name
        .trim()
        .normalize()
        .replace(/^inbox$/i, "INBOX"),
    )
    .filter(Boolean);
  return names.length > 0 ? [...new Set(names)] : ["INBOX"];
}

function readAccount(reader: SettingsReader, prefix: string): ImapAccount | undefined {
  const address = reader.secret(`${prefix}_URL`, imapUrl);
  const user = reader.read(`${prefix}_USER`, text) ?? address?.user;
  const password = reader.secret(`${prefix}_PASSWORD`, text) ?? address?.password;
  const usesOAuth = reader.names.some((name) => name.startsWith(`${prefix}_OAUTH_`));
  const oauth = usesOAuth ? readOAuth(reader, `${prefix}_OAUTH`) : undefined;
  const ca = reader.read(`${prefix}_CA_FILE`, certificates);
  const allowsPlaintext = reader.read(`${prefix}_ALLOW_PLAINTEXT`, flag);
  const timeoutMs = (reader.read(`${prefix}_TIMEOUT_SECONDS`, number(1, 600)) ?? 20) * 1000;
  if (!address) return undefined;
  if (!user) reader.fault(`${prefix}_USER`, `is needed, since ${prefix}_URL names no user.`);
  if (!password && !usesOAuth && !reader.has(`${prefix}_PASSWORD`)) {
    reader.fault(`${prefix}_PASSWORD`, `is needed, since ${prefix}_URL holds no password.`);
  }
  const login = oauth ? { oauth } : password && { password };
  if (!user || !login) return undefined;
  const { host, port, isTls } = address;
  const isPlain = allowsPlaintext ?? (isLoopback(host) && ca === undefined);
  const security = isTls ? "tls" : isPlain ? "plaintext" : "starttls";
  const folders = readFolders(reader, prefix, address.folder);
  return {
    name: `${user}@${formatEndpoint(address)}`,
    prefix,
    host,
    port,
    security,
    ca,
    user,
    login,
    folders,
    timeoutMs,
  };
}

/** `IMAP_*`, `IMAP_2_*` and so on. The numbers need not be consecutive. */
export function readImapAccounts(reader: SettingsReader, isRequired: boolean): ImapAccount[] {
  const numbered = new Set(reader.names.flatMap((name) => /^IMAP_\d+(?=_)/.exec(name) ?? []));
  const prefixes = [...(reader.has("IMAP_URL") ? ["IMAP"] : []), ...[...numbered].sort()];
  for (const prefix of isRequired && prefixes.length === 0 ? ["IMAP"] : numbered) {
    if (!reader.has(`${prefix}_URL`))
      reader.fault(`${prefix}_URL`, "is needed, as in imaps://user:password@host/INBOX.");
  }
  return prefixes.flatMap((prefix) => readAccount(reader, prefix) ?? []);
}
