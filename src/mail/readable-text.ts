import { DEFAULT_POLICY } from "../protocol/mail-policy.js";
import { decodeText, tidy } from "../text/charset.js";
import { decodeHeader } from "../text/encoded-words.js";
import { type OpenedMail, openDelivery, openMail } from "./containers/open-mail.js";
import { readHeading } from "./heading.js";
import { readContent } from "./mime/content.js";
import { type Envelope, withoutHeaderGaps } from "./mime/envelope.js";
import { firstHeader } from "./mime/headers.js";

const MAX_LENGTH = 200_000;
const MAX_ATTACHED = 20;

function textOf({ texts, mails }: OpenedMail): string {
  const hasPlainLines = texts.some(({ source, text }) => source === "plain" && text.includes("|"));
  const shown = texts.filter(
    ({ source, text }) => source === "plain" || (source === "html" ? !hasPlainLines : text.includes("|")),
  );
  const attached = mails.slice(0, MAX_ATTACHED).map((mail) => {
    const heading = ["From", "Date", "Subject"].map(
      (name) => `${name}: ${decodeHeader(firstHeader(mail.heading.headers, name.toLowerCase())).text}`,
    );
    return ["--- Attached mail ---", ...heading, "", textOf(mail)].join("\n");
  });
  return [...shown.map(({ text }) => text.trimEnd()), ...attached].join("\n\n");
}

async function open(envelope: Envelope): Promise<OpenedMail> {
  const heading = await readHeading(envelope.headers, null, DEFAULT_POLICY);
  return openMail(envelope, heading, await readContent(envelope), DEFAULT_POLICY);
}

/** A stored mail as plain text for a person. One that cannot be taken apart is shown as it came. */
export async function readableText(raw: Buffer): Promise<string> {
  const envelope = withoutHeaderGaps(await openDelivery(raw));
  const text = await open(envelope).then(textOf, () =>
    tidy(decodeText(envelope.body.subarray(0, MAX_LENGTH)).text),
  );
  return text.length > MAX_LENGTH ? `${text.slice(0, MAX_LENGTH).toWellFormed()}\n[cut short]` : text;
}
