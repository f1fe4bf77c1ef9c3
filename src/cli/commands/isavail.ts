import { serveIsavail } from "../../availability/isavail/server.js";
import { toIsavailAnswer } from "../../availability/snapshots/verdict.js";
import { formatEndpoint } from "../../config/endpoint.js";
import type { Endpoint } from "../../config/types.js";
import { describeError, errorCode, UserError } from "../../runtime/errors.js";
import { createLogger } from "../../runtime/log.js";
import { untilAborted } from "../../runtime/waiting.js";
import { endpoint, wholeNumber } from "../arguments.js";
import type { Command } from "../command.js";
import { withApp } from "../context.js";
import { stopSignal } from "../signals.js";

interface Options {
  readonly listen: Endpoint;
  readonly proxy?: string[];
  readonly rate?: number;
}

async function serve({ listen, proxy, rate }: Options): Promise<void> {
  const { lookUpName } = await import("../../app/snapshots.js");
  return withApp(async (app) => {
    const signal = stopSignal();
    const log = createLogger(app.settings.logLevel);
    const server = await serveIsavail({
      ...listen,
      proxies: proxy?.flatMap((list) => list.split(",")),
      queriesPerSecond: rate,
      lookup: async ({ domain, language }) =>
        toIsavailAnswer(domain, await lookUpName(app, domain), language),
      onError: (error) => log.warn({ error: describeError(error) }, "lookup failed"),
    }).catch((error: unknown) => {
      throw error instanceof UserError
        ? error
        : new UserError(`Cannot listen on ${formatEndpoint(listen)} (${errorCode(error)}). Change --listen.`);
    });
    log.info({ address: formatEndpoint({ ...listen, port: server.port }) }, "answering ISAVAIL queries");
    await untilAborted(signal);
    await server.close();
  });
}

export function declare(command: Command): void {
  command.description("speak Registro.br's availability protocol");
  command
    .sub("serve", "answer ISAVAIL queries from the imported snapshots")
    .requiredOption("--listen <host:port>", "the UDP address", endpoint)
    .option("--proxy <ip...>", "addresses that may ask on behalf of others")
    .option("--rate <n>", "queries a second for each address (default: 20)", wholeNumber)
    .action(serve);
}
