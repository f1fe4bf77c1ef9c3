/** The cells of an `.xlsx` workbook. It is unpacked under a budget, and its XML is never held as a tree. */
import { Parser } from "htmlparser2";
import { Budget } from "../mail/containers/budget.js";
import { unzip } from "../mail/containers/zip.js";
import { describeError, UserError } from "../runtime/errors.js";
import { refusal } from "../words/refusals.js";

export interface Sheet {
  /** By their row numbers, without the empty ones. */
  readonly rows: readonly { readonly line: number; readonly cells: readonly string[] }[];
  /** The day that a date's number counts from. */
  readonly dayZero: string;
}

/** Excel counts a 29 February 1900 that never was. */
export const DAY_ZERO = "1899-12-30";
const MAX_UNPACKED_BYTES = 50 * 1024 * 1024;
const MAX_FILES = 2000;
const MAX_DEPTH = 50;
export const MAX_COLUMNS = 200;

type Attributes = Readonly<Record<string, string>>;

interface Listener {
  open?(tag: string, attributes: Attributes): void;
  /** Of a value, or of a string without its phonetic guide. */
  text?(text: string): void;
}

function walk(xml: Buffer | undefined, { open, text }: Listener): void {
  const path: string[] = [];
  const parser = new Parser(
    {
      onopentag(name, attributes) {
        const tag = name.slice(name.indexOf(":") + 1);
        if (path.push(tag) > MAX_DEPTH) throw new Error("Its XML is nested too deep.");
        open?.(tag, attributes);
      },
      ontext: (piece) => /^[tv]$/.test(path.at(-1) ?? "") && !path.includes("rPh") && text?.(piece),
      onclosetag: () => path.pop(),
    },
    { xmlMode: true },
  );
  parser.end(xml?.toString());
}

/** XML cannot hold a control character, so Excel writes its code. */
const unescaped = (text: string): string =>
  text.replace(/_x([\da-f]{4})_/gi, (_, code: string) => String.fromCharCode(Number.parseInt(code, 16)));

const columnOf = (reference: string): number =>
  [...(/^[A-Z]{1,3}/.exec(reference)?.[0] ?? "")].reduce(
    (sum, letter) => sum * 26 + letter.charCodeAt(0) - 64,
    0,
  ) - 1;

function rowsIn(xml: Buffer | undefined, strings: readonly string[]): Sheet["rows"] {
  const rows: { line: number; cells: string[] }[] = [];
  let [line, column, isShared] = [0, -1, false];
  walk(xml, {
    open(tag, { r, t }) {
      if (tag === "row") [line, column] = [Number(r) || line + 1, -1];
      if (tag === "c") [column, isShared] = [r ? columnOf(r) : column + 1, t === "s"];
    },
    text(text) {
      if (column < 0 || column >= MAX_COLUMNS) return;
      if (rows.at(-1)?.line !== line) rows.push({ line, cells: [] });
      const cells = rows.at(-1)?.cells ?? [];
      cells[column] = isShared ? (strings[Number(text)] ?? "") : (cells[column] ?? "") + unescaped(text);
    },
  });
  return rows.map((row) => ({ line: row.line, cells: Array.from(row.cells, (cell = "") => cell) }));
}

function* sheetsIn(files: ReadonlyMap<string, Buffer>): Generator<Sheet> {
  const [targets, order, strings] = [new Map<string, string>(), new Set<string>(), [] as string[]];
  let dayZero = DAY_ZERO;
  walk(files.get("xl/_rels/workbook.xml.rels"), {
    open: (_, { Id = "", Target = "" }) =>
      targets.set(Id, Target.startsWith("/") ? Target.slice(1) : `xl/${Target}`),
  });
  walk(files.get("xl/workbook.xml"), {
    open(tag, attributes) {
      if (/^(?:1|true)$/.test(attributes.date1904 ?? "")) dayZero = "1904-01-01";
      const id = tag === "sheet" && Object.entries(attributes).find(([name]) => name.endsWith(":id"))?.[1];
      if (id) order.add(targets.get(id) ?? "");
    },
  });
  walk(files.get("xl/sharedStrings.xml"), {
    open: (tag) => tag === "si" && strings.push(""),
    text: (text) => strings.push((strings.pop() ?? "") + unescaped(text)),
  });
  for (const path of order) yield { rows: rowsIn(files.get(path), strings), dayZero };
}

/** The first sheet that is wanted. */
export function readSheet(bytes: Buffer, isWanted: (sheet: Sheet) => boolean): Sheet | undefined {
  try {
    const files = new Map<string, Buffer>();
    for (const file of unzip(bytes, new Budget(MAX_UNPACKED_BYTES, MAX_FILES)))
      files.set(file.name, file.bytes);
    if (!files.has("xl/workbook.xml")) throw new UserError(refusal("notAList"));
    for (const sheet of sheetsIn(files)) if (isWanted(sheet)) return sheet;
    return undefined;
  } catch (error) {
    throw error instanceof UserError ? error : new UserError(refusal("badWorkbook", describeError(error)));
  }
}
