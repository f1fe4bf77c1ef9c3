/** The lines that mail programs put above a forwarded mail. They are known by their shape, in any language. */

export interface HeaderBlock {
  /** Empty if the block names no address. */
  readonly from: string;
  readonly date: string;
  readonly subject: string;
  readonly start: number;
  readonly end: number;
}

type Role = "from" | "date" | "subject" | "other";

/** Known labels settle what the order of the fields leaves open. `Reply-To` is never the sender. */
const LABELS: Readonly<Record<Role, string>> = {
  from: "from,od,odesílatel,odosielateľ,nadawca,von,de,de la,da,van,fra,från,lähettäjä,feladó,kimden,šalje,saatja,mittente,expéditeur,от,отправитель,від,від кого",
  date: "date,sent,datum,dátum,data,odesláno,odoslané,wysłano,gesendet,envoyé,enviado,fecha,inviato,verzonden,sendt,skickat",
  subject:
    "subject,předmět,predmet,temat,betreff,objet,sujet,asunto,assunto,oggetto,onderwerp,emne,ämne,aihe,tárgy,konu,subiect,тема",
  other:
    "to,cc,bcc,reply-to,reply to,komu,pro,adresát,příjemce,kopie,kópia,odpovědět komu,odpovědět na,adresa pro odpověď,organization,společnost,importance,důležitost,an,antwort an,do,dw,adresat,kopia,à,pour,répondre à,para,responder a,a,aan,til,till",
};
const ROLES = new Map(
  Object.entries(LABELS).flatMap(([role, labels]) =>
    labels.split(",").map((label) => [label, role as Role] as const),
  ),
);

const MAX_LINE = 2000;
const MAX_BLOCKS = 200;
const FIELD = /^\*?(\p{L}[\p{L}\p{M} '’.-]{0,29}?) ?\*?[:：](?!\/\/)\*?(.*)$/u;
const ADDRESS = /[^\s<>[\]():;,"'„“”«»]{1,64}@[\w.-]{1,253}\w/g;

const hasDateAndTime = (text: string): boolean =>
  /(?:19|20)\d\d|\d[./]\d\d?[./]\d\d/.test(text) && /\d[:.h]\d\d\b(?![./]\d{4})/.test(text);

/** The address in `Name <a@b>`, `Name [mailto:a@b]` or `a@b`. One in quotes, or in front of brackets, is only a name. */
function addressOf(value: string): string {
  const text = value.replace(/"[^"]*"|„[^„“”]*[“”]/g, "").toLowerCase();
  const [only = "", second] = new Set(text.match(ADDRESS));
  if (second === undefined) return only;
  return [...text.matchAll(/[<[] ?(?:mailto:)?([^\s<>[\]@]+@[^\s<>[\]]+) ?[>\]]/g)].at(-1)?.[1] ?? "";
}

interface Field {
  readonly role: Role | undefined;
  value: string;
  readonly line: number;
}

/** Yahoo runs its mark and all the fields together on one line. */
function piecesOf(line: string): string[] {
  return line
    .replace(/^-{3,}[^-]+-{3,} */, "")
    .split(
      /(?<=[>\]]) ?(?=\p{Lu}[\p{L}-]{0,20}(?: \p{Ll}+)? ?: )|(?<=:\d\d(?: [AP]M)?(?: [\p{Lu}]{2,4}(?:[+-]\d\d?(?::\d\d)?)?)?)(?=\p{Lu}\p{Ll}{2,15} ?: )/u,
    );
}

function fieldOf(text: string, line: number): Field | null {
  const [, label, value = ""] = FIELD.exec(text) ?? [];
  const role = ROLES.get(label?.toLowerCase() ?? "");
  return label === undefined || (role === undefined && value.includes("|"))
    ? null
    : { role, value: value.trim(), line };
}

function fieldsIn(lines: readonly string[], at: number): Field[] {
  const line = lines[at] ?? "";
  if (line.length > MAX_LINE || !/[:：]/.test(line)) return [];
  const [first, ...more] = piecesOf(line).map((piece) => fieldOf(piece, at));
  return first ? [first, ...more.filter((field) => field !== null)] : [];
}

/** Reads fields for as long as they follow one another. Returns them, and the line behind them. */
function readRun(lines: readonly string[], start: number): readonly [Field[], end: number] {
  const fields: Field[] = [];
  let end = start;
  for (; end < lines.length; end++) {
    const line = lines[end] ?? "";
    const found = fieldsIn(lines, end);
    const last = fields.at(-1);
    if (found.some(({ role }) => role === "from") && fields.some(({ role }) => role === "from")) break;
    if (found.length > 0) fields.push(...found);
    else if (!last || line.includes("|") || last.value.length > MAX_LINE) break;
    else if (line === "") {
      if (last.role === undefined || !fieldsIn(lines, end + 1)[0]?.role || fields.length > 5) break;
    }
    // A value stands below its name when the block was an HTML table, and a long one is wrapped.
    else if (
      /^$|[<,;]$/.test(last.value) ||
      (line.includes("@") && /[>,;]$/.test(line)) ||
      fieldsIn(lines, end + 1).length > 0
    )
      last.value = `${last.value} ${line}`.trim();
    else break;
    if (fields.length > 30) break;
  }
  return [fields, end];
}

/** Every program starts with the sender, but Thunderbird, which has it third, behind the subject and the date. */
function senderByOrder(fields: readonly Field[]): Field | undefined {
  const [first, second, third] = fields;
  if (!third || !fields.some(({ value }) => hasDateAndTime(value))) return undefined;
  // Outlook, too, may have no address in its first field. But it ends with the subject, and Thunderbird with an address.
  const isThunderbird =
    !first?.value.includes("@") &&
    hasDateAndTime(second?.value ?? "") &&
    fields.slice(2).every(({ value }) => value.includes("@"));
  const field = isThunderbird ? third : first;
  return field?.role === undefined && fields.some(({ value }) => value.includes("@")) ? field : undefined;
}

function asBlock(run: readonly Field[], end: number): HeaderBlock | null {
  // "Begin forwarded message:" has the shape of a field without a value.
  const fields = run.slice(
    Math.max(
      0,
      run.findIndex(({ role, value }) => role !== undefined || value !== ""),
    ),
  );
  const sender = fields.find(({ role }) => role === "from") ?? senderByOrder(fields);
  const rest = fields.filter((field) => field !== sender);
  const date =
    rest.find(({ role }) => role === "date") ??
    rest.find(({ role, value }) => !role && hasDateAndTime(value));
  const subject =
    rest.find(({ role }) => role === "subject") ??
    rest.find((field) => !field.role && field !== date && !field.value.includes("@"));
  if (!sender || !(date || subject?.role)) return null;
  return {
    from: addressOf(sender.value),
    date: date?.value ?? "",
    subject: subject?.value ?? "",
    start: fields[0]?.line ?? 0,
    end,
  };
}

/** "On <date>, <name and address> wrote:", on one line or wrapped onto a second. */
function attributionAt(lines: readonly string[], start: number): HeaderBlock | null {
  const first = lines[start] ?? "";
  if (first.length > 400 || first.includes("|") || !hasDateAndTime(first)) return null;
  const end = /[:：]$/.test(first) ? start + 1 : start + 2;
  const text = lines.slice(start, end).join(" ").slice(0, 800);
  if (!/[:：]$/.test(text) || text.includes("|")) return null;
  const isQuotation =
    text.includes("@") ||
    (text.includes("schrieb") && text.endsWith(":")) ||
    /(?:wrote|naps\p{L}{1,9}(?:\(a\))?|napísal|napisał(?:\(a\))?|écrit) ?:$/u.test(text);
  const [date = ""] =
    /^.*?\d:\d\d(?::\d\d)?(?: ?[AP]M)?(?: GMT[+-]\d+)?(?:.{0,20}?\d{4}\b)?/i.exec(
      text.replace(ADDRESS, ""),
    ) ?? [];
  return isQuotation ? { from: addressOf(text), date, subject: "", start, end } : null;
}

/** The lines are trimmed and without their quote marks. Each is looked at a bounded number of times. */
export function findHeaderBlocks(lines: readonly string[]): HeaderBlock[] {
  const blocks: HeaderBlock[] = [];
  for (let at = 0; at < lines.length && blocks.length < MAX_BLOCKS; ) {
    const [fields, end] = readRun(lines, at);
    const block = asBlock(fields, end) ?? attributionAt(lines, at);
    if (block) blocks.push(block);
    at = block?.end ?? (fields.length > 10 ? end : at + 1);
  }
  return blocks;
}
