/**
 * The `.env` format. Node's own reader cuts a password short at "#", and loses a setting that follows a
 * line of spaces. Nothing is expanded: a "$" is a "$".
 */

const END = String.raw`[ \t]*(?:#.*)?$`;
/** A quoted value runs over several lines only if that closes it cleanly. */
const QUOTED = String.raw`[ \t]*(?<quote>["'\x60])(?<quoted>(?:(?!\k<quote>)[^])*|.*?)\k<quote>${END}`;
const VALUE = `(?:${QUOTED}|(?<bare>.*))`;
const SETTING = new RegExp(String.raw`^[^\S\n]*(?:export[ \t]+)?(?<name>[\w.-]+)[ \t]*=${VALUE}`, "gm");

function unquote({ quote, quoted = "", bare = "" }: Partial<Record<string, string>> = {}): string {
  if (quote === '"') return quoted.replaceAll("\\n", "\n").replaceAll('\\"', '"');
  // As in a shell, "#" starts a comment only after a space.
  return quote ? quoted : bare.replace(/\s#.*/, "").trim();
}

export function parseDotEnv(text: string): Record<string, string> {
  return Object.fromEntries(
    [...text.replace(/\r\n?/g, "\n").matchAll(SETTING)].map(({ groups }) => [groups?.name, unquote(groups)]),
  );
}

/** What stood after the "=". */
export function parseDotEnvValue(text: string): string {
  return parseDotEnv(`VALUE=${text}`).VALUE ?? "";
}

/** Null for a value that no quoting can carry. */
export function formatDotEnvLine(name: string, value: string): string | null {
  const forms = [
    ...(/^[\w@%+=:,./-]*$/.test(value) ? [value] : []),
    `'${value}'`,
    `"${value}"`,
    `\`${value}\``,
  ];
  const written = forms.find((form) => parseDotEnvValue(form) === value && !/[\r\n]/.test(form));
  return written === undefined ? null : `${name}=${written}`;
}
