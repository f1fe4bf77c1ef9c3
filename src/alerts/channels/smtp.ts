import { Socket } from "node:net";
import { createTransport } from "nodemailer";
import { domainOfSender } from "../../config/alert-mail.js";
import { type LoginUrl, parseLoginUrl } from "../../config/login-url.js";
import type { SmtpSettings } from "../../config/types.js";
import { describeError, errorCode, isPlaintextPort, withoutSecrets } from "../../runtime/errors.js";
import { isLoopback } from "../../runtime/loopback.js";
import { timeLimit, unlessAborted } from "../../runtime/waiting.js";
import type { Message } from "../message.js";
import { AFTER_REFUSED_LOGIN_SECONDS, type Channel, type Failure } from "./channel.js";
import { asMail } from "./mail.js";

/** RFC 5321 gives a server five minutes to greet, and ten to confirm a mail. Giving up sooner sends it twice. */
const TIMEOUTS = {
  connectionTimeout: 30_000,
  greetingTimeout: timeLimit(300_000),
  socketTimeout: timeLimit(600_000),
};

interface Refusal {
  readonly recipient?: string | undefined;
  readonly responseCode?: number | undefined;
}

const isTemporary = ({ responseCode = 500 }: Refusal): boolean => responseCode < 500;
const recipientsIn = (refusals: readonly Refusal[]): string[] =>
  refusals.flatMap(({ recipient }) => recipient ?? []);

/** Some recipients have the mail, and these do not. */
function partialFailure(refusals: readonly Refusal[]): Failure {
  const deferred = recipientsIn(refusals.filter(isTemporary));
  const refused = recipientsIn(refusals.filter((refusal) => !isTemporary(refusal)));
  const error = [
    deferred.length > 0 && `The server put off ${deferred.join(", ")} until later.`,
    refused.length > 0 && `The server refused ${refused.join(", ")}. Check ALERT_TO.`,
  ];
  return { error: error.filter(Boolean).join(" "), stillOwedTo: deferred };
}

function failureOf(error: unknown, secrets: readonly string[]): Failure {
  const cause = withoutSecrets(describeError(error), secrets).replace(/\.$/, "");
  const saying = (advice: string, more?: Partial<Failure>): Failure => ({
    error: `${cause}. ${advice}`,
    ...more,
  });
  const retryAfterSeconds = isTemporary(error as Refusal) ? 120 : AFTER_REFUSED_LOGIN_SECONDS;
  if (errorCode(error) === "EAUTH")
    return saying("Check the user and the password in SMTP_URL.", { retryAfterSeconds, lacks: "password" });
  if (errorCode(error) === "EMESSAGE") return { error: `${cause}.`, isRefused: true };
  if (isPlaintextPort(error)) return saying("Write smtp:// in SMTP_URL, or use port 465.");
  if (/certificate/i.test(cause))
    return saying("If a private authority signed its certificate, set SMTP_CA_FILE.");
  if (!/STARTTLS/.test(cause)) return { error: `${cause}.` };
  return saying("For a relay without TLS, set SMTP_ALLOW_PLAINTEXT=true.", { lacks: "tls" });
}

export function smtpChannel({
  url,
  to,
  from,
  ca,
  allowsPlaintext,
  name = domainOfSender(from),
}: SmtpSettings): Channel {
  const { host, port, isTls, user, password = "" } = parseLoginUrl(url, "smtp") as LoginUrl;
  const secrets = password
    ? [password, ...[password, `\0${user}\0${password}`].map((text) => Buffer.from(text).toString("base64"))]
    : [];
  const mayBePlain = !isTls && (allowsPlaintext ?? (isLoopback(host) && ca === undefined));

  async function send(message: Message, giveUp: AbortSignal): Promise<Failure | null> {
    const socket = new Socket();
    const transport = createTransport({
      ...TIMEOUTS,
      host,
      port,
      name,
      socket,
      secure: isTls,
      requireTLS: !mayBePlain,
      // Where clear text would do, STARTTLS with an unchecked certificate is still the better of the two.
      opportunisticTLS: mayBePlain,
      tls: { ca, rejectUnauthorized: !mayBePlain || ca !== undefined },
      auth: user ? { user, pass: password } : undefined,
    });
    try {
      const mail = await asMail(message, from, to);
      const envelope = message.onlyTo && { from, to: [...message.onlyTo] };
      const { rejectedErrors = [] } = await unlessAborted(transport.sendMail({ ...mail, envelope }), giveUp);
      return rejectedErrors.length > 0 ? partialFailure(rejectedErrors) : null;
    } catch (error) {
      const { rejectedErrors } = error as { rejectedErrors?: Refusal[] };
      if (message.onlyTo && rejectedErrors) return partialFailure(rejectedErrors);
      return giveUp.aborted
        ? { error: "The SMTP server did not answer in time. Check the scheme and the port in SMTP_URL." }
        : failureOf(error, secrets);
    } finally {
      socket.on("error", () => {}).destroySoon();
      transport.close();
    }
  }

  return { name: "mail", login: url, send };
}
