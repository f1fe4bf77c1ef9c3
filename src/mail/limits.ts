/** Far above any real registrar mail. Past one of them a mail is quarantined as `too_large`. */
export const MAX_MAIL_BYTES = 25 * 1024 * 1024;
export const MAX_HEADER_BYTES = 256 * 1024;
export const MAX_PARTS = 500;
export const MAX_NESTING = 20;
export const MAX_LINE_LENGTH = 1024 * 1024;
/** Mails attached to, or quoted in, one another. */
export const MAX_FORWARD_DEPTH = 5;

/** All that the archives and Outlook files in one mail may unpack to, in bytes and in files. */
export const MAX_UNPACKED_BYTES = 64 * 1024 * 1024;
export const MAX_UNPACKED_FILES = 2000;
/** Archives and other containers inside one another. */
export const MAX_CONTAINER_DEPTH = 5;

/** Its message is for the user, unlike that of a library which trips over the same bytes. */
export class CannotOpen extends Error {}

export class TooLarge extends CannotOpen {}

/** What reading one mail may cost. Past either limit it is quarantined as `too_costly`. */
export const MAX_READING_MS = 5000;
export const MAX_READING_MB = 512;

/**
 * The size of a mail's events, as JSON. Machine lines grow less than tenfold when they are read, so only a packed
 * mail can pass the part that depends on its size.
 */
export const maxEventBytes = (mailBytes: number): number => Math.min(32 * 1024 + 10 * mailBytes, 8 * 2 ** 20);

/**
 * Far more than a usual mail needs. One that needs more is read after the rest, and travels alone.
 * A reader that has done many jobs allows somewhat more time.
 */
export const QUICK_READING_MS = 250;
export const QUICK_EVENT_BYTES = 16 * 1024;
export const quickUnpackedBytes = (mailBytes: number): number => 256 * 1024 + 2 * mailBytes;

/** Of a mail without machine lines. A PDF beyond one of these is not read, and its mail is shown with a warning. */
export const MAX_PDFS = 5;
export const MAX_PDF_BYTES = 5 * 1024 * 1024;
export const MAX_PDF_PAGES = 20;
/** Far more than a usual PDF needs, also in a reader that has read none before. */
export const QUICK_PDF_READING_MS = 1000;
