import { fileURLToPath } from "node:url";
import { tempDir } from "./cleanup.js";
import { canRunHere, canServeHere, runHere, serveHere } from "./in-process.js";
import { start, until } from "./processes.js";

export const ROOT = fileURLToPath(new URL("../..", import.meta.url));
export const MAIN = `${ROOT}dist/cli/main.js`;

/** Nothing of the developer's own settings gets in, and every default host points to loopback. */
export function environment(settings = {}) {
  return {
    PATH: process.env.PATH,
    HTTP_LISTEN: "off",
    ISAVAIL_SERVER: "127.0.0.1:9",
    RDAP_URL: "off",
    RDAP_BOOTSTRAP_URL: "http://127.0.0.1:9/",
    FIO_URL: "http://127.0.0.1:9/",
    WHOIS_SERVER: "off",
    MASTERAPI_URL: "http://127.0.0.1:9/",
    GRAPH_URL: "http://127.0.0.1:9/",
    ...settings,
  };
}

export function jsonLines(text: string) {
  return text
    .split("\n")
    .filter(Boolean)
    .map((line) => JSON.parse(line));
}

/** The built command, in an empty folder. `spawn` and `serviceProcess` start it as a user does. `run` and `service` do so only where they must. */
export function commandLine(settings = {}, cwd = tempDir(), main = MAIN) {
  const envWith = (more: object) => environment({ DATA_DIR: `${cwd}/data`, ...settings, ...more });
  const spawn = (args: string[], more = {}, input = "") =>
    start(process.execPath, [main, ...args], { cwd, input, env: envWith(more) });
  const run = (args: string[], more = {}, input = "") =>
    main === MAIN && canRunHere(args, envWith(more))
      ? runHere(args, cwd, envWith(more), input)
      : spawn(args, more, input).exited;
  async function ok(args: string[], more = {}, input = "") {
    const { code, stdout, stderr } = await run(args, more, input);
    if (code !== 0) throw new Error(`domainpost ${args.join(" ")} exited with ${code}: ${stderr}`);
    return stdout;
  }
  async function untilStarted(running) {
    const logged = (message: string) =>
      until(() => running.output.stderr.includes(message), `"${message}" in the log`);
    await logged('"started"');
    return { ...running, logged };
  }
  const serviceProcess = (args: string[] = [], more = {}) => untilStarted(spawn(["run", ...args], more));
  const service = (args: string[] = [], more = {}) =>
    main === MAIN && canServeHere(envWith(more))
      ? untilStarted(serveHere(args, envWith(more)))
      : serviceProcess(args, more);
  const json = async (args: string[], more = {}) => jsonLines(await ok([...args, "--json"], more));
  return { cwd, spawn, run, ok, json, service, serviceProcess };
}

/** Makes the limits on silent servers and dead instances a quarter as long. */
export const HURRIED = { DOMAINPOST_HURRY: "4" };

export const startScript = (name: string, args: string[], settings = {}) =>
  start(process.execPath, ["--import", "tsx", `scripts/${name}.ts`, ...args], {
    cwd: ROOT,
    env: environment(settings),
  });
