/** Reads the lines of an unavailable-names file, in order. No valid field spans lines. */

import { parse } from "csv-parse/sync";
import { couldBeRegistered, toListedAce } from "../../protocol/domain-name.js";
import { Malformed, quote } from "../../protocol/findings.js";
import { HEADINGS, NAME_STATUSES, type NameStatus, type UnavailableName } from "../../state/snapshots.js";

const MAX_TITLE_ROWS = 20;
const STATUSES = new Map<string, NameStatus>(NAME_STATUSES.map((status) => [status, status]));

const USUAL_ROW = /^([a-z]{1,63}),((?!xn--)[a-z0-9](?:[a-z0-9-]{0,61}[a-z0-9])?\.\1),([A-Z ]+)$/;

interface Layout {
  readonly delimiter: string;
  /** Where the TLD, the name and the status stand. */
  readonly columns: readonly number[];
  readonly width: number;
  readonly isStandard: boolean;
}

/** csv-parse is called only for quoting beyond whole fields, since it would take most of an import's time. */
function splitFields(text: string, delimiter: string, strict: boolean): string[] {
  const fields = text.split(delimiter);
  if (!text.includes('"')) return fields;
  if (fields.every((field) => /^(?:"[^"]*"|[^"]*)$/.test(field)))
    return fields.map((field) => field.replaceAll('"', ""));
  try {
    return (parse(text, { delimiter, trim: !strict }) as string[][])[0] ?? [];
  } catch {
    throw new Malformed("Its quotes do not pair up.");
  }
}

function findLayout(text: string): Layout | undefined {
  const squash = (heading: string): string =>
    heading
      .toLowerCase()
      .replace(/[^a-z]/g, "")
      .replace(/^domain$/, "domainname");
  for (const delimiter of [",", ";", "\t", "|"]) {
    const headings = text
      .replace(/"[^"]*"/g, squash)
      .split(delimiter)
      .map(squash);
    const columns = HEADINGS.map((heading) => headings.indexOf(squash(heading)));
    if (!columns.includes(-1))
      return { delimiter, columns, width: headings.length, isStandard: text === HEADINGS.join() };
  }
  return undefined;
}

function checkStrictText(text: string): void {
  if (/^(?:\xef\xbb\xbf|\xff\xfe|\xfe\xff)/.test(text))
    throw new Malformed("It begins with a byte-order mark, and the format is US-ASCII.");
  if (/[\r\n]/.test(text)) throw new Malformed("It does not end in CRLF, as RFC 4180 demands.");
  if (/[^ -~]/.test(text)) throw new Malformed("It holds a character that is not printable US-ASCII.");
}

/** A name, and a status in the last field, whatever sets the fields off. */
function looksLikeRow(text: string): boolean {
  const fields = text.slice(0, 500).split(/[,;\t|]/);
  const status = fields.pop()?.replaceAll('"', " ").trim() ?? "";
  return /^(?:registered|[a-z ]+ reserved)$/i.test(status) && fields.some((field) => /\w\.\w/.test(field));
}

export class RowReader {
  line = 0;
  readonly #strict: boolean;
  readonly #onlyTld: string | null;
  #layout: Layout | undefined;
  /** Files list one TLD after another, so the last one read is nearly always the next. */
  #lastTld = { written: "", tld: "", suffix: "" };

  constructor(strict: boolean, onlyTld: string | null) {
    this.#strict = strict;
    this.#onlyTld = onlyTld;
  }

  get hasHeader(): boolean {
    return this.#layout !== undefined;
  }

  /** Null for the header and for lines that hold no row. */
  read(text: string): UnavailableName | null {
    this.line++;
    if (this.#strict) checkStrictText(text);
    if (!this.#layout) return this.#readHeader(text);
    const { delimiter, columns, width, isStandard } = this.#layout;
    const usual = isStandard && this.#readUsualRow(text);
    if (usual) return usual;
    const fields = splitFields(text, delimiter, this.#strict);
    const isBlank = (field: string): boolean => field.trim() === "";
    if (!this.#strict && fields.every(isBlank)) return null;
    const fits =
      fields.length === width ||
      (!this.#strict && fields.length > Math.max(...columns) && fields.slice(width).every(isBlank));
    if (!fits) throw new Malformed(`It has ${fields.length} fields, and the header has ${width}.`);
    const written = fields[columns[2] ?? 0] ?? "";
    const status = STATUSES.get(written) ?? this.#readOddStatus(written);
    // Files that were joined repeat their header.
    if (status === null) return null;
    const { tld, suffix } = this.#readTld(fields[columns[0] ?? 0] ?? "");
    const domain = this.#readDomain(fields[columns[1] ?? 0] ?? "");
    if (!domain.endsWith(suffix)) throw new Malformed(`${quote(domain)} is not under the TLD ${tld}.`);
    return { tld, domain, status, line: this.line };
  }

  /** A conforming row without an IDN, of the TLD before it: nearly all rows, read in one match. */
  #readUsualRow(text: string): UnavailableName | null {
    const match = USUAL_ROW.exec(text);
    const status = match?.[1] === this.#lastTld.tld && STATUSES.get(match[3] ?? "");
    return status ? { tld: this.#lastTld.tld, domain: match[2] ?? "", status, line: this.line } : null;
  }

  #readHeader(text: string): null {
    this.#layout = findLayout(text);
    const isWrong = this.#strict
      ? splitFields(text, ",", true).join() !== HEADINGS.join()
      : !this.#layout && (this.line > MAX_TITLE_ROWS || looksLikeRow(text));
    if (isWrong) throw new Malformed(`The header ${HEADINGS.join()} must come first.`);
    return null;
  }

  #readOddStatus(written: string): NameStatus | null {
    const words = written
      .trim()
      .toUpperCase()
      .replace(/[\s_-]+/g, " ");
    const status = words === "STATUS" ? null : STATUSES.get(words);
    if (status !== undefined && !this.#strict) return status;
    throw new Malformed(`${quote(written)} is not a status (expected ${NAME_STATUSES.join(", ")}).`);
  }

  #readTld(written: string): { tld: string; suffix: string } {
    if (written === this.#lastTld.written && written !== "") return this.#lastTld;
    const tld = toListedAce(written.trim().replace(/^\./, ""));
    if (tld === null || (this.#strict && tld !== written.toLowerCase()))
      throw new Malformed(`${quote(written)} is not a TLD${this.#strictForm}.`);
    if (tld !== (this.#onlyTld ?? tld))
      throw new Malformed(`Its TLD is ${tld}, but the file's name says ${this.#onlyTld}.`);
    this.#lastTld = { written, tld, suffix: `.${tld}` };
    return this.#lastTld;
  }

  #readDomain(written: string): string {
    const name = toListedAce(written.trim());
    const domain = name !== null && couldBeRegistered(name) ? name : null;
    if (domain !== null && (!this.#strict || domain === written.toLowerCase())) return domain;
    if (written.includes("\ufffd"))
      throw new Malformed("Its name is in a legacy code page. Save the file as UTF-8.");
    throw new Malformed(`${quote(written)} is not a domain name${this.#strictForm}.`);
  }

  get #strictForm(): string {
    return this.#strict ? " in ACE form" : "";
  }
}
