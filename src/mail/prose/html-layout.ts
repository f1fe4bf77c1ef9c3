/** HTML as text that keeps its tables: a row is a line, and its cells are set apart by tabs. */
import { Parser } from "htmlparser2";
import { BLOCKS, INVISIBLE } from "../mime/html.js";

type Lines = string[];

const MAX_COLUMNS = 30;
const MAX_CELL_LENGTH = 200;

const filled = (lines: Lines): Lines => lines.filter((line) => line.trim() !== "");

/** Cells of data stand side by side, line for line. Cells that only arrange a page follow each other. */
function linesOfRow(row: readonly Lines[]): Lines {
  const cells = row.map(filled);
  const isPageLayout = cells.flat().some((line) => line.includes("\t") || line.length > MAX_CELL_LENGTH);
  if (isPageLayout || cells.length < 2) return cells.flat();
  const height = Math.max(...cells.map((cell) => cell.length));
  return Array.from({ length: height }, (_, line) => cells.map((cell) => cell[line] ?? "").join("\t"));
}

export function htmlLayout(html: string): string {
  const page: Lines = [""];
  /** The rows and the cells that are open, the innermost last. */
  const [rows, cells]: [Lines[][], Lines[]] = [[], []];
  const open = { invisible: 0, pre: 0 };
  const lines = (): Lines => cells.at(-1) ?? page;

  function cross(tag: string, step: 1 | -1): void {
    if (INVISIBLE.has(tag) || tag === "del" || tag === "s") open.invisible += step;
    if (tag === "pre") open.pre += step;
    if ((tag === "br" && step === 1) || (BLOCKS.has(tag) && lines().at(-1) !== "")) lines().push("");
  }

  new Parser({
    onopentag(tag: string, { colspan }: Record<string, string>): void {
      cross(tag, 1);
      if (tag === "tr") rows.push([]);
      if (tag !== "td" && tag !== "th") return;
      const cell = [""];
      const spanned = Math.min(Math.max(Number(colspan) || 1, 1), MAX_COLUMNS) - 1;
      cells.push(cell);
      rows.at(-1)?.push(cell, ...Array.from({ length: spanned }, (): Lines => []));
    },
    ontext(text: string): void {
      if (open.invisible > 0) return;
      const [first, ...more] = open.pre > 0 ? text.split(/\r?\n/) : [text.replace(/\s+/g, " ")];
      const last = lines().pop() ?? "";
      lines().push(open.pre > 0 ? last + first : (last + first).replace(/ {2,}/g, " ").trimStart());
      for (const line of more) lines().push(line);
    },
    onclosetag(tag: string): void {
      const cell = tag === "td" || tag === "th" ? cells.pop() : undefined;
      const closed = tag === "tr" ? linesOfRow(rows.pop() ?? []) : rows.length === 0 ? (cell ?? []) : [];
      if (closed.length > 0 && lines().at(-1) === "") lines().pop();
      for (const line of closed) lines().push(line);
      cross(tag, -1);
      if (tag === "p" || tag === "table") lines().push("");
    },
  }).end(html);
  return page.join("\n");
}
