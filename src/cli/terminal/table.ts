import { print } from "./output.js";

export type Column<Row> = readonly [
  heading: string,
  cell: (row: Row) => string | number | null | undefined,
  align?: "right",
];

/** The last column is never padded, so it may hold long text. */
export function printTable<Row>(columns: readonly Column<Row>[], rows: readonly Row[]): Promise<void> {
  const cells = [
    columns.map(([heading]) => heading.toUpperCase()),
    ...rows.map((row) => columns.map(([, cell]) => String(cell(row) ?? "-").replace(/\s+/g, " "))),
  ];
  const widths = columns.map((_, index) =>
    cells.reduce((widest, line) => Math.max(widest, line[index]?.length ?? 0), 0),
  );
  const pad = (text: string, index: number): string =>
    text[columns[index]?.[2] === "right" ? "padStart" : "padEnd"](widths[index] ?? 0);
  return print(cells.map((line) => line.map(pad).join("  ").trimEnd()).join("\n"));
}
