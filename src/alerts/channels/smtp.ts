import { createTransport } from "nodemailer";
import QRCode from "qrcode";
import { type LoginUrl, parseLoginUrl } from "../../config/login-url.js";
import type { SmtpSettings } from "../../config/types.js";
import { OWN_MAIL_HEADER } from "../../protocol/mail-policy.js";
import { describeError, errorCode, withoutSecrets } from "../../runtime/errors.js";
import { isLoopback } from "../../runtime/loopback.js";
import { withTimeout } from "../../runtime/waiting.js";
import type { Message } from "../message.js";
import type { Channel, Failure } from "./channel.js";
import { asHtml, cutForMail, qrContentId } from "./mail-body.js";
import { asText } from "./plain-text.js";

const SILENCE_MS = 10_000;
const TIMEOUT_MS = 25_000;

async function qrImages(message: Message): Promise<{ filename: string; cid: string; content: Buffer }[]> {
  const images = [];
  for (const [index, { spayd }] of message.entries.entries()) {
    if (spayd)
      images.push({
        filename: `qr-${/X-VS:(\d+)/.exec(spayd)?.[1]}.png`,
        cid: qrContentId(message, index),
        content: await QRCode.toBuffer(spayd, { scale: 4 }),
      });
  }
  return images;
}

export function smtpChannel({ url, to, from }: SmtpSettings): Channel {
  const { host, port, isTls, user, password = "" } = parseLoginUrl(url, "smtp") as LoginUrl;
  const secrets = [
    password,
    Buffer.from(password).toString("base64"),
    Buffer.from(`\0${user}\0${password}`).toString("base64"),
  ];

  async function send(whole: Message): Promise<Failure | null> {
    const message = cutForMail(whole);
    const transport = createTransport({
      host,
      port,
      secure: isTls,
      requireTLS: !isLoopback(host),
      ignoreTLS: isLoopback(host),
      auth: user ? { user, pass: password } : undefined,
      connectionTimeout: SILENCE_MS,
      greetingTimeout: SILENCE_MS,
      socketTimeout: SILENCE_MS,
    });
    try {
      const mail = {
        from: from.includes("<") ? from : { name: "Domainpost", address: from },
        to: [...to],
        subject: message.subject,
        messageId: `<${message.id}@domainpost>`,
        headers: { [OWN_MAIL_HEADER]: "alert", "Auto-Submitted": "auto-generated" },
        text: asText(message),
        html: asHtml(message),
        attachments: await qrImages(message),
      };
      const { rejected } = await withTimeout(transport.sendMail(mail), TIMEOUT_MS, "The SMTP server");
      return rejected.length > 0
        ? { error: `The server refused ${rejected.join(", ")}. Check ALERT_TO.`, isPartial: true }
        : null;
    } catch (error) {
      return {
        error: withoutSecrets(describeError(error), password ? secrets : []),
        isRefused: errorCode(error) === "EMESSAGE",
      };
    } finally {
      transport.close();
    }
  }

  return { name: "mail", send };
}
