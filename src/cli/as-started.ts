import { basename, delimiter, dirname, relative } from "node:path";

const quoted = (path: string): string => (/^[\w./\\:@-]+$/.test(path) ? path : `"${path}"`);

/** What to type in this folder to start Domainpost again. In a clone, `domainpost` is not on the PATH. */
export function commandAsStarted(): string {
  const script = process.argv[1] ?? "";
  const isLink = basename(script) === "domainpost";
  if (isLink && process.env.npm_command === "exec") return "npx domainpost";
  if (isLink && process.env.PATH?.split(delimiter).includes(dirname(script))) return "domainpost";
  const near = relative(".", script);
  return `node ${quoted(near.startsWith("..") ? script : near)}`;
}
