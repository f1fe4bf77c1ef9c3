/**
 * Text as it is searched: its words in lower case, one space apart. A hyphen joins, and so does a dot or slash between
 * digits, so `OBJ-10` is a word of "Order OBJ-10." but not of "OBJ-107" or "OBJ-10-2".
 */
export function wordsOf(text: string): string {
  const words = text
    .normalize("NFC")
    .toLowerCase()
    .match(/(?:[\p{L}\p{N}]|(?<=[\p{L}\p{N}])[-_](?=[\p{L}\p{N}])|(?<=\d)[./](?=\d)){1,200}/gu);
  return words?.join(" ") ?? "";
}

/** Both have been through `wordsOf`. */
export const hasWords = (words: string, wanted: string): boolean => ` ${words} `.includes(` ${wanted} `);
