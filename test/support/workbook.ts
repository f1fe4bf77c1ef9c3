import { strToU8, zipSync } from "fflate";

const letters = (column: number): string =>
  (column < 26 ? "" : letters(Math.floor(column / 26) - 1)) + String.fromCharCode(65 + (column % 26));

/** A cell is text, a number, or its XML from the attributes on, such as `s="1"><v>5</v>`. */
export const rowsOf = (rows: (string | number | { xml: string } | undefined)[][]) =>
  rows
    .map((cells, at) => {
      const xmlOf = (cell) =>
        cell.xml ?? (typeof cell === "number" ? `><v>${cell}</v>` : `t="inlineStr"><is><t>${cell}</t></is>`);
      return `<row r="${at + 1}">${cells.map((cell, column) => (cell === undefined ? "" : `<c r="${letters(column)}${at + 1}" ${xmlOf(cell)}</c>`)).join("")}</row>`;
    })
    .join("");

/** A sheet is its XML, or that with a name and a state. Style n has the nth of `formats`, a built-in number or a pattern. */
export function workbook(
  sheets: (string | { xml: string; name?: string; state?: string })[],
  { properties = "", formats = [] } = {},
) {
  const each = (write) => sheets.map((sheet, at) => write(at, sheet)).join("");
  const idOf = (format, at) => (typeof format === "number" ? format : 200 + at);
  const files = {
    "xl/workbook.xml": `<workbook><workbookPr ${properties}/>${each((at, { name = `List${at + 1}`, state = "visible" }) => `<sheet name="${name}" state="${state}" r:id="r${at}"/>`)}</workbook>`,
    "xl/_rels/workbook.xml.rels": `<x>${each((at) => `<Relationship Id="r${at}" Target="/xl/s${at}.xml"/>`)}</x>`,
    "xl/sharedStrings.xml": "<sst><si><r><t>a</t></r><r><t>.cz</t></r><rPh><t>x</t></rPh></si></sst>",
    "xl/styles.xml": `<x><numFmts>${formats.map((format, at) => `<numFmt numFmtId="${200 + at}" formatCode='${format}'/>`).join("")}</numFmts>
      <cellStyleXfs><xf numFmtId="9"/></cellStyleXfs><cellXfs><xf/>${formats.map((format, at) => `<xf numFmtId="${idOf(format, at)}"/>`).join("")}</cellXfs></x>`,
    ...Object.fromEntries(sheets.map((sheet, at) => [`xl/s${at}.xml`, sheet.xml ?? sheet])),
  };
  return Buffer.from(
    zipSync(Object.fromEntries(Object.entries(files).map(([name, xml]) => [name, strToU8(xml)]))),
  );
}
