import type { FastifyRequest } from "fastify";

export const SESSION_COOKIE = "domainpost";

export function cookieOf({ headers }: FastifyRequest, name: string): string | undefined {
  return headers.cookie
    ?.split(";")
    .map((pair) => pair.trim())
    .find((pair) => pair.startsWith(`${name}=`))
    ?.slice(name.length + 1);
}
