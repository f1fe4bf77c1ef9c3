/** The text layer of a PDF, laid out as it is seen. The order in which a PDF draws its words says nothing. */
import { getDocument } from "unpdf/pdfjs";
import { rethrowResourceError } from "../../runtime/errors.js";
import { MAX_PDF_BYTES, MAX_PDF_PAGES } from "../limits.js";

interface Word {
  readonly text: string;
  readonly x: number;
  readonly y: number;
  readonly width: number;
  readonly size: number;
}

/** Narrower than any letter, so that a line's words never run into the next column. */
const POINTS_A_COLUMN = 3;
const MAX_COLUMNS = 400;

/** A wide gap becomes as many spaces as keep the column in its place. */
function lineOf(words: readonly Word[]): string {
  let [line, end] = ["", -Infinity];
  for (const { text, x, width, size } of words.toSorted((a, b) => a.x - b.x)) {
    const gap = (x - end) / size;
    // Bold type is sometimes the same word drawn twice.
    if (gap < -0.5 && line.endsWith(text)) continue;
    const column = Math.min(Math.round(x / POINTS_A_COLUMN), MAX_COLUMNS);
    line = gap > 0.8 ? `${line}  `.padEnd(column) + text : line + (gap > 0.12 ? " " : "") + text;
    end = x + width;
  }
  return line;
}

function pageOf(words: readonly Word[]): string {
  const lines: [Word, ...Word[]][] = [];
  for (const word of words.toSorted((a, b) => a.y - b.y)) {
    const line = lines.at(-1);
    if (line && word.y - line[0].y < word.size / 2) line.push(word);
    else lines.push([word]);
  }
  return lines.map(lineOf).join("\n");
}

/** Null if it is damaged, encrypted or too large, or has only pictures. */
export async function pdfText(bytes: Buffer): Promise<string | null> {
  if (bytes.length > MAX_PDF_BYTES) return null;
  const loading = getDocument({
    data: new Uint8Array(bytes),
    isEvalSupported: false,
    // What is left of a damaged file may be half a number.
    stopAtErrors: true,
    useSystemFonts: true,
    verbosity: 0,
  });
  try {
    const pdf = await loading.promise;
    if (pdf.numPages > MAX_PDF_PAGES) return null;
    const pages: string[] = [];
    for (let number = 1; number <= pdf.numPages; number++) {
      const page = await pdf.getPage(number);
      const view = page.getViewport({ scale: 1 });
      const words = (await page.getTextContent()).items.flatMap((item): Word | [] => {
        if (!("str" in item) || item.str.trim() === "") return [];
        const [x, y] = view.convertToViewportPoint(item.transform[4], item.transform[5]);
        return { text: item.str.trim(), x, y, width: item.width, size: item.height || 10 };
      });
      pages.push(pageOf(words));
    }
    return pages.join("\n\n").trimEnd() || null;
  } catch (error) {
    rethrowResourceError(error);
    return null;
  } finally {
    await loading.destroy();
  }
}
