/** A message as a whole mail, for SMTP and Graph alike. */
import type { SendMailOptions } from "nodemailer";
import QRCode from "qrcode";
import { domainOfSender } from "../../config/alert-mail.js";
import { OWN_MAIL_HEADER } from "../../protocol/mail-policy.js";
import type { Message } from "../message.js";
import { asHtml, cutForMail, qrContentId } from "./mail-body.js";
import { asText } from "./plain-text.js";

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

export async function asMail(whole: Message, from: string, to: readonly string[]): Promise<SendMailOptions> {
  const message = cutForMail(whole);
  return {
    from: from.includes("<") ? from : { name: "Domainpost", address: from },
    to: [...to],
    subject: message.subject,
    messageId: `<${message.id}@${domainOfSender(from)}>`,
    headers: { [OWN_MAIL_HEADER]: "alert", "Auto-Submitted": "auto-generated" },
    text: asText(message),
    html: asHtml(message),
    attachments: await qrImages(message),
  };
}
