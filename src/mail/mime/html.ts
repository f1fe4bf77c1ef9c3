import { Parser } from "htmlparser2";
import { TooLarge } from "../limits.js";

export const BLOCKS = new Set(
  "address article blockquote center dd div dt footer h1 h2 h3 h4 h5 h6 header hr li ol p pre section table td th tr ul".split(
    " ",
  ),
);
export const INVISIBLE = new Set(["script", "style", "title", "template"]);
/** The parser's cost for each tag grows with the depth. */
const MAX_HTML_DEPTH = 500;

/**
 * HTML as text with its lines kept whole. Quoted blocks get a leading `>`, and a link that shows
 * something other than its target is written `shown<target>`, as mail programs do.
 */
export function htmlToText(html: string): string {
  const lines: string[] = [];
  const open = { all: 0, invisible: 0, pre: 0, blockquote: 0 };
  let line = "";
  let link: { href: string; shown: string } | undefined;

  function endLine(evenIfEmpty: boolean): void {
    const text = line.replace(/ {2,}/g, " ").trim();
    if (text !== "" || evenIfEmpty) lines.push(open.blockquote > 0 ? `> ${text}` : text);
    line = "";
  }

  function cross(tag: string, step: 1 | -1): void {
    if (BLOCKS.has(tag)) endLine(false);
    if (INVISIBLE.has(tag)) open.invisible += step;
    if (tag === "pre" || tag === "blockquote") open[tag] += step;
    open.all += step;
    if (open.all > MAX_HTML_DEPTH) throw new TooLarge(`The HTML is nested over ${MAX_HTML_DEPTH} deep.`);
  }

  const parser = new Parser({
    onopentag(tag: string, { href = "" }: Record<string, string>): void {
      cross(tag, 1);
      if (tag === "br") endLine(true);
      if (tag === "a" && href !== "" && line.length < 100 && /^\s*ONLINE\s*\|\s*$/i.test(line))
        link = { href: href.trim(), shown: "" };
    },
    ontext(text: string): void {
      if (open.invisible > 0) return;
      if (link) link.shown += text;
      // Gateways wrap plain text in tags as it is, so a newline before a machine line stays one.
      const pieces = text.split(open.pre > 0 ? /\r?\n/ : /\n(?=[ \t]{0,80}(?:[A-Z]{6,14}\||PROCESSSUB))/);
      for (const [index, piece] of pieces.entries()) {
        if (index > 0) endLine(open.pre > 0);
        line += piece.replace(/\s+/g, " ");
      }
    },
    onclosetag(tag: string): void {
      if (tag === "a" && link && link.shown.trim() !== link.href) line += `<${link.href}>`;
      if (tag === "a") link = undefined;
      cross(tag, -1);
    },
  });
  parser.end(html);
  endLine(false);
  return lines.join("\n");
}
