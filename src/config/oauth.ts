import { isLoopback } from "../runtime/loopback.js";
import type { SettingsReader } from "./environment.js";
import type { OAuthSettings } from "./types.js";
import { text, url } from "./values.js";

export function readOAuth(reader: SettingsReader, prefix: string): OAuthSettings | undefined {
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
