/**
 * Exchange answers for a mail that it cannot convert with a notice of its own, under that mail's UID.
 * The notice never travelled, so it has no Received line, which a forged one cannot avoid.
 */

const NOTICE_BYTES = 4096;

/** Going by From and Subject. The subject is in the mailbox's language. */
export function looksLikePlaceholder(header: string): boolean {
  return (
    /^subject:.*(?:\r?\n[ \t].*)*?IMAP4/im.test(header) || /^from:.*Microsoft Exchange Server/im.test(header)
  );
}

/** A mail with machine lines is none, whatever its subject says. */
export function isPlaceholder(raw: Buffer): boolean {
  const start = raw.subarray(0, NOTICE_BYTES);
  if (!start.includes("IMAP4") && !start.includes("Microsoft Exchange Server")) return false;
  const [header = "", body] = start.toString("latin1").split(/\r?\n\r?\n/);
  return (
    body !== undefined &&
    looksLikePlaceholder(header) &&
    !/^received:/im.test(header) &&
    !/[A-Z]{6}\|/.test(raw.toString("latin1"))
  );
}
