import type { FastifyRequest } from "fastify";

export const SESSION_COOKIE = "domainpost";

export function cookieOf({ headers }: FastifyRequest, name: string): string | undefined {
  return headers.cookie
    ?.split(";")
    .map((pair) => pair.trim())
    .find((pair) => pair.startsWith(`${name}=`))
    ?.slice(name.length + 1);
}

export function cookieHeader(
  { headers }: FastifyRequest,
  name: string,
  value: string,
  days: number,
  basePath: string,
): string {
  const secure = headers.origin?.startsWith("https:") ? "; Secure" : "";
  return `${name}=${value}; Max-Age=${days * 86_400}; Path=${basePath || "/"}; HttpOnly; SameSite=Lax${secure}`;
}
