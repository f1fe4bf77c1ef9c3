/** A failure whose message tells the user what happened and what to do next. No stack trace is shown. */
export class UserError extends Error {
  /** For an error that a person can cause on a page. */
  readonly czech: string | undefined;
  /** As `doctor` and `init` say it, which have just tried the setting themselves. */
  readonly diagnosis: string;

  /** A function is given the words that send the user to `doctor`. */
  constructor(message: string | Translated | ((thenDoctor: string) => string)) {
    const inEnglish = (thenDoctor: string): string =>
      typeof message === "function"
        ? message(thenDoctor)
        : typeof message === "string"
          ? message
          : message.en;
    super(inEnglish(", then run `domainpost doctor`"));
    this.diagnosis = inEnglish("");
    this.czech = typeof message === "object" ? message.cs : undefined;
  }
}

export type Translated = Readonly<Record<"en" | "cs", string>>;

/** The thing that the user named does not exist. */
export class NotFoundError extends UserError {}

/** Bad arguments or settings. The command exits with 2. */
export class UsageError extends UserError {}

/** The settings have switched off what was asked for. */
export class FeatureDisabled extends UsageError {}

/** Whether TLS was spoken to a port that answered in plain text. OpenSSL's reason is all that tells. */
export const isPlaintextPort = (error: unknown): boolean =>
  /wrong version number|packet length too long/.test(`${error}`);

export function errorCode(error: unknown): string | undefined {
  const code = (error as { code?: unknown } | null)?.code;
  return typeof code === "string" ? code : undefined;
}

function withoutLogin(word: string): string {
  const [scheme, at] = [word.indexOf("://"), word.lastIndexOf("@")];
  return scheme >= 0 && at > scheme ? `${word.slice(0, scheme)}://${word.slice(at + 1)}` : word;
}

/** OpenSSL wraps its few words in numbers and names of source files. */
function simplifyTlsError(text: string): string {
  const reason = /SSL routines:\w{0,60}:([^:]{1,100})/.exec(text)?.[1];
  if (reason === undefined) return text;
  return isPlaintextPort(reason) ? "The server does not speak TLS on that port" : `TLS failed (${reason})`;
}

/** One line about any error, safe to log: credentials in URLs and whole web links are cut out. */
export function describeError(error: unknown): string {
  if (error instanceof AggregateError && error.errors.length > 0) return describeError(error.errors[0]);
  if (error instanceof UserError) return error.message;
  const text = error instanceof Error ? error.message || errorCode(error) || error.name : String(error);
  const safe = simplifyTlsError(text)
    .slice(0, 1000)
    .replace(/\S+/g, withoutLogin)
    .replace(/(https?:\/\/[^\s/"]+)\/[^\s"]*/g, "$1/…");
  const cause =
    error instanceof Error && error.cause instanceof Error ? `: ${describeError(error.cause)}` : "";
  return safe.replace(/\p{Cc}+/gu, " ").toWellFormed() + cause;
}

export const diagnosisOf = (error: unknown): string =>
  error instanceof UserError ? error.diagnosis : describeError(error);

export function unreadableFile(path: string, error: unknown): UserError {
  const causes: Record<string, string> = {
    ENOENT: "there is no such file or folder",
    EACCES: "permission denied",
    EISDIR: "it is a folder",
  };
  const code = errorCode(error) ?? String(error);
  return new UserError(`Cannot read ${path}: ${causes[code] ?? code}.`);
}

/** For a server's own words, in which it may repeat what it was sent. */
export function withoutSecrets(text: string, secrets: readonly string[]): string {
  return secrets.reduce((safe, secret) => (secret ? safe.replaceAll(secret, "…") : safe), text);
}

/** The first line of what a server gave as its reason, safe to show. */
export function serverMessage(said: unknown, secrets: readonly string[]): string {
  const [line = ""] =
    typeof said === "string"
      ? withoutSecrets(said, secrets)
          .trim()
          .split(/[\r\n]/, 1)
      : [];
  return describeError(line.slice(0, 400));
}

export class TimedOut extends Error {
  constructor(ms: number) {
    super(`No whole answer came before the timeout of ${ms / 1000} s`);
  }
}

/** The machine lacks memory, processes or a file of ours. The input is not to blame, and may be tried again. */
export class ResourceError extends UserError {}

/** For a catch that would otherwise blame the input. */
export function rethrowResourceError(error: unknown): void {
  const isShortage =
    /^(?:ENOMEM|EMFILE|ENFILE|EAGAIN|Z_MEM_ERROR|ERR_MEMORY_ALLOCATION_FAILED)$/.test(
      errorCode(error) ?? "",
    ) ||
    // V8 gives this one no code.
    (error instanceof RangeError && /allocation failed/i.test(error.message));
  if (isShortage) throw new ResourceError(describeError(error));
  if (error instanceof ResourceError) throw error;
}
