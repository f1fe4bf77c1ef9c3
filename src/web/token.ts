/** The access token, and the signed cookie that stands for it in a browser. */
import { createHmac, hash, timingSafeEqual } from "node:crypto";

const COOKIE = "domainpost";
const SESSION_SECONDS = 30 * 86_400;

/** Compares digests, so that neither content nor length shows in the time taken. */
export function isSameSecret(given: string, expected: string): boolean {
  return timingSafeEqual(hash("sha256", given, "buffer"), hash("sha256", expected, "buffer"));
}

function sign(expiry: string, token: string): string {
  return `${expiry}.${createHmac("sha256", token).update(`session until ${expiry}`).digest("base64url")}`;
}

export function hasBearer(authorization: string | undefined, token: string): boolean {
  return isSameSecret(/^Bearer +(\S.*)$/i.exec(authorization ?? "")?.[1] ?? "", token);
}

const SESSION = new RegExp(`(?:^|; *)${COOKIE}=((\\d+)\\.[\\w-]+)`);

export function hasSession(cookies: string | undefined, token: string): boolean {
  const [, value = "", expiry = "0"] = SESSION.exec(cookies ?? "") ?? [];
  return isSameSecret(value, sign(expiry, token)) && Number(expiry) > Date.now() / 1000;
}

/** Without a token, the cookie that signs out. */
export function sessionCookie(token: string | undefined, isHttps: boolean, path: string): string {
  const value = token ? sign(String(Math.floor(Date.now() / 1000) + SESSION_SECONDS), token) : "";
  return `${COOKIE}=${value}; Max-Age=${token ? SESSION_SECONDS : 0}; Path=${path}; HttpOnly; SameSite=Lax${isHttps ? "; Secure" : ""}`;
}
