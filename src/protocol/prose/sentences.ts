/**
 * Rewrites a text as sentences in which each value stands behind its label, whether that was beside it, on the line
 * above or at the head of its column. Columns are set apart by tabs, by pipes or by two spaces and more.
 */
import { fold, type Mention, mentionsIn } from "./mentions.js";

export interface Sentence {
  readonly text: string;
  /** With names and links blanked out, since "storno.cz" takes nothing back. */
  readonly folded: string;
  readonly mentions: readonly Mention[];
}

interface Cell {
  readonly text: string;
  readonly from: number;
  readonly to: number;
  readonly hasValue: boolean;
  readonly startsWithValue: boolean;
  readonly endsWithValue: boolean;
}

type Row = readonly Cell[];

const MAX_LINES = 600;
const MAX_LINE_LENGTH = 2000;
const MAX_TABLE_ROWS = 40;
/** A line this long that ends without a full stop was probably wrapped. */
const WRAPPED_LENGTH = 55;

function cellOf(written: string, from: number): Cell {
  const text = written.trim();
  const mentions = mentionsIn(text);
  const isBlank = (words: string | undefined): boolean => words !== undefined && !/[a-z]/.test(words);
  return {
    text,
    from,
    to: from + written.length,
    hasValue: mentions.length > 0,
    startsWithValue: isBlank(mentions[0]?.before),
    endsWithValue: isBlank(mentions.at(-1)?.after),
  };
}

function rowOf(line: string): Row {
  const plain = line
    .slice(0, MAX_LINE_LENGTH)
    .replace(/[-+=_.…*─]{3,200}/g, (rule) => " ".repeat(rule.length))
    .replace(/[*_"„“”]/g, " ");
  if (!/[\p{L}\d]/u.test(plain)) return [];
  // An empty cell between two marks keeps its place, which tells the column.
  if (/[\t|│]/.test(plain))
    return plain
      .replace(/^ {0,80}[|│]|[|│] {0,80}$/g, "")
      .split(/[\t|│]/)
      .map((text, column) => ({ ...cellOf(text, column), to: column + 1 }));
  return [...plain.matchAll(/[^ ](?: ?[^ ]){0,2000}/g)].map((match) => cellOf(match[0], match.index));
}

const LABEL =
  /symbol|\b[vks]s\b|castk|cena|suma|celkem|spolu|dph|uhrad|splatn|platnost|expir|datum|vystav|ucet|uctu|iban|amount|price|total|\bvat\b|\bdue\b|date|account|reference/;

const isLabel = (cell: Cell | undefined): boolean =>
  cell !== undefined && !cell.hasValue && cell.text.length < 50 && LABEL.test(fold(cell.text));

/** Four words in a row, or the end of a sentence. A wrapped line may start with a value too. */
const RUNNING_TEXT = /(?:\p{L}[., ]{1,2}\p{L}{1,30}[., ]{1,2}\p{L}{1,30}[., ]{1,2}\p{L})|\d\.$/u;

/** Mail programs flatten a table to one cell a line: first all of its labels, and then all of its values. */
function withTablesRestored(rows: readonly Row[]): Row[] {
  const restored: Row[] = [];
  const isLoneValue = (row: Row | undefined): boolean =>
    row?.length === 1 && row[0]?.startsWithValue === true && !RUNNING_TEXT.test(row[0].text);
  for (let index = 0; index < rows.length; index++) {
    let count = 0;
    while (isLoneValue(rows[index + count])) count++;
    const heads = count > 1 ? restored.slice(-count) : [];
    const cells = heads.flat();
    if (
      cells.length === count &&
      cells.every(({ hasValue }) => !hasValue) &&
      cells.filter(isLabel).length > 1
    ) {
      restored.splice(-count, count, cells, rows.slice(index, index + count).flat());
      index += count - 1;
    } else restored.push(rows[index] ?? []);
  }
  return restored;
}

/** As a share of the narrower cell. Where a table was wrapped, its cells touch heads that are not theirs. */
const overlapOf = (a: Cell, b: Cell): number =>
  (Math.min(a.to, b.to) - Math.max(a.from, b.from)) / Math.min(a.to - a.from, b.to - b.from);

/** The head of a cell's column. A label that has its own value beside it heads none. */
function headOf(rows: readonly Row[], line: number, column: number): string | undefined {
  const cell = rows[line]?.[column];
  const above = rows.slice(Math.max(0, line - MAX_TABLE_ROWS), line).filter((row) => row.length > 0);
  for (const row of above.reverse()) {
    if (!cell || row.length < 2) return undefined;
    const overlaps = row.map((other) => overlapOf(cell, other));
    const widest = Math.max(...overlaps);
    const place = row.length === rows[line]?.length ? column : widest >= 0.5 ? overlaps.indexOf(widest) : -1;
    const head = row[place];
    if (head?.text && !head.hasValue) return row[place + 1]?.startsWithValue ? undefined : head.text;
  }
  return undefined;
}

interface Piece extends Pick<Cell, "text" | "startsWithValue" | "endsWithValue"> {
  readonly place: "after a gap" | "next line" | "next cell";
}

function piecesOf(rows: readonly Row[]): Piece[] {
  return rows.flatMap((row, line) =>
    row.flatMap((cell, column): Piece | [] => {
      if (cell.text === "") return [];
      const place = column > 0 ? "next cell" : rows[line - 1]?.length ? "next line" : "after a gap";
      const head = cell.startsWithValue ? headOf(rows, line, column) : undefined;
      const left = row.slice(0, column).findLast(({ text, startsWithValue }) => text && !startsWithValue);
      // Beside a table of VAT, the row says what is summed, and the column whether with the tax.
      const label = isLabel(left) && cell.startsWithValue ? left?.text : undefined;
      if (label ? !/dph|\bvat\b|zaklad|\bnet/.test(fold(head ?? "")) && left === row[column - 1] : !head)
        return { ...cell, place };
      const labels = [label, head].filter(Boolean).join(", ");
      return { ...cell, text: `${labels}: ${cell.text}`, startsWithValue: false, place: "after a gap" };
    }),
  );
}

function continues(last: Piece, { text, startsWithValue, place }: Piece): boolean {
  if (startsWithValue && !last.endsWithValue && !/[!?]$|\p{L}{4}\.$/u.test(last.text)) return true;
  if (place !== "next line" || /^[-•]/.test(text)) return false;
  const startsWithLabel = /^[^:,\d]{1,30}:/.test(text);
  if (startsWithLabel && (last.endsWithValue || last.text.includes(":"))) return false;
  return /^(?:\p{Ll}|Kč|CZK|EUR)/u.test(text) || last.text.length >= WRAPPED_LENGTH;
}

/** Not behind an abbreviation such as "vč." or "Var.", nor inside a date. */
const SENTENCE_END =
  /(?<=[!?]|(?<!\b(?:[Vv][čc]|VČ|[Vv]ar|VAR|[Ii]ncl|[Ee]xcl|v\.s)|\b\d\d?)\.) (?=\p{Lu})|(?<=(?:[.,]|\p{L} )\d\d\.) (?=\p{Lu}\p{Ll}{1,30}(?![\p{L}]| 20\d\d))/u;

/** A line break inside "1 089 Kč" or "19. 2. 2027". */
const WRAP_IN_VALUE =
  /(?<= \d{1,3})\n(?=\d{3}[,. ])|(?<= \d\d?\.)\n(?=\d\d?\. 20\d\d)|(?<=\d\. \d\d?\.)\n(?=20\d\d\b)/g;

function toSentence(text: string): Sentence {
  const mentions = mentionsIn(text);
  let folded = fold(text);
  for (const { type, start, end } of mentions)
    if (type === "domain" || type === "link")
      folded = folded.slice(0, start) + "¤".repeat(end - start) + folded.slice(end);
  return { text, folded, mentions };
}

export function sentencesOf(text: string): Sentence[] {
  const rows = withTablesRestored(
    text.normalize().replace(WRAP_IN_VALUE, " ").trim().split("\n", MAX_LINES).map(rowOf),
  );
  const passages: string[] = [];
  let last: Piece | undefined;
  for (const piece of piecesOf(rows)) {
    const isJoined = last && continues(last, piece) && (passages.at(-1)?.length ?? 0) < MAX_LINE_LENGTH;
    // Two spaces keep the numbers of two cells from reading as one.
    passages.push(
      isJoined ? [passages.pop(), piece.text].join(piece.place === "next line" ? " " : "  ") : piece.text,
    );
    last = piece;
  }
  return passages.flatMap((passage) => passage.split(SENTENCE_END)).map(toSentence);
}
