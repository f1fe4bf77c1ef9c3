import { parse } from "tldts";
import { readTypedName } from "../protocol/domain-name.js";

export interface RegisteredName {
  readonly domain: string;
  /** The host that was written, if it is longer. */
  readonly shortenedFrom?: string;
  /** It lies under a hosting service such as github.io, where nothing is registered. */
  readonly isHosted?: true;
}

/** The list of private suffixes mixes registries with hosting services. Registries look like uk.com or gda.pl. */
const REGISTRY_SUFFIX = /^(?:[a-z]{2,3}\.(?:com|net|org)|[a-z\d-]+\.(?!io|co|me|sh|ai|so|to|ws|cc)[a-z]{2})$/;

/** The name that is registered, in a name, a host below it or a URL. */
export function registeredNameIn(cell: string): RegisteredName | null {
  const host = readTypedName(cell);
  if (host === null) return null;
  const { domain, isIcann } = parse(host);
  if (domain === null || !(isIcann || /\.(?:example|test)$/.test(domain))) return null;
  const below = host === domain ? undefined : parse(host, { allowPrivateDomains: true });
  const name = (below?.isPrivate && below.domain) || domain;
  if (name !== domain && !REGISTRY_SUFFIX.test(below?.publicSuffix ?? ""))
    return { domain: name, isHosted: true };
  return name === host ? { domain: name } : { domain: name, shortenedFrom: host };
}
