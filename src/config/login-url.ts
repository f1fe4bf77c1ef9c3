import { parseEndpoint } from "./endpoint.js";
import type { Endpoint } from "./types.js";

export interface LoginUrl extends Endpoint {
  readonly isTls: boolean;
  readonly user: string | undefined;
  readonly password: string | undefined;
  readonly folder: string | undefined;
}

const PORTS = { imap: 143, imaps: 993, smtp: 587, smtps: 465 };

/** A "%" that starts no valid escape stands for itself. */
function percentDecode(part: string | undefined): string | undefined {
  try {
    return part ? decodeURIComponent(part) : undefined;
  } catch {
    return part;
  }
}

/** More forgiving than `URL`: users are mail addresses, and passwords hold "@", "#" and "/". */
export function parseLoginUrl(input: string, protocol: "imap" | "smtp"): LoginUrl | null {
  const [, scheme = "", user, password, address = "", folder] =
    /^(\w+):\/\/(?:([^:]*)(?::(.*))?@)?([^/@]+)(?:\/([^@]*))?$/.exec(input) ?? [];
  const isTls = scheme.toLowerCase() === `${protocol}s`;
  const endpoint =
    isTls || scheme.toLowerCase() === protocol
      ? parseEndpoint(address, PORTS[isTls ? (`${protocol}s` as const) : protocol])
      : null;
  return (
    endpoint && {
      ...endpoint,
      isTls,
      user: percentDecode(user),
      password: percentDecode(password),
      folder: percentDecode(folder?.replace(/\/$/, "")),
    }
  );
}
