/** Mail from a Microsoft 365 mailbox, where SMTP takes no password. */
import { createTransport } from "nodemailer";
import type { GraphSettings } from "../../config/types.js";
import { TokenRefused, TokenSource } from "../../oauth/tokens.js";
import { describeError, serverMessage } from "../../runtime/errors.js";
import { type Answer, jsonIn, send } from "../../runtime/http.js";
import type { Pool } from "../../store/connection/postgres.js";
import type { Message } from "../message.js";
import { AFTER_REFUSED_LOGIN_SECONDS, type Channel, failureIn } from "./channel.js";
import { asMail } from "./mail.js";

const ADVICE: Readonly<Record<number, string>> = {
  401: " A token for IMAP does not serve Graph. Get one with `domainpost login microsoft --graph`.",
  403: " The app needs the permission Mail.Send for GRAPH_SENDER. A shared mailbox needs Mail.Send.Shared too, and the right to send as it.",
  404: " Check GRAPH_SENDER.",
};

export function graphChannel({ url, sender, to, oauth }: GraphSettings, pool: Pool | undefined): Channel {
  const tokens = new TokenSource({ name: `${sender} at Graph`, prefix: "GRAPH" }, oauth, pool);
  const composer = createTransport({ streamTransport: true, buffer: true, newline: "windows" });

  async function post(message: Message, signal: AbortSignal): Promise<Answer & { words: string }> {
    const { message: mime } = await composer.sendMail(await asMail(message, sender, to));
    const { value } = await tokens.get();
    const answer = await send(`${url}/users/${encodeURIComponent(sender).replace("%40", "@")}/sendMail`, {
      method: "POST",
      headers: { authorization: `Bearer ${value}`, "content-type": "text/plain" },
      body: (mime as Buffer).toString("base64"),
      maxBytes: 64 * 1024,
      timeoutMs: 120_000,
      signal,
    });
    const { error }: { error?: { message?: unknown } } = jsonIn(answer);
    return { ...answer, words: serverMessage(error?.message, [value]) };
  }

  return {
    name: "graph",
    login: JSON.stringify(oauth),
    async send(message, giveUp) {
      try {
        const first = await post(message, giveUp);
        // A token may be revoked before its time, so a fresh one gets a try.
        const answer = first.status === 401 && tokens.forget() ? await post(message, giveUp) : first;
        const failure = failureIn(answer);
        return (
          failure && {
            ...failure,
            error: `${failure.error} ${answer.words}`.trim() + (ADVICE[answer.status] ?? ""),
          }
        );
      } catch (error) {
        return {
          error: describeError(error),
          retryAfterSeconds: error instanceof TokenRefused ? AFTER_REFUSED_LOGIN_SECONDS : 0,
        };
      }
    },
  };
}
