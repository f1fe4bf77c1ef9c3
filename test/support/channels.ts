/** Local stand-ins for the channels. Each refuses what the service's documentation says that it refuses. */

import { once } from "node:events";
import { buffer } from "node:stream/consumers";
import { setTimeout as sleep } from "node:timers/promises";
import { simpleParser } from "mailparser";
import { SMTPServer } from "smtp-server";
import { closeLater } from "./cleanup.js";
import { startHttpServer } from "./http-server.js";

export async function startSmtp(options = {}) {
  const smtp = { mails: [], logins: 0, confirmsAfterMs: 0, fault: undefined };
  const server = new SMTPServer({
    allowInsecureAuth: true,
    closeTimeout: 1,
    disabledCommands: ["STARTTLS"],
    onAuth: ({ username, password }, _, done) =>
      ++smtp.logins &&
      done(password === "p@ss/word" ? null : new Error(`Bad password ${password}`), { user: username }),
    onMailFrom: async (_, __, done) =>
      done((await smtp.fault?.()) && Object.assign(new Error("Later"), { responseCode: 451 })),
    async onData(stream, session, done) {
      const raw = await buffer(stream);
      const { hostNameAppearsAs: greeting, secure, envelope } = session;
      const recipients = envelope.rcptTo.map(({ address }) => address);
      smtp.mails.push({ raw, greeting, secure, recipients, ...(await simpleParser(raw)) });
      await sleep(smtp.confirmsAfterMs);
      done();
    },
    ...options,
  });
  server.on("error", () => {});
  await once(server.listen(0, "127.0.0.1"), "listening");
  closeLater(() => server.close());
  const url = `smtp://alerts@example.cz:p@ss/word@127.0.0.1:${server.server.address().port}`;
  return Object.assign(smtp, { settings: { SMTP_URL: url, ALERT_TO: "ops@example.cz" } });
}

/** Microsoft's token address and Graph. With `isRotating`, each refresh token works once. */
export async function startGraph({ isRotating = false } = {}) {
  const graph = { mails: [], issued: 0, revoked: "", fault: undefined };
  const { url, requests } = await startHttpServer(async ({ url, headers, body }) => {
    if (url === "/token") {
      const form = new URLSearchParams(body);
      if (form.get("refresh_token") !== `refresh-${isRotating ? graph.issued : 0}`)
        return [
          400,
          {
            error: "invalid_grant",
            error_description: "AADSTS700082: The token has expired.\r\nTrace ID: 1",
          },
        ];
      const audience = form.get("scope").includes("Mail.Send") ? "graph" : "imap";
      return [
        200,
        {
          access_token: `${audience}-${++graph.issued}`,
          ...(isRotating && { refresh_token: `refresh-${graph.issued}` }),
        },
      ];
    }
    const fault = await graph.fault?.();
    if (fault) return fault;
    if (
      !headers.authorization.startsWith("Bearer graph-") ||
      headers.authorization === `Bearer ${graph.revoked}`
    )
      return [401];
    if (url !== "/users/alerts@example.cz/sendMail" || headers["content-type"] !== "text/plain") return [400];
    graph.mails.push(await simpleParser(Buffer.from(body, "base64")));
    return [202];
  });
  const settings = {
    GRAPH_URL: url,
    GRAPH_SENDER: "alerts@example.cz",
    ALERT_TO: "ops@example.cz",
    GRAPH_OAUTH_TOKEN_URL: `${url}/token`,
    GRAPH_OAUTH_CLIENT_ID: "app",
    GRAPH_OAUTH_REFRESH_TOKEN: "refresh-0",
  };
  return Object.assign(graph, { requests, settings });
}

const SERVICES = {
  slack: {
    path: "/services/T0/SECRET",
    takes: ({ text }) => text.length < 4000 && !/[<>]/.test(text),
    textOf: ({ text }) => text,
  },
  teams: {
    path: "/workflows/1?sig=SECRET",
    takes: ({ attachments }, body) =>
      Buffer.byteLength(body) <= 28_000 && attachments[0].content.type === "AdaptiveCard",
    textOf: ({ attachments }) =>
      attachments[0].content.body.flatMap(({ inlines = [] }) => inlines.map(({ text }) => text)).join("\n"),
  },
  ntfy: {
    path: "/SECRET",
    takes: ({ topic, message }, _, url) =>
      url === "/" && topic === "SECRET" && Buffer.byteLength(message) <= 4096,
    textOf: ({ title, message }) => `${title}\n${message}`,
  },
};

/** `fault` may be set to a function that answers in the service's place. */
export async function startChannel(name: keyof typeof SERVICES) {
  const { path, takes, textOf } = SERVICES[name];
  const channel = { texts: [], fault: undefined };
  const { url, requests } = await startHttpServer(async (request) => {
    const fault = await channel.fault?.();
    if (fault) return fault;
    const payload = JSON.parse(request.body);
    if (!takes(payload, request.body, request.url)) return [400];
    channel.texts.push(textOf(payload));
    return [name === "teams" ? 202 : 200];
  });
  return Object.assign(channel, { requests, settings: { [`${name.toUpperCase()}_URL`]: url + path } });
}

export async function startAllChannels() {
  const [smtp, slack, teams, ntfy] = await Promise.all([
    startSmtp(),
    startChannel("slack"),
    startChannel("teams"),
    startChannel("ntfy"),
  ]);
  const texts = () => [
    smtp.mails.map(({ subject, text }) => `${subject}\n${text}`),
    slack.texts,
    teams.texts,
    ntfy.texts,
  ];
  const settings = {
    ...smtp.settings,
    ...slack.settings,
    ...teams.settings,
    ...ntfy.settings,
    DIGEST_AT: "off",
    ALERT_GATHER_SECONDS: "3",
  };
  return { smtp, slack, teams, ntfy, texts, settings };
}
