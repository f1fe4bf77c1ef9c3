/** The kinds of value that settings take. */
import { MAX_SETTINGS_BYTES, readFileWithLimit } from "../runtime/read-with-limit.js";

export interface Kind<Value> {
  /** Null or undefined if the text is not such a value. */
  readonly read: (text: string) => Value | null | undefined;
  /** Continues a sentence that starts with the setting's name. */
  readonly fault: string;
}

/** Taken as it stands, since a password may begin or end with a space. */
export const text: Kind<string> = { read: String, fault: "must be text." };

export function parsed<Value>(read: Kind<Value>["read"], fault: string): Kind<Value> {
  return { read: (input) => read(input.trim()), fault };
}

export function number(least: number, most: number): Kind<number> {
  const isInRange = (input: string): boolean =>
    /^\d+(?:\.\d+)?$/.test(input) && Number(input) >= least && Number(input) <= most;
  return parsed(
    (input) => (isInRange(input) ? Number(input) : null),
    `must be a number from ${least} to ${most}.`,
  );
}

export function oneOf<Choice extends string>(choices: readonly Choice[]): Kind<Choice> {
  return parsed(
    (input) => choices.find((choice) => choice === input.toLowerCase()),
    `must be one of: ${choices.join(", ")}.`,
  );
}

export const flag = parsed(
  (input) => (/^(?:true|yes|on|1)$/i.test(input) ? true : /^(?:false|no|off|0)$/i.test(input) ? false : null),
  "must be true or false.",
);

export function listOf<Item>(read: (item: string) => Item | null | undefined, items: string): Kind<Item[]> {
  return parsed((input) => {
    const values = input
      .split(/[,;\s]+/)
      .filter(Boolean)
      .map((item) => read(item.toLowerCase()));
    return values.length > 0 && values.every((value) => value !== null && value !== undefined)
      ? values
      : null;
  }, `must be a comma-separated list of ${items}.`);
}

export function url(protocols: readonly string[], example: string): Kind<string> {
  return parsed((input) => {
    // A Postgres URL for a Unix socket has a user but no host, which the URL standard refuses.
    const standard = input.replace("@/", "@localhost/");
    const isValid =
      input.includes("://") &&
      URL.canParse(standard) &&
      protocols.includes(new URL(standard).protocol.slice(0, -1));
    return isValid ? input : null;
  }, `must be a URL such as ${example}, with special characters in a password percent-encoded.`);
}

export const certificates = parsed((path) => {
  try {
    const pem = readFileWithLimit(path, MAX_SETTINGS_BYTES).toString();
    return pem.includes("BEGIN CERTIFICATE") ? pem : null;
  } catch {
    return null;
  }
}, "must name a readable file of PEM certificates.");

export const bearerToken = parsed(
  (input) => (/^[!-~]+$/.test(input) ? input : null),
  "must be ASCII without spaces.",
);
