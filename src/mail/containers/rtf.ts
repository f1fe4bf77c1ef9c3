/** Outlook's rich text, as the plain text that it shows. */
import { decompressRTF } from "@kenjiuno/decompressrtf";
import iconv from "iconv-lite";
import { CannotOpen, TooLarge } from "../limits.js";
import type { UnpackBudget } from "./budget.js";

/** It grows eightfold at most, in an array of numbers. */
const MAX_COMPRESSED_BYTES = 1024 * 1024;
const TOKEN = /\\([a-z]{1,32})(-?\d{1,10})? ?|\\'([\da-f]{2})|\\(.)|([{}])|[^\\{}]+/gis;
const UNSEEN = new Set(["*", "fonttbl", "colortbl", "stylesheet", "info", "pict", "object"]);
const CHARACTERS = new Map(
  Object.entries({
    par: "\n",
    line: "\n",
    row: "\n",
    cell: " ",
    tab: " ",
    "\n": "\n",
    "~": " ",
    _: "-",
    "\\": "\\",
    "{": "{",
    "}": "}",
  }),
);

function toText(rtf: string): string {
  const codePage = `cp${/\\ansicpg(\d+)/.exec(rtf.slice(0, 500))?.[1]}`;
  const charset = iconv.encodingExists(codePage) ? codePage : "cp1250";
  const high = iconv.decode(Buffer.from(Array.from({ length: 256 }, (_, byte) => byte)), charset);
  const hasStandIns = !rtf.slice(0, 500).includes("\\uc0");
  let text = "";
  let depth = 0;
  let unseenFrom = Infinity;
  /** Each Unicode character is followed by a placeholder for old readers. */
  let skipsNext = false;
  for (const [token, word, number, hex, symbol, brace] of rtf.matchAll(TOKEN)) {
    const control = word ?? symbol;
    if (brace) depth += brace === "{" ? 1 : -1;
    if (depth < unseenFrom) unseenFrom = control && UNSEEN.has(control) ? depth : Infinity;
    if (brace || depth >= unseenFrom) continue;
    if (word === "u") text += String.fromCharCode(Number(number));
    else if (control) text += CHARACTERS.get(control) ?? "";
    else
      text += (hex ? high.charAt(Number.parseInt(hex, 16)) : token.replace(/[\r\n]/g, "")).slice(
        skipsNext ? 1 : 0,
      );
    skipsNext = word === "u" && hasStandIns;
  }
  return text;
}

export function compressedRtfToText(bytes: Buffer, budget: UnpackBudget): string {
  if (bytes.length > MAX_COMPRESSED_BYTES) throw new TooLarge("Its rich text is over 1 MB.");
  if (bytes.readUInt32LE(0) > bytes.length) throw new CannotOpen("Its rich text is cut short.");
  budget.spend(bytes.length * 9);
  return toText(Buffer.from(decompressRTF([...bytes])).toString("latin1"));
}
