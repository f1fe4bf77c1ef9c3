/**
 * Nearly every mail has one bill or report, written by the book in a paragraph of its own, and no other pipe. Nothing
 * in such a text can be wrapped, joined or overlooked, so its lines can be taken as they stand.
 */

import type { Keyword } from "./keywords.js";
import { countLineEnds } from "./line-ranges.js";
import type { MachineLine } from "./unwrap-lines.js";

/** Without anything that could be a further field or a link, and without a space at its end. */
const FREE_TEXT = String.raw`[^|\n<[]{0,999}[^|\s<[]`;
const WORD = String.raw`[\w.-]{1,200}`;
const BILL = String.raw`(?:DOMAIN(?:REG|REN|TRAN)|CREDIT)\|[a-z\d.-]{1,253}\|\d{1,10}\|\d{1,9}\.\d\d\|\d\d?\.\d\d?\.\d{4}(?:\nONLINE\|https://[\w./?=&%-]{1,2000})?`;
const SERVERS = String.raw`(?:${WORD} ?;\d{0,20};[^|\n<[]{0,200}\|){0,20}`;
/** The registrar writes what is wrong with a name server on a line of its own. */
const SERVER_PROBLEM = String.raw`(?<=!!!)\n[a-z]${FREE_TEXT}(?=\nPROCESS)`;
const REPORT = [
  String.raw`PROCESS\|[A-Z]{1,20}\|${WORD}\|\d{4}\|${SERVERS}${FREE_TEXT}(?:${SERVER_PROBLEM})?`,
  String.raw`(?:\nPROCESSSUBJECT\|${FREE_TEXT})?`,
  String.raw`(?:\nPROCESSTICKET\|${WORD})?`,
  String.raw`(?:\nPROCESSCONTROL\|${WORD}\|${WORD}\|\d{0,15})?`,
  String.raw`(?:\nPROCESSSUB)?`,
].join("");
const PARAGRAPH = new RegExp(String.raw`^(?:${BILL}|${REPORT})(?=\n\n|\n?$)`);

/** A keyword within a field, a link that a mail program made, or PROCESSSUB in the prose, however it is cut. */
const MORE_THAN_A_FIELD = /process|online|credit|domain(?:reg|ren|tran)|\(http/i;
const BARE_KEYWORD = /p[\s>]*r[\s>]*o[\s>]*c[\s>]*e[\s>]*s[\s>]*s[\s>]*s/i;

/** Null unless the text is of that shape. */
export function plainLines(text: string): MachineLine[] | null {
  const start = text.lastIndexOf("\n", text.indexOf("|")) + 1;
  const paragraph = PARAGRAPH.exec(text.slice(start))?.[0];
  if (!paragraph || (start > 1 && text[start - 2] !== "\n")) return null;
  const below = text.slice(start + paragraph.length);
  if (below.includes("|") || BARE_KEYWORD.test(below) || BARE_KEYWORD.test(text.slice(0, start))) return null;
  const lines: MachineLine[] = [];
  let line = countLineEnds(text, 0, start) + 1;
  for (const written of paragraph.split(/\n(?![a-z])/)) {
    const whole = written.replace("\n", " ");
    const pipe = whole.indexOf("|");
    const keyword = (pipe < 0 ? whole : whole.slice(0, pipe)) as Keyword;
    const rest = pipe < 0 ? "" : whole.slice(pipe + 1);
    // A report names its operation, which is spelt like a bill's keyword.
    const fields = keyword === "PROCESS" ? rest.slice(rest.indexOf("|")) : rest;
    if ((keyword === "ONLINE" ? BARE_KEYWORD : MORE_THAN_A_FIELD).test(fields)) return null;
    lines.push({ keyword, rest, line, isInDoubt: false });
    line += whole === written ? 1 : 2;
  }
  return lines;
}
