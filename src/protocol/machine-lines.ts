import { toDomain } from "./domain-name.js";
import {
  OPERATIONS,
  type PaymentKind,
  type PaymentRequested,
  type ProcessReported,
  type RegistrarEvent,
} from "./events.js";
import { Malformed, type Problem, quote, type Warning } from "./findings.js";
import { FIELD_COUNTS, isProcessDetail } from "./keywords.js";
import { readNameservers } from "./nameservers.js";
import { linkProblemOf, readLinks } from "./payment-link.js";
import { isDocumented, isNameserverTest } from "./result-codes.js";
import { type MachineLine, type OtherLine, unwrapLines } from "./unwrap-lines.js";
import {
  readAmount,
  readDay,
  readDomain,
  readHandle,
  readTicket,
  readVariableSymbol,
  readWholeNumber,
} from "./values.js";

const MAX_MACHINE_LINE_LENGTH = 16_384;
const MAX_MACHINE_LINES = 20_000;

export interface LocatedEvent {
  readonly event: RegistrarEvent;
  readonly line: number;
}

export interface LinesReading {
  /** The well-formed requests and reports, also where other lines gave problems. */
  readonly events: LocatedEvent[];
  readonly problems: Problem[];
  readonly warnings: Warning[];
}

/** A request or report: its first line, then the lines that add to it. */
interface Block {
  readonly first: MachineLine;
  readonly details: MachineLine[];
}

function fieldsOf({ keyword, rest }: MachineLine, optional = 0): string[] {
  const expected = FIELD_COUNTS[keyword];
  const fields: string[] = [];
  for (const field of rest.split("|")) fields.push(field.trim());
  if (fields.length === expected + 1 && fields.at(-1) === "") fields.pop();
  if (fields.length <= expected && fields.length >= expected - optional) return fields;
  throw new Malformed(
    `${keyword} takes ${expected} fields after its keyword, and this line has ${fields.length}.`,
  );
}

function readRequest(line: MachineLine, kind: PaymentKind): PaymentRequested {
  const { 0: subject = "", 1: symbol = "", 2: amount = "", 3: validUntil = "" } = fieldsOf(line);
  return {
    type: "payment.requested",
    kind,
    domain: kind === "CREDIT" ? null : readDomain(subject),
    credit: kind === "CREDIT" ? readWholeNumber(subject, "a credit") : null,
    variableSymbol: readVariableSymbol(symbol),
    amount: readAmount(amount),
    validUntil: readDay(validUntil),
    paymentUrl: null,
  };
}

function readObject(operation: string, text: string): string {
  if (!Object.hasOwn(OPERATIONS, operation)) return toDomain(text) ?? readHandle(text);
  return operation.startsWith("DOMAIN") ? readDomain(text) : readHandle(text);
}

function readReport({ rest }: MachineLine): ProcessReported {
  const fields = rest.split("|");
  const { 0: name = "", 1: object = "", 2: digits } = fields;
  if (digits === undefined) throw new Malformed("PROCESS needs an operation, an object and a code.");
  const operation = name.trim().toUpperCase();
  if (!/^[A-Z][A-Z0-9_-]{1,39}$/.test(operation)) throw new Malformed(`${quote(name)} is not an operation.`);
  if (!/^[1-9]\d{3}$/.test(digits.trim())) throw new Malformed(`${quote(digits)} is not a four-digit code.`);
  const code = Number(digits);
  const message = fields.slice(3).join("|").trim();
  return {
    type: "process.reported",
    operation,
    object: readObject(operation, object.trim()),
    code,
    message,
    requestSubject: null,
    interfaceTicket: null,
    ticketGr: null,
    ticketCr: null,
    confirmationId: null,
    subprocess: false,
    nameservers: isNameserverTest(code) ? readNameservers(message) : [],
  };
}

function readDetail(line: MachineLine): Partial<ProcessReported> {
  if (line.keyword === "PROCESSSUBJECT") return { requestSubject: line.rest.trim() || null };
  if (line.keyword === "PROCESSTICKET") return { interfaceTicket: readTicket(fieldsOf(line)[0] ?? "") };
  if (line.keyword === "PROCESSSUB") return { subprocess: fieldsOf(line).length === 0 };
  const { 0: ticketGr = "", 1: ticketCr = "", 2: confirmation = "" } = fieldsOf(line, 1);
  return {
    ticketGr: readTicket(ticketGr),
    ticketCr: readTicket(ticketCr),
    confirmationId: confirmation === "" ? null : readWholeNumber(confirmation, "a confirmation number"),
  };
}

function readFirstLine(line: MachineLine): RegistrarEvent {
  const { keyword } = line;
  if (keyword === "PROCESS") return readReport(line);
  if (keyword === "ONLINE") throw new Malformed("ONLINE does not follow a payment request.");
  if (isProcessDetail(keyword)) throw new Malformed(`${keyword} does not follow a PROCESS line.`);
  return readRequest(line, keyword as PaymentKind);
}

function warnOfUnknownValues(event: RegistrarEvent, line: number, warnings: Warning[]): void {
  if (event.type !== "process.reported") return;
  if (!Object.hasOwn(OPERATIONS, event.operation)) {
    warnings.push({
      code: "unknown_operation",
      message: `The registrar does not document ${event.operation}.`,
      line,
    });
  }
  if (!isDocumented(event.code)) {
    warnings.push({
      code: "unknown_code",
      message: `The registrar does not document code ${event.code}.`,
      line,
    });
  }
}

function readPaymentUrl(
  { rest, line }: MachineLine,
  paymentHosts: readonly string[],
  reading: LinesReading,
): string | null {
  const { target, shown } = readLinks(rest.trim());
  const distrust = linkProblemOf(target, paymentHosts) ?? (shown && linkProblemOf(shown, paymentHosts));
  const plain = target.isHidden ? shown : target;
  if (distrust) reading.problems.push({ code: "untrusted_payment_url", message: distrust, line });
  else if (plain && !plain.isHidden) return plain.url.href;
  else
    reading.warnings.push({
      code: "link_hidden",
      message: "A mail filter has hidden where the payment link leads, so it is not offered.",
      line,
    });
  return null;
}

function readBlock({ first, details }: Block, paymentHosts: readonly string[], reading: LinesReading): void {
  let current = first;
  try {
    const event = readFirstLine(first);
    const doubtful = first.isInDoubt ? first : details.find(({ isInDoubt }) => isInDoubt);
    if (doubtful) {
      current = doubtful;
      throw new Malformed(`The line below ${doubtful.keyword} may be its wrapped end, or prose.`);
    }
    const seen = new Map<string, string>();
    for (current of details) {
      if ((seen.get(current.keyword) ?? current.rest) !== current.rest) {
        throw new Malformed(`Two different ${current.keyword} lines follow one ${first.keyword} line.`);
      }
      seen.set(current.keyword, current.rest);
      if (event.type === "process.reported") {
        Object.assign(event, readDetail(current));
      } else Object.assign(event, { paymentUrl: readPaymentUrl(current, paymentHosts, reading) });
    }
    reading.events.push({ event, line: first.line });
    warnOfUnknownValues(event, first.line, reading.warnings);
  } catch (error) {
    if (!(error instanceof Malformed)) throw error;
    reading.problems.push({ code: "malformed_line", message: error.message, line: current.line });
  }
}

/** Prose that resembles a machine line is never an event, but it does not pass in silence either. */
function noteLookalike({ text, line }: OtherLine, { problems, warnings }: LinesReading): void {
  const [, keyword] = /^([A-Z]{4,40})\|/.exec(text) ?? [];
  if (keyword && /^\w+\|[^|]+\|\d+\|[\d., ]+\|[\d. ]+$/.test(text)) {
    problems.push({
      code: "malformed_line",
      message: `${keyword} is not a known kind of payment request.`,
      line,
    });
  } else if (keyword) {
    warnings.push({
      code: "unknown_line",
      message: `The registrar does not document ${keyword} lines.`,
      line,
    });
  } else if (text.startsWith(">") && /\b(?:DOMAIN(?:REG|REN|TRAN)|CREDIT|PROCESS)\|/.test(text)) {
    warnings.push({
      code: "unread_lines",
      message: "A machine line is quoted, so it is not an event.",
      line,
    });
  }
}

function belongsTo({ first }: Block, { keyword }: MachineLine): boolean {
  if (first.keyword === "PROCESS") return isProcessDetail(keyword);
  return keyword === "ONLINE" && !first.keyword.startsWith("PROCESS");
}

/** Turns the machine lines in a mail's text into events. */
export function readMachineLines(text: string, paymentHosts: readonly string[]): LinesReading {
  return readLines(unwrapLines(text), paymentHosts);
}

export function readLines(
  lines: Iterable<MachineLine | OtherLine>,
  paymentHosts: readonly string[],
): LinesReading {
  const reading: LinesReading = { events: [], problems: [], warnings: [] };
  const blocks: Block[] = [];
  let count = 0;
  for (const line of lines) {
    if (line.keyword === null) {
      if (reading.problems.length + reading.warnings.length < MAX_MACHINE_LINES) noteLookalike(line, reading);
      continue;
    }
    if (++count > MAX_MACHINE_LINES || line.rest.length > MAX_MACHINE_LINE_LENGTH) {
      const message = `The limit is ${MAX_MACHINE_LINES} machine lines of ${MAX_MACHINE_LINE_LENGTH} characters each.`;
      return { events: [], problems: [{ code: "too_large", message, line: line.line }], warnings: [] };
    }
    const block = blocks.at(-1);
    const previous = block && (block.details.at(-1) ?? block.first);
    if (block && belongsTo(block, line)) block.details.push(line);
    else if (
      line.keyword === "PROCESS" &&
      previous?.keyword === "PROCESSSUBJECT" &&
      line.line === previous.line + 1
    ) {
      const message = "This line may be a report, or the wrapped end of the subject above it.";
      reading.problems.push({ code: "malformed_line", message, line: line.line });
    } else blocks.push({ first: line, details: [] });
  }
  for (const block of blocks) readBlock(block, paymentHosts, reading);
  return reading;
}
