/** The registries, the registrar, the bank and the channels of a chaos run, with domains that give each of them work. */

import { deepStrictEqual, ok } from "node:assert";
import { channelsOf } from "../../src/alerts/channels/configured.js";
import { loadSettings } from "../../src/config/settings.js";
import { startBank } from "../../test/support/bank.js";
import { startAllChannels, startGraph } from "../../test/support/channels.js";
import { openScope } from "../../test/support/cleanup.js";
import { costlyMail, oneOfACrowd } from "../../test/support/containers.js";
import { startHttpServer } from "../../test/support/http-server.js";
import { bill, daysFromNow } from "../../test/support/mails.js";
import { startRegistrar } from "../../test/support/registrar.js";
import { rdapReply, startWhois, whoisReply } from "../../test/support/registry.js";
import type { Stack } from "../../test/support/stack.js";

export type Outside = Awaited<ReturnType<typeof startOutside>>;

async function startEveryChannel() {
  const [channels, graph] = [await startAllChannels(), await startGraph()];
  return {
    ...channels,
    graph,
    settings: { ...channels.settings, ...graph.settings },
    texts: () => [...channels.texts(), graph.mails.map(({ subject, text }) => `${subject}\n${text}`)],
  };
}

/** Each domain has a bill that is due. In turn it stays unpaid, is paid in vain, has expired, or is gone. */
export async function startOutside(count: number) {
  const numbers = Array.from({ length: count }, (_, index) => index + 1);
  const registry: { fault?: () => unknown } = {};
  const { url } = await startHttpServer(async (request) => {
    if (request.url === "/dns.json") return [200, { services: [[["com"], [url]]] }];
    const [name = "", number] = /watched-(\d+)\.com/.exec(request.url) ?? [];
    const expiresIn = [40, 40, -3, null][Number(number) % 4];
    return (
      (await registry.fault?.()) ?? (expiresIn ? [200, rdapReply(name, expiresIn)] : [404, Buffer.alloc(0)])
    );
  });
  const [bank, channels] = [await startBank(), await startEveryChannel()];
  const whois: { fault?: () => unknown } = {};
  const { settings: whoisSettings } = await startWhois(async (name) =>
    (await whois.fault?.()) ? "Query limit exceeded\n" : whoisReply(name, 200),
  );
  const registrar = await startRegistrar(
    Object.fromEntries(numbers.map((number) => [`watched-${number}.sk`, 200])),
  );
  bank.items.push(
    ...numbers.filter((number) => number % 4 === 1).map((symbol) => ({ symbol, date: daysFromNow(-8) })),
  );
  return {
    registry,
    whois,
    registrar,
    costly: costlyMail(),
    crowd: Array.from({ length: Math.min(300, 2 * count) }, (_, index) => oneOfACrowd(index)),
    bank,
    channels,
    domains: numbers.flatMap((number) => [`watched-${number}.com`, `watched-${number}.sk`]),
    mails: numbers.map((number) =>
      bill(`watched-${number}.com`, number, { date: daysFromNow(-12), until: daysFromNow(2) }),
    ),
    settings: {
      ...bank.settings,
      ...registrar.settings,
      ...whoisSettings,
      RDAP_URL: "",
      RDAP_BOOTSTRAP_URL: `${url}/dns.json`,
      RDAP_INTERVAL_MS: "0",
    },
  };
}

/** Stands in for the hour after which a failed check or fetch is repeated. */
export async function letTimePass({ sql }: Pick<Stack, "sql">, { bank }: Outside): Promise<void> {
  bank.askedAt = 0;
  await sql(`UPDATE domainpost.domain_states SET retry_at = NULL WHERE domain LIKE 'watched-%' AND retry_at IS NOT NULL;
    UPDATE domainpost.bank_feed SET due_at = now(); DELETE FROM domainpost.server_turns WHERE server NOT LIKE 'channel %';
    UPDATE domainpost.registrar_feed SET due_at = now(), waits_until = NULL`);
}

/** Keeps a copy of each message for people, in the commit that makes it. */
export async function recordMessages({ sql }: Stack): Promise<void> {
  await sql(`CREATE TABLE public.made (channel text, message jsonb, at timestamptz DEFAULT clock_timestamp());
    CREATE FUNCTION public.keep() RETURNS trigger LANGUAGE plpgsql AS 'BEGIN INSERT INTO public.made VALUES (NEW.channel, NEW.message); RETURN NULL; END';
    CREATE TRIGGER keep AFTER INSERT ON domainpost.alert_messages FOR EACH ROW EXECUTE FUNCTION public.keep()`);
}

/** Each channel must have what a calm one gets when it is sent each message once. Returns how many there were, and the repeats. */
export async function checkMessages(
  { sql, pool }: Stack,
  { channels }: Outside,
  crashes: number,
): Promise<[messages: number, repeats: number]> {
  const made = await sql("SELECT * FROM public.made");
  const closeScope = openScope();
  const calm = await startEveryChannel();
  for (const { name, send } of await channelsOf(loadSettings(calm.settings).alerts, pool))
    for (const { message } of made.filter(({ channel }) => channel === name))
      deepStrictEqual(await send(message, new AbortController().signal), null);
  await closeScope();
  const [{ count: atRisk }] = await sql("SELECT count(*) FROM domainpost.domains WHERE risk IS NOT NULL");
  ok(
    made.reduce((sum, { message }) => sum + message.total, 0) >= channels.texts().length * atRisk,
    "The messages count fewer items than there are risks.",
  );
  const repeats = channels.texts().map((texts, index) => {
    const expected = calm.texts()[index];
    deepStrictEqual(new Set(texts), new Set(expected));
    const surplus = texts.length - expected.length;
    ok(surplus >= 0 && surplus <= crashes, `A channel got ${texts.length} messages for ${expected.length}.`);
    return surplus;
  });
  return [new Set(made.map(({ message }) => message.id)).size, repeats.reduce((sum, count) => sum + count)];
}
