/** Local stand-ins for the channels. Each refuses what the service's documentation says that it refuses. */
import { once } from "node:events";
import { buffer } from "node:stream/consumers";
import { simpleParser } from "mailparser";
import { SMTPServer } from "smtp-server";
import { closeLater } from "./cleanup.js";
import { startHttpServer } from "./http-server.js";

export async function startSmtp(options = {}) {
  const smtp = { mails: [], fault: undefined };
  const server = new SMTPServer({
    allowInsecureAuth: true,
    closeTimeout: 1,
    disabledCommands: ["STARTTLS"],
    onAuth: ({ username, password }, _, done) =>
      done(password === "p@ss/word" ? null : new Error(`Bad password ${password}`), { user: username }),
    onMailFrom: async (_, __, done) =>
      done((await smtp.fault?.()) && Object.assign(new Error("Later"), { responseCode: 451 })),
    async onData(stream, _, done) {
      const raw = await buffer(stream);
      smtp.mails.push({ raw, ...(await simpleParser(raw)) });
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
