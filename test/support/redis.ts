import { Redis } from "ioredis";
import { freePort } from "../../src/store/embedded/free-port.js";
import { serverDir } from "./cleanup.js";
import { isListening, start, until } from "./processes.js";
import { findProgram } from "./programs.js";

/** Without further arguments it keeps nothing on disk, so a restart empties it. */
export const startRedis = (...args: string[]) => startServer("redis", args);
export const startValkey = () => startServer("valkey", []);

async function startServer(program: "redis" | "valkey", args: string[]) {
  const port = await freePort();
  const url = `redis://127.0.0.1:${port}`;
  const dir = serverDir();
  let server: ReturnType<typeof start>;
  async function launch() {
    server = start(findProgram(program), [
      "--port",
      `${port}`,
      "--bind",
      "127.0.0.1",
      "--dir",
      dir,
      "--save",
      "",
      ...args,
    ]);
    await until(() => isListening(port), "Redis");
  }
  async function call(command: string, ...values: string[]) {
    const client = new Redis(url, { retryStrategy: () => null }).on("error", () => {});
    return client.call(command, ...values).finally(() => client.disconnect());
  }
  await launch();
  return { url, port, call, start: launch, kill: () => server.stop("SIGKILL") };
}
