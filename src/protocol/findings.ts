export const PROBLEM_CODES = [
  "malformed_line",
  "unread_lines",
  "wrong_sender",
  "unknown_sender",
  "sender_auth_failed",
  "untrusted_payment_url",
  "too_large",
  "unreadable",
  "too_costly",
] as const;

export type ProblemCode = (typeof PROBLEM_CODES)[number];

export type WarningCode =
  | "unknown_operation"
  | "unknown_code"
  | "unknown_line"
  | "unread_lines"
  | "link_hidden"
  | "charset_guessed"
  | "garbled_text"
  | "date_unreliable"
  | "pdf_unread"
  | "unknown_sender"
  | "released";

interface Finding<Code> {
  readonly code: Code;
  readonly message: string;
  /** Counted from 1 in the decoded text of the mail. */
  readonly line?: number;
}

/** A reason to quarantine a mail. */
export type Problem = Finding<ProblemCode>;

/** Worth knowing, but no reason to hold the mail. */
export type Warning = Finding<WarningCode>;

/** A value with no reading, or with more than one. Its message is written for the user. */
export class Malformed extends Error {}

/** Quotes untrusted text for a message, cut short so that one value cannot fill a screen. */
export function quote(value: string): string {
  return `"${value.length > 80 ? `${value.slice(0, 80).toWellFormed()}…` : value}"`;
}

export function describeFinding({ line, message }: Problem | Warning): string {
  return line === undefined ? message : `Line ${line}: ${message}`;
}
