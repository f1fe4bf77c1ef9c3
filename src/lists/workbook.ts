/** The sheets of an `.xlsx` workbook, as their owner sees them. */

import { addDays, daysBetween } from "../protocol/calendar.js";
import { describeError, rethrowResourceError, UserError } from "../runtime/errors.js";
import { errorText } from "../words/refusals.js";
import { BUILT_IN_FORMATS, DAYS_FROM_1900_TO_1904, type Shown, showNumber } from "./cell-formats.js";
import {
  DAY_ZERO,
  MAX_CELLS,
  MAX_COLUMNS,
  MAX_LINES,
  NO_VALUE,
  type Sheet,
  type WrittenRow,
} from "./sheet.js";
import { type Attributes, Parts } from "./workbook-parts.js";

/** What all sheets share. */
interface Book {
  readonly strings: readonly string[];
  /** By a cell's style. */
  readonly formats: readonly (string | undefined)[];
  readonly is1904: boolean;
}

interface Cell {
  readonly attributes: Attributes;
  value: string;
  inline: string | undefined;
  isFormula: boolean;
}

/** Only the cells that hold something, each with its column. */
interface SparseRow {
  readonly line: number;
  readonly cells: { readonly column: number; readonly text: string; readonly value?: string }[];
}

/** XML cannot hold a control character, so Excel writes its code. */
const unescaped = (text: string): string =>
  text.replace(/_x([\da-f]{4})_/gi, (_, code: string) => String.fromCharCode(Number.parseInt(code, 16)));

const columnOf = (reference: string): number =>
  [...(/^[A-Z]{1,3}/.exec(reference)?.[0] ?? "")].reduce(
    (sum, letter) => sum * 26 + letter.charCodeAt(0) - 64,
    0,
  ) - 1;

function show(
  { attributes: { t = "n", s = "0" }, value, inline, isFormula }: Cell,
  book: Book,
): Shown | { text: string } {
  if (inline !== undefined) return { text: unescaped(inline) };
  if (value === "") return { text: isFormula && t !== "str" ? NO_VALUE : "" };
  if (t === "s") return { text: unescaped(book.strings[Number(value)] ?? "") };
  if (t === "b") return { text: value === "0" ? "FALSE" : "TRUE" };
  const pattern = book.formats[Number(s)];
  if (t === "d" && !Number.isNaN(Date.parse(value.slice(0, 10)))) {
    const serial = daysBetween(DAY_ZERO, value.slice(0, 10));
    return showNumber(serial, pattern ?? BUILT_IN_FORMATS[14], false);
  }
  return t === "n" && Number.isFinite(Number(value))
    ? showNumber(Number(value), pattern, book.is1904)
    : { text: unescaped(value) };
}

/** A merged range has its value in its first cell, and it holds for each of its rows. */
function fillMerged(rows: readonly SparseRow[], ranges: readonly string[]): void {
  const places = new Map(ranges.length > 0 ? rows.map(({ line }, at) => [line, at]) : []);
  for (const range of ranges) {
    const [top = 0, bottom = 0] = range.match(/\d+/g)?.map(Number) ?? [];
    const [column, first = -1] = [columnOf(range), places.get(top)];
    const cell = rows[first]?.cells.find((each) => each.column === column);
    for (let at = first + 1; cell && (rows[at]?.line ?? Infinity) <= bottom; at++) rows[at]?.cells.push(cell);
  }
}

/** A run of empty columns becomes one, so that a stray cell far to the right costs no more than any other. */
function closeGaps(rows: readonly SparseRow[]): WrittenRow[] {
  const used = new Set<number>();
  for (const { cells } of rows) for (const { column } of cells) used.add(column);
  const places = new Map<number, number>();
  let width = 0;
  for (const column of [...used].sort((a, b) => a - b).slice(0, MAX_COLUMNS)) {
    if (column > 0 && !used.has(column - 1)) width++;
    places.set(column, width++);
  }
  let count = 0;
  return rows.map(({ line, cells: given }) => {
    const kept = given.filter(({ column }) => places.has(column));
    const cells = new Array<string>(
      Math.max(-1, ...kept.map(({ column }) => places.get(column) ?? 0)) + 1,
    ).fill("");
    let values: (string | undefined)[] | undefined;
    for (const { column, text, value = text } of kept) {
      const at = places.get(column) ?? 0;
      cells[at] = text;
      if (value === text) continue;
      values ??= new Array(cells.length);
      values[at] = value;
    }
    count += cells.length;
    if (count > MAX_CELLS) throw new UserError(errorText("tooManyCells", MAX_CELLS));
    return { line, cells, values };
  });
}

function readRows(parts: Parts, part: string, book: Book): WrittenRow[] {
  const [rows, merged]: [SparseRow[], string[]] = [[], []];
  let [line, column] = [0, -1];
  let cell: Cell | undefined;
  parts.walk(part, {
    open(tag, attributes) {
      const { r, ref } = attributes;
      if (tag === "row") [line, column] = [Number(r) || line + 1, -1];
      if (tag === "mergeCell" && ref) merged.push(ref);
      if (tag === "f" && cell) cell.isFormula = true;
      if (tag !== "c") return;
      column = r ? columnOf(r) : column + 1;
      cell = { attributes, value: "", inline: undefined, isFormula: false };
    },
    text(text, tag) {
      if (cell && tag === "v") cell.value += text;
      else if (cell) cell.inline = (cell.inline ?? "") + text;
    },
    close(tag) {
      if (tag !== "c" || !cell) return;
      const shown = show(cell, book);
      cell = undefined;
      if (shown.text === "" || column < 0) return;
      if (rows.at(-1)?.line !== line && rows.push({ line, cells: [] }) > MAX_LINES)
        throw new UserError(errorText("listTooLong", MAX_LINES));
      rows.at(-1)?.cells.push({ column, ...shown });
    },
  });
  fillMerged(rows, merged);
  return closeGaps(rows);
}

function readStrings(parts: Parts, part: string): string[] {
  const strings: string[] = [];
  parts.walk(part, {
    open: (tag) => tag === "si" && strings.push(""),
    text: (text) => strings.push((strings.pop() ?? "") + text),
  });
  return strings;
}

function readFormats(parts: Parts, part: string): Book["formats"] {
  const [own, ids] = [new Map<string, string | undefined>(), [] as string[]];
  parts.walk(part, {
    open(_, { numFmtId = "0", formatCode }, parent) {
      if (parent === "numFmts") own.set(numFmtId, formatCode);
      if (parent === "cellXfs") ids.push(numFmtId);
    },
  });
  return ids.map((id) => own.get(id) ?? BUILT_IN_FORMATS[Number(id)]);
}

function sheetsIn(parts: Parts): Sheet[] {
  const main =
    parts.relationshipsOf("/").find(({ type }) => type === "officeDocument")?.part ?? "/xl/workbook.xml";
  const related = parts.relationshipsOf(main);
  const partOf = (type: string): string =>
    related.find((each) => each.type === type)?.part ?? `/xl/${type.toLowerCase()}.xml`;
  const listed = new Map<string, Attributes>();
  let is1904 = false;
  parts.walk(main, {
    open(tag, attributes) {
      is1904 ||= /^(?:1|true)$/.test(attributes.date1904 ?? "");
      const id = tag === "sheet" && Object.entries(attributes).find(([name]) => name.endsWith(":id"))?.[1];
      if (id) listed.set(related.find((each) => each.id === id)?.part ?? "", attributes);
    },
  });
  if (listed.size === 0) throw new UserError(errorText("notAList"));
  const book = {
    strings: readStrings(parts, partOf("sharedStrings")),
    formats: readFormats(parts, partOf("styles")),
    is1904,
  };
  return [...listed].map(([part, { name = "", state = "visible" }]) => {
    if (!parts.has(part)) throw new Error(`Its sheet "${name}" is missing.`);
    return {
      name,
      isHidden: state !== "visible",
      rows: readRows(parts, part, book),
      dayZero: is1904 ? addDays(DAY_ZERO, DAYS_FROM_1900_TO_1904) : DAY_ZERO,
    };
  });
}

export function readWorkbook(bytes: Buffer): Sheet[] {
  try {
    return sheetsIn(new Parts(bytes));
  } catch (error) {
    rethrowResourceError(error);
    throw error instanceof UserError ? error : new UserError(errorText("badWorkbook", describeError(error)));
  }
}
