import { isLoopback } from "../runtime/loopback.js";
import { formatEndpoint } from "./endpoint.js";
import type { SettingsReader } from "./environment.js";
import { parseLoginUrl } from "./login-url.js";
import { readOAuth } from "./oauth.js";
import type { ImapAccount } from "./types.js";
import { certificates, flag, number, parsed, text } from "./values.js";

const imapUrl = parsed(
  (input) => parseLoginUrl(input, "imap"),
  "must look like imaps://user:password@host/INBOX.",
);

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
