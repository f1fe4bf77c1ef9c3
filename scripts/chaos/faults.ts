/** Two instances, and the ways in which everything around them can fail. */

import { chmodSync, rmSync } from "node:fs";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import type { startPostgres } from "../../test/support/postgres.js";
import { clockAhead, keepSignallingReaders, readersOf } from "../../test/support/processes.js";
import { startProxy } from "../../test/support/proxy.js";
import { startRedis } from "../../test/support/redis.js";
import type { Stack } from "../../test/support/stack.js";
import { letTimePass, type Outside } from "./outside.js";
import { TOLD_WITHIN_SECONDS } from "./waits.js";

/** Long enough that a person must be told. */
const FROZEN_MS = (TOLD_WITHIN_SECONDS + 5) * 1000;

export type Postgres = Awaited<ReturnType<typeof startPostgres>>;

/** It is given the mail that is due next, and may deliver it itself. */
type Fault = (next: Buffer[]) => unknown;

/** The other instance would cover for one that ended by itself, so that is reported at once. */
function startInstance({ cli }: Stack, settings: object): ReturnType<Stack["cli"]["spawn"]> {
  const instance = cli.spawn(["run"], settings);
  instance.exited.then(({ code, stderr }) => {
    if (instance.child.killed && !code) return;
    console.error(`An instance ended with ${code}:\n${stderr.slice(-3000)}`);
    process.exitCode = 1;
  });
  return instance;
}

/** A primary and a spare behind one address. */
export async function startRedisPair({ redis }: Stack) {
  const servers = [redis, await startRedis()];
  const front = await startProxy(redis.port);
  async function failOver(): Promise<void> {
    const [primary, demoted] = servers.reverse();
    await primary.call("REPLICAOF", "NO", "ONE");
    front.targetPort = primary.port;
    await demoted.call("REPLICAOF", "127.0.0.1", `${primary.port}`);
  }
  return { url: `redis://127.0.0.1:${front.port}`, servers, failOver };
}

export interface World {
  readonly stack: Stack;
  readonly postgres: Postgres;
  readonly redis: Awaited<ReturnType<typeof startRedisPair>>;
  readonly outside: Outside;
  readonly settings: object;
}

export function createFaults({ stack, postgres, redis, outside, settings }: World, random: () => number) {
  const { dovecot, imap } = stack;
  const instances = [startInstance(stack, settings), startInstance(stack, settings)];
  const aWhile = (): Promise<void> => sleep(200 + random() * 1500);
  const lasting: Promise<unknown>[] = [];
  /** The fault goes on beside the next ones. */
  const lastsAWhile = (end: () => unknown): number => lasting.push(sleep(2000 + random() * 5000).then(end));

  async function restartInstance(signal: string): Promise<void> {
    const index = Math.floor(random() * instances.length);
    await instances[index].stop(signal);
    instances[index] = startInstance(stack, settings);
  }

  function failOrHang(server: { fault?: () => unknown }): Promise<void> {
    const kind = Math.floor(random() * 3);
    // Longer than an HTTP request waits. A mail server is given minutes, so its hang must end by itself.
    const answer = [[503], [429, {}, { "retry-after": "1" }]][kind] ?? sleep(15_000, [503]);
    server.fault = () => answer;
    lastsAWhile(() => delete server.fault);
    return letTimePass(stack, outside).catch(() => {});
  }

  const faults: Record<string, Fault> = {
    "kill -9 an instance": () => restartInstance("SIGKILL"),
    "restart an instance": () => restartInstance("SIGTERM"),
    "empty Redis": () => redis.servers[0].call("FLUSHALL"),
    "kill -9 Redis": () => redis.servers[0].kill().then(aWhile).then(redis.servers[0].start),
    "fail Redis over": redis.failOver,
    "restart Postgres": () => postgres.stop().then(aWhile).then(postgres.start),
    "kill -9 Postgres": () => postgres.kill().then(aWhile).then(postgres.start),
    "cut the IMAP connection": imap.cut,
    "silence the IMAP connection": imap.freeze,
    "throttle IMAP"() {
      imap.intercept = (command) =>
        command.includes(" FETCH ") && `${command.split(" ")[0]} NO [THROTTLED] Slow down\r\n`;
      lastsAWhile(() => Object.assign(imap, { intercept: () => {} }));
    },
    "deliver a mail that cannot be read"(next) {
      for (const file of dovecot.deliver(next.splice(0, 1), undefined, 0))
        lastsAWhile(() => chmodSync(file, 0o666));
    },
    "change UIDVALIDITY"() {
      imap.cut();
      for (const file of ["dovecot-uidlist", "dovecot.index", "dovecot.index.log", "dovecot.index.cache"])
        rmSync(join(dovecot.maildir(), file), { force: true });
    },
    "fail the registry": () => failOrHang(outside.registry),
    "fail WHOIS": () => failOrHang(outside.whois),
    "fail the registrar": () => failOrHang(outside.registrar),
    "fail Graph": () => failOrHang(outside.channels.graph),
    "deliver a costly mail": () => dovecot.deliver([outside.costly]),
    "kill -9 the readers"() {
      for (const pid of instances.flatMap(({ child }) => readersOf(child.pid))) process.kill(pid, "SIGKILL");
    },
    "deliver a crowd of forged mail": () => dovecot.deliver(outside.crowd),
    "freeze the readers"() {
      const thaw = keepSignallingReaders(() => instances.map(({ child }) => child.pid), "SIGSTOP");
      lasting.push(sleep(FROZEN_MS).then(thaw));
    },
    // It may meet another fault, so its end is not checked.
    "run a command with the clock a year ahead": () =>
      lasting.push(stack.cli.run(["today"], clockAhead(366))),
    "fail the bank": () => failOrHang(outside.bank),
    "fail a channel": () =>
      failOrHang(outside.channels[["slack", "teams", "ntfy"][Math.floor(random() * 3)]]),
    "fail the SMTP server": () => failOrHang(outside.channels.smtp),
  };
  return {
    faults,
    end: () => Promise.all(lasting),
    stop: () => Promise.all(instances.map((instance) => instance.stop())),
  };
}
