import { print } from "./output.js";

/** A field under its own name, or a heading with a field or what to show. */
export type Column<Row> =
  | (keyof Row & string)
  | readonly [heading: string, cell: keyof Row | ((row: Row) => unknown), align?: "right"];

/** The last column is never padded, so it may hold long text. */
export function printTable<Row>(given: readonly Column<Row>[], rows: readonly Row[]): Promise<void> {
  const columns = given.map((column) => (typeof column === "string" ? ([column, column] as const) : column));
  const cellsOf = (row: Row): string[] =>
    columns.map(([, cell]) =>
      String((typeof cell === "function" ? cell(row) : row[cell]) ?? "-").replace(/\s+/g, " "),
    );
  const cells = [columns.map(([heading]) => heading.toUpperCase()), ...rows.map(cellsOf)];
  const widths = columns.map((_, index) =>
    cells.reduce((widest, line) => Math.max(widest, line[index]?.length ?? 0), 0),
  );
  const pad = (text: string, index: number): string =>
    text[columns[index]?.[2] === "right" ? "padStart" : "padEnd"](widths[index] ?? 0);
  return print(cells.map((line) => line.map(pad).join("  ").trimEnd()).join("\n"));
}
