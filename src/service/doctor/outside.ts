/** The servers that Domainpost writes to. Nothing is sent to them: `alerts test` does that. */

import { NO_CHANNEL } from "../../alerts/channels/configured.js";
import { tryLogin } from "../../app/outside/registrar.js";
import type { Pool } from "../../app/queries/diagnostics.js";
import { isPaused, selectSubscribers, WEBHOOK } from "../../app/queries/diagnostics.js";
import { isKnownToTakeAbo } from "../../bank/abo-order.js";
import { channelNames } from "../../config/alerts.js";
import { readEnvironment } from "../../config/environment.js";
import { parseLoginUrl } from "../../config/login-url.js";
import { TEST_SERVER } from "../../config/registries.js";
import type { RdapSettings, RegistrarSettings, Settings, WebhookSettings } from "../../config/types.js";
import { remarksOnSecrets } from "../../config/webhook.js";
import { diagnosisOf } from "../../runtime/errors.js";
import { isLoopback } from "../../runtime/loopback.js";
import { bareHost, portOf } from "../../runtime/proxy.js";
import { type Diagnosis, failed, ok, warning } from "./diagnosis.js";
import { checkConnectable, checkReachable } from "./ports.js";

const REACHED = "Its host takes connections. Nothing was sent.";

async function checkUrl(check: string, setting: string, url: string, trial?: string): Promise<Diagnosis> {
  const fault = await checkReachable(new URL(url));
  if (fault) return failed(check, `${fault}. Check ${setting}${trial ? "" : " and that the receiver runs"}.`);
  return ok(check, trial ? `${REACHED} ${trial}` : REACHED);
}

async function* checkWebhook(webhook: WebhookSettings, pool: Pool | undefined): AsyncGenerator<Diagnosis> {
  yield await checkUrl("webhook", "WEBHOOK_URL", webhook.url);
  yield* remarksOnSecrets(webhook).map((remark) => warning("webhook", remark));
  if (webhook.token) yield ok("webhook", "Each post carries WEBHOOK_TOKEN as a bearer token.");
  if (!pool) return;
  const subscriber = (await selectSubscribers(pool)).find(({ name }) => name === WEBHOOK);
  if (!subscriber)
    yield warning(
      "webhook",
      "It is no subscriber, so nothing is kept for it. It becomes one when the service runs with WEBHOOK_URL.",
    );
  else if (subscriber.failed)
    yield warning("webhook", `${subscriber.failed} deliveries were given up. See \`domainpost deliveries\`.`);
  if (await isPaused(pool, WEBHOOK))
    yield warning("webhook", "It has asked for a pause. `domainpost deliveries retry` ends that.");
}

async function* checkAlerts(settings: Settings): AsyncGenerator<Diagnosis> {
  const { alerts, publicUrl, language = "en" } = settings;
  const { smtp, graph, slackUrl, teamsUrl, ntfyUrl, heartbeatUrl, digestAt } = alerts ?? {};
  const server = smtp && parseLoginUrl(smtp.url, "smtp");
  if (server) {
    const fault = await checkConnectable(server, server.isTls, smtp.ca);
    yield fault
      ? failed("mail", `${fault}. Check SMTP_URL.`)
      : ok("mail", `${REACHED} It will be greeted as ${smtp.name}.`);
    if (smtp.allowsPlaintext && !server.isTls && !isLoopback(server.host))
      yield warning(
        "mail",
        "With SMTP_ALLOW_PLAINTEXT, alerts and the password may cross the network in clear.",
      );
    if (/(?:office365|outlook)\.com$/.test(server.host))
      yield warning(
        "mail",
        "Microsoft 365 is turning off SMTP with a password. Set GRAPH_SENDER instead, with `domainpost login microsoft --graph`.",
      );
  }
  if (graph) {
    yield await checkUrl("graph", "GRAPH_URL", graph.url);
    yield await checkUrl("graph", "GRAPH_OAUTH_TOKEN_URL", graph.oauth.tokenUrl);
  }
  const urls = { slack: slackUrl, teams: teamsUrl, ntfy: ntfyUrl, heartbeat: heartbeatUrl };
  for (const [name, url] of Object.entries(urls))
    if (url) yield await checkUrl(name, `${name.toUpperCase()}_URL`, url);
  if (channelNames(alerts).length === 0) yield warning("alerts", NO_CHANNEL);
  else {
    const digest = digestAt ? `The digest goes at ${digestAt} in Prague` : "DIGEST_AT is off";
    yield ok(
      "alerts",
      `${digest}, and messages are in ${language === "cs" ? "Czech" : "English"}. \`domainpost alerts test\` sends one.`,
    );
    if (!publicUrl) yield warning("alerts", "Set PUBLIC_URL for messages to link to the dashboard.");
    if (!heartbeatUrl)
      yield warning("heartbeat", "Set HEARTBEAT_URL, or nobody will notice if the service itself stops.");
  }
  if (publicUrl) yield ok("public url", `Links lead to ${publicUrl}/.`);
}

async function checkRegistries(rdap: RdapSettings | undefined): Promise<Diagnosis> {
  if (!rdap) return ok("rdap", "RDAP_URL is off, so expiries come from mail and from you alone.");
  const url = new URL(rdap.url ?? rdap.bootstrapUrl);
  const fault = await checkReachable(url);
  return fault
    ? warning(
        "rdap",
        `${fault}. No expiry can be checked. Let the service reach ${url.host}, or set RDAP_URL=off.`,
      )
    : ok("rdap", `${url.host} takes connections. A registry is asked once in ${rdap.intervalMs} ms at most.`);
}

export async function* checkBank({ payeeIban, payer, fio }: Settings): AsyncGenerator<Diagnosis> {
  yield payeeIban
    ? ok("payee", `QR payments go to ${payeeIban}.`)
    : warning(
        "payee",
        "Set PAYEE_ACCOUNT to get QR payments and orders. Without it, where a debit went is not checked.",
      );
  if (payer) yield ok("payer", `Orders are paid from ${payer.iban}.`);
  if (payer && !isKnownToTakeAbo(payer.iban))
    yield warning(
      "payer",
      `The bank with the code ${payer.iban.slice(4, 8)} is not known to take ABO orders. Try one small order first. If it refuses that, pay by QR code.`,
    );
  if (payer && payeeIban && !payeeIban.startsWith("CZ"))
    yield failed("payer", "An order can only go to a Czech PAYEE_ACCOUNT.");
  if (fio) yield await checkUrl("bank", "FIO_URL", fio.url, "`domainpost statement fetch` tries FIO_TOKEN.");
}

async function* checkWhois({ whois }: Settings): AsyncGenerator<Diagnosis> {
  const whoisFault = whois && (await checkConnectable(whois, false));
  if (whoisFault)
    yield warning(
      "whois",
      `${whoisFault}. No .sk expiry can be checked. Let the service reach ${whois.host}, or set WHOIS_SERVER=off.`,
    );
  else if (whois) yield ok("whois", `${whois.host} takes connections, and is asked about .sk names.`);
}

async function* checkRegistrar(
  registrar: RegistrarSettings,
  pool: Pool | undefined,
): AsyncGenerator<Diagnosis> {
  const reach = await checkUrl(
    "registrar",
    "MASTERAPI_URL",
    registrar.url,
    "The login needs the database to be tried.",
  );
  if (reach.result === "failed" || !pool) yield reach;
  else
    yield await tryLogin(pool, registrar).then(
      () => ok("registrar", `It takes the login of ${registrar.user}.`),
      (error: unknown) =>
        failed("registrar", `${diagnosisOf(error)} Check MASTERAPI_USER and MASTERAPI_PASSWORD.`),
    );
  if (new URL(registrar.url).hostname === TEST_SERVER)
    yield warning(
      "registrar",
      "This is its test server, so the list and the credit are not your real ones, and the password is sent unencrypted.",
    );
}

function* checkCredit({
  deadlines: { autoRenewDays = "off" },
  creditWarnBelow,
}: Settings): Generator<Diagnosis> {
  if (autoRenewDays !== "off")
    yield ok("credit", `Names renew from credit, ${autoRenewDays} days before their expiry.`);
  if (creditWarnBelow !== undefined) yield ok("credit", `A credit below ${creditWarnBelow} needs a person.`);
}

async function* checkProxy({ proxy }: Settings): AsyncGenerator<Diagnosis> {
  if (!proxy) {
    const given = readEnvironment();
    const ignored = ["HTTPS_PROXY", "https_proxy", "HTTP_PROXY", "http_proxy"].find((name) => given[name]);
    if (ignored)
      yield warning(
        "proxy",
        `${ignored} is set, and Domainpost does not use it. If requests must go through that proxy, set PROXY_URL.`,
      );
    return;
  }
  const url = new URL(proxy.url);
  const fault = await checkConnectable({ host: bareHost(url), port: portOf(url) }, url.protocol === "https:");
  const skipped = proxy.skippedFor.length > 0 ? `, except to ${proxy.skippedFor.join(", ")} (NO_PROXY)` : "";
  yield fault
    ? failed("proxy", `${fault}. Check PROXY_URL.`)
    : ok("proxy", `HTTP goes through ${url.host}${skipped}. IMAP, SMTP and WHOIS do not.`);
}

export async function* checkOutside(settings: Settings, pool: Pool | undefined): AsyncGenerator<Diagnosis> {
  yield* checkProxy(settings);
  if (settings.webhook) yield* checkWebhook(settings.webhook, pool);
  yield* checkAlerts(settings);
  yield await checkRegistries(settings.rdap);
  yield* checkWhois(settings);
  if (settings.registrar) yield* checkRegistrar(settings.registrar, pool);
  yield* checkCredit(settings);
}
