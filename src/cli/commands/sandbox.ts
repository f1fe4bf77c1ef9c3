import type { Endpoint } from "../../config/types.js";
import { endpoint } from "../arguments.js";
import type { Command } from "../command.js";
import { stopSignal } from "../signals.js";
import type { FormatOptions } from "../terminal/listing.js";
import { printResult } from "../terminal/listing.js";

async function sandbox({
  listen = { host: "127.0.0.1", port: 0 },
  ...options
}: FormatOptions & { listen?: Endpoint }): Promise<void> {
  // The driver would take these for the sandbox's database too.
  for (const name of Object.keys(process.env)) if (name.startsWith("PG")) delete process.env[name];
  // A test that started it has a channel to it, which closes however that test ends.
  const orphaned = new AbortController();
  process.once("disconnect", () => orphaned.abort()).channel?.unref();
  const signal = AbortSignal.any([stopSignal(), orphaned.signal]);
  const { runSandbox } = await import("../../service/sandbox.js");
  await runSandbox(listen, signal, (address) =>
    printResult(
      options,
      address,
      `The sandbox runs until Ctrl-C, and keeps nothing.\nAddress: ${address.url}\nToken:   ${address.token}`,
    ),
  );
}

export function declare(command: Command): void {
  command
    .description("run the service on a throwaway database, with a registrar that answers as you say")
    .option("--listen <host:port>", "by default a free port on loopback", endpoint)
    .json()
    .action(sandbox);
}
