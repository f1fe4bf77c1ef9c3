import { formatEndpoint } from "../../config/endpoint.js";
import type { ImapAccount } from "../../config/types.js";
import {
  describeError,
  errorCode,
  isPlaintextPort,
  UserError,
  withoutSecrets,
} from "../../runtime/errors.js";

/** The fault lies with the mailbox or the way to it, not with our database or queue. */
export class MailboxError extends UserError {}

/** Trying again soon could get the account locked. */
export class LoginRefused extends MailboxError {}

/** The token was good, so a fresh one would change nothing. */
export class MailboxDenied extends LoginRefused {}

/** The port wants plain text first, and maybe STARTTLS after that. */
export class PlaintextPort extends MailboxError {}

export class OffersNoStartTls extends MailboxError {}

/** The server asks to be left alone for a while. */
export class Throttled extends MailboxError {
  /** How long, if it said. */
  readonly waitMs: number;

  constructor(message: string, error: unknown) {
    super(message);
    this.waitMs = Math.min((error as ImapFlowError).throttleReset ?? 0, LONGEST_PAUSE_MS);
  }
}

const LONGEST_PAUSE_MS = 900_000;

/** Microsoft 365, Gmail and Yahoo each have words of their own for it. */
const THROTTLING =
  /throttl|\b(?:LIMIT|OVERQUOTA)\]|rate limit|bandwidth limit|too many (?:requests|commands|simultaneous)|slow down/i;

interface ImapFlowError {
  /** The words of a BYE. */
  readonly reason?: string;
  readonly throttleReset?: number;

  readonly authenticationFailed?: boolean;
  readonly serverResponseCode?: string;
  readonly responseStatus?: string;
  readonly responseText?: string;
  readonly response?: unknown;
  readonly tlsFailed?: boolean;
}

/** Whether the server answered a command with NO or BAD, and so is still there. */
export function isRefusal(error: unknown): boolean {
  return /^(?:NO|BAD)$/.test((error as ImapFlowError).responseStatus ?? "");
}

export function isThrottling(error: unknown): boolean {
  const { serverResponseCode = "", responseText = "", reason = "" } = error as ImapFlowError;
  return THROTTLING.test(`[${serverResponseCode}] ${responseText} ${reason}`);
}

/** Servers say this both of one mail and of themselves. */
export function saysTryLater(error: unknown): boolean {
  const { serverResponseCode = "", responseText = "" } = error as ImapFlowError;
  return /unavailable|inuse|busy|try (?:again )?later/i.test(`${serverResponseCode} ${responseText}`);
}

/** The server's own words where there are any, with its link to help. A server may echo what it was sent. */
export function describeImapError(error: unknown, { login }: ImapAccount): string {
  const { responseText, reason } = error as ImapFlowError;
  const words = responseText || (errorCode(error) === "NoConnection" && reason) || describeError(error);
  return withoutSecrets(words, "password" in login ? [login.password] : [])
    .replace(/[\w+/=.~-]{100,}/g, "…")
    .replace(/\p{Cc}+/gu, " ")
    .slice(0, 500)
    .toWellFormed()
    .replace(/\.$/, "");
}

/** Microsoft 365 takes the token, and then says this to some later command. */
export function asDenial(error: unknown, account: ImapAccount): MailboxDenied | undefined {
  const { response, responseText } = error as ImapFlowError;
  if (!/User is authenticated but not connected/i.test(`${response} ${responseText}`)) return undefined;
  return new MailboxDenied(
    `IMAP login refused for ${account.user} at ${formatEndpoint(account)}. The server said: User is authenticated but not connected. Either IMAP is switched off for this mailbox, or the user or app that signed in has no right to it. An administrator can mend both in Microsoft 365.`,
  );
}

export function explainConnectError(error: unknown, account: ImapAccount): MailboxError {
  const { prefix, user } = account;
  const { authenticationFailed, serverResponseCode = "", tlsFailed } = error as ImapFlowError;
  const server = formatEndpoint(account);
  const cause = describeImapError(error, account);
  if (isThrottling(error)) return new Throttled(`${server} asks for a pause: ${cause}.`, error);
  const denial = asDenial(error, account);
  if (denial) return denial;
  if (authenticationFailed && isRefusal(error) && !/UNAVAILABLE|LIMIT|INUSE/.test(serverResponseCode)) {
    const setting = "oauth" in account.login ? `the ${prefix}_OAUTH_* settings` : `${prefix}_PASSWORD`;
    // Plain "Authentication failed" adds nothing.
    const words = /^authentication failed$/i.test(cause) ? "" : ` The server said: ${cause}.`;
    return new LoginRefused(
      (thenDoctor) => `IMAP login refused for ${user} at ${server}. Check ${setting}${thenDoctor}.${words}`,
    );
  }
  const advising = (advice: string): string => `No IMAP session with ${server}: ${cause}. ${advice}`;
  if (/CERT|UNABLE_TO_/.test(errorCode(error) ?? ""))
    return new MailboxError(
      advising(`If a private authority signed its certificate, set ${prefix}_CA_FILE.`),
    );
  if (isPlaintextPort(error))
    return new PlaintextPort(advising(`Write imap:// in ${prefix}_URL, or use port 993.`));
  return tlsFailed
    ? new OffersNoStartTls(
        advising(`Use imaps://, or set ${prefix}_ALLOW_PLAINTEXT=true to send the password in clear.`),
      )
    : new MailboxError(advising(`Check the scheme, host and port in ${prefix}_URL.`));
}
