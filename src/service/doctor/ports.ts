/** Each returns what is wrong, or null. */
import { once } from "node:events";
import { connect, createServer } from "node:net";
import { connect as connectTls } from "node:tls";
import type { Endpoint } from "../../config/types.js";
import { describeError } from "../../runtime/errors.js";
import { withTimeout } from "../../runtime/waiting.js";

export async function checkReachable(url: URL): Promise<string | null> {
  const isTls = url.protocol === "https:";
  const host = url.hostname.replace(/^\[|\]$/g, "");
  const port = Number(url.port || (isTls ? 443 : 80));
  const socket = isTls
    ? connectTls({ host, port, servername: /[a-z]$/i.test(host) && !host.includes(":") ? host : undefined })
    : connect(port, host);
  try {
    await withTimeout(once(socket, isTls ? "secureConnect" : "connect"), 5000, url.host);
    return null;
  } catch (error) {
    return describeError(error);
  } finally {
    socket.destroy();
  }
}

export async function checkListenable({ host, port }: Endpoint): Promise<string | null> {
  const server = createServer().listen(port, host);
  try {
    await once(server, "listening");
    server.close();
    return null;
  } catch (error) {
    return describeError(error);
  }
}
