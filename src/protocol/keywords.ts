/** How many fields follow each keyword. The last field of PROCESS and PROCESSSUBJECT is free text. */
export const FIELD_COUNTS = {
  DOMAINREG: 4,
  DOMAINREN: 4,
  DOMAINTRAN: 4,
  CREDIT: 4,
  ONLINE: 1,
  PROCESS: 4,
  PROCESSSUBJECT: 1,
  PROCESSTICKET: 1,
  PROCESSCONTROL: 3,
  PROCESSSUB: 0,
} as const;

export type Keyword = keyof typeof FIELD_COUNTS;

/** For regular expressions: any keyword that a pipe follows. */
export const PIPED_KEYWORDS = "DOMAIN(?:REG|REN|TRAN)|CREDIT|ONLINE|PROCESS(?:SUBJECT|TICKET|CONTROL)?";

const ANY_LINE = new RegExp(`(?:${PIPED_KEYWORDS})\\|`);

export function mentionsLine(text: string): boolean {
  return ANY_LINE.test(text);
}

/** Lines that add to the PROCESS line above them. */
export function isProcessDetail(keyword: Keyword | null): boolean {
  return keyword !== null && keyword !== "PROCESS" && keyword.startsWith("PROCESS");
}

/** The keyword that a trimmed line starts with. */
export function keywordOf(text: string): Keyword | null {
  if (text.length !== "PROCESSSUB".length && !text.includes("|")) return null;
  const [, word, gap] = /^([a-z]{6,14})( *)(?:\||$)/i.exec(text) ?? [];
  const keyword = word?.toUpperCase() ?? "";
  if (!Object.hasOwn(FIELD_COUNTS, keyword)) return null;
  if (!text.includes("|")) return keyword === "PROCESSSUB" ? keyword : null;
  // "Online | Support" in a footer is prose.
  const isMenu = gap !== "" && !/\d|https?:/.test(text) && (word !== keyword || keyword === "ONLINE");
  return isMenu ? null : (keyword as Keyword);
}
