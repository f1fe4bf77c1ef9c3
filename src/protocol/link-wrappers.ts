/** Mail filters send each link through their own host. Some keep the target in it, and some only a key. */
import { unescape as percentDecoded } from "node:querystring";
import { isWithin, toDomain } from "./domain-name.js";

interface Wrapper {
  readonly hosts: readonly string[];
  /** Left out where the target cannot be had from the link. */
  readonly target?: (url: URL) => string | undefined;
  /** Some of its links have no target in them. */
  readonly mayHide?: true;
}

function only(url: URL, name: string): string | undefined {
  const [value, second] = url.searchParams.getAll(name);
  return second === undefined ? value : undefined;
}

const RUN_LENGTHS = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789-_";

/** Version 3 puts `*` for a character, or `**` and a letter for a run of them, and lists them behind in base64. */
function proofpointV3({ href, origin }: URL): string | undefined {
  const [, link, encoded = ""] = /^\/v3\/__(.+)__;([\w-]*)!/.exec(href.slice(origin.length)) ?? [];
  const taken = [...Buffer.from(encoded, "base64url").toString()];
  return link?.replace(/\*(?:\*([\w-]))?/g, (_, run?: string) =>
    taken.splice(0, run ? RUN_LENGTHS.indexOf(run) + 2 : 1).join(""),
  );
}

function proofpoint(url: URL): string | undefined {
  if (url.pathname.startsWith("/v3/")) return proofpointV3(url);
  if (!url.pathname.startsWith("/v2/")) return only(url, "u");
  return only(url, "u")
    ?.replaceAll("_", "/")
    .replace(/(?:-[\da-f]{2})+/gi, (bytes) => Buffer.from(bytes.replaceAll("-", ""), "hex").toString());
}

/** The path is a key, and then the target with its own slashes escaped. */
function cisco({ pathname, search }: URL): string | undefined {
  const [, , ...target] = pathname.split("/");
  return percentDecoded(target.join("/")) + search;
}

const WRAPPERS: readonly Wrapper[] = [
  {
    hosts: ["safelinks.protection.outlook.com", "safelinks.protection.office365.us"],
    target: (url) => only(url, "url"),
  },
  { hosts: ["urldefense.proofpoint.com", "urldefense.com", "urldefense.us"], target: proofpoint },
  { hosts: ["secure-web.cisco.com"], target: cisco, mayHide: true },
  { hosts: ["linkprotect.cudasvc.com"], target: (url) => only(url, "a") },
  {
    hosts: [
      "mimecast.com",
      "mimecastprotect.com",
      "protection.sophos.com",
      "clicktime.symantec.com",
      "trendmicro.com",
      "protect.checkpoint.com",
      "hornetsecurity.com",
    ],
  },
];

const MAX_WRAPPERS = 4;

export interface Link {
  readonly url: URL;
  /** The link is still a filter's, and nothing says where it ends. */
  readonly isHidden: boolean;
}

export function unwrapLink(url: URL, wrappersLeft = MAX_WRAPPERS): Link {
  const { protocol, hostname } = url;
  const wrapper =
    protocol === "https:" && WRAPPERS.find(({ hosts }) => hosts.some((host) => isWithin(hostname, host)));
  if (!wrapper) return { url, isHidden: false };
  const target = wrappersLeft > 0 ? wrapper.target?.(url) : undefined;
  return target && URL.canParse(target)
    ? unwrapLink(new URL(target), wrappersLeft - 1)
    : { url, isHidden: !wrapper.target || wrapper.mayHide === true };
}

const LINKED_NAME =
  /(?<![\p{L}\d.-])\[?([\p{L}\d.-]{3,253})\]? ?[<[(](https?:\/\/[^\s<>[\]()|]{1,4000}|\1)[>\])]/giu;

/** Mail programs make a link of each name, and write it as `name<http://name/>`. */
export function withoutNameLinks(text: string): string {
  if (!/[<[(]/.test(text)) return text;
  return text.replace(LINKED_NAME, (whole, name: string, link: string) => {
    if (!URL.canParse(link)) return name.includes(".") && link === name ? name : whole;
    const { url, isHidden } = unwrapLink(new URL(link));
    const domain = toDomain(name);
    return domain !== null && (isHidden || [domain, `www.${domain}`].includes(url.hostname)) ? name : whole;
  });
}
