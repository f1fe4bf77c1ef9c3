/** Runs a command in the test's own process, which spares it Node's start. One at a time, since it borrows `process`. */
import fs from "node:fs";
import { Readable } from "node:stream";
import { loadSettings, runService } from "../../src/index.js";
import { closeLater } from "./cleanup.js";

let isBusy = false;

const tunesNode = (env: object) => Object.keys(env).some((name) => /^(?:NODE_|TZ$|DOMAINPOST_)/.test(name));

/** What asks questions, pipes bytes or tunes Node itself, needs a process of its own. */
export const canRunHere = (args: string[], env: object) =>
  !isBusy &&
  process.env.VITEST !== undefined &&
  !["init", "login"].includes(args[0]) &&
  (!args.includes("-") || args.includes("import")) &&
  !tunesNode(env);

export async function runHere(args: string[], cwd: string, env: object, input: string | Buffer) {
  isBusy = true;
  const stdin = Object.getOwnPropertyDescriptor(process, "stdin");
  Object.defineProperty(process, "stdin", { value: Readable.from([Buffer.from(input)]), configurable: true });
  const output = { stdout: "", stderr: "" };
  const before = { env: process.env, cwd: process.cwd(), writeSync: fs.writeSync };
  const listeners = ["SIGINT", "SIGTERM"].map((name) => [name, process.listeners(name)]);
  const { VITEST, TEST_POSTGRES_URL, TEST_TEMPLATE } = process.env;
  process.env = { VITEST, TEST_POSTGRES_URL, TEST_TEMPLATE, ...env };
  process.chdir(cwd);
  for (const name of ["stdout", "stderr"])
    process[name].write = (text, done) => {
      output[name] += text;
      done?.();
      return true;
    };
  // The log goes straight to the file descriptor.
  fs.writeSync = (fd, text, ...rest) =>
    fd === 2 ? process.stderr.write(text) && Buffer.byteLength(text) : before.writeSync(fd, text, ...rest);
  try {
    await (await import("../../dist/cli/program.js")).runCommand(args);
    return { code: process.exitCode ?? 0, signal: null, ...output };
  } finally {
    Object.defineProperty(process, "stdin", stdin);
    delete process.stdout.write;
    delete process.stderr.write;
    [process.env, process.exitCode, fs.writeSync, isBusy] = [before.env, undefined, before.writeSync, false];
    process.chdir(before.cwd);
    for (const [name, kept] of listeners) {
      process.removeAllListeners(name);
      for (const listener of kept) process.on(name, listener);
    }
  }
}

/** A proxy holds for the whole process. */
export const canServeHere = (env) =>
  process.env.VITEST !== undefined &&
  env.DATABASE_URL &&
  !tunesNode(env) &&
  !/PROXY/i.test(Object.keys(env).join());

/** The service in the test's own process, with as much of a child process's handle as needs no signal. */
export function serveHere(args: string[], env: object) {
  const output = { stdout: "", stderr: "" };
  const lineAt = (level: string) => (fields, msg) => {
    output.stderr += `${JSON.stringify({ level, ...fields, msg })}\n`;
  };
  const log = { debug() {}, info: lineAt("info"), warn: lineAt("warn"), error: lineAt("error") };
  const roles = args.filter((arg) => arg !== "--role").flatMap((arg) => arg.split(","));
  const stopping = new AbortController();
  const exited = runService({
    settings: loadSettings(env),
    roles: roles.length > 0 ? roles : undefined,
    signal: stopping.signal,
    log,
  })
    .then(
      () => 0,
      (error) => {
        output.stderr += `${error.message}\n`;
        return 1;
      },
    )
    .then((code) => ({ code, signal: null, ...output }));
  function stop(signal?: string) {
    if (signal) throw new Error("A signal needs serviceProcess().");
    stopping.abort();
    return exited;
  }
  closeLater(() => stop());
  return { output, exited, stop };
}
