import { tidy } from "../text/charset.js";

const MAX_LENGTH = 250;
/** It shows as nothing, and keeps a chat service from seeing a name or an address in what it splits. */
const ZERO_WIDTH_SPACE = "\u200b";

/** Chat services format what stands between these marks, and Slack has no way to escape them. */
const LOOKALIKES: Readonly<Record<string, string>> = { "*": "∗", "~": "∼", "`": "'", _: "ˍ" };

/** Text from a mail, a registry or a server, made unable to act: no link, no mention, no formatting, no machine line, no second line. */
export function neutralise(text: string, linkLeftOut: string): string {
  const line = tidy(text.slice(0, 2000))
    .replace(/\s+/g, " ")
    .replace(/(?:[a-z][a-z\d+.-]{0,20}:\/\/|mailto:|www\.)[^\s<>|)\]]*/gi, linkLeftOut)
    .replaceAll("|", " / ")
    .replace(/[*~`]|(?<![\p{L}\d])_|_(?![\p{L}\d])/gu, (mark) => LOOKALIKES[mark] ?? "")
    .replace(/[@#](?=\S)|[\]](?=[(:[])|(?<=[\p{L}\d])\.(?=\p{L}{2})/gu, `$&${ZERO_WIDTH_SPACE}`)
    .trim();
  return line.length > MAX_LENGTH ? `${line.slice(0, MAX_LENGTH).toWellFormed()}…` : line;
}
